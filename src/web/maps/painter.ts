// The worker that draws the maps, so that neither a long coast nor a fit in progress holds up the page.
import { axesOf, CHARACTER, type Label } from "../../plot/frame/axes.js";
import { colorOf, INK, palette, shadeOf, type ColorScale } from "../../plot/color/scale.js";
import {
  hasMarkers,
  markerRadius,
  rowsOfPixels,
  shadesOfPixels,
  type Dots,
} from "../../plot/field/layout.js";
import { FONT } from "../../plot/text/markup.js";
import { drawOutline, type Outline } from "../../plot/frame/outline.js";
import { pixelX, pixelY, type View } from "../../plot/frame/view.js";
import { circle, penFor, stroke, strokeWithHalo, type Pen } from "./pen.js";
import type { PaintRequest, Picture, Scene } from "./picture.js";

/** The barriers and the graticule on a clear background, with the pixels that are inside a barrier. */
interface Overlay {
  canvas: OffscreenCanvas;
  covered: Uint8Array;
  labels: Label[];
}

function overlayOf(view: View, outline: Outline, ratio: number): Overlay {
  const { outside, shores, polygons, walls } = drawOutline(view, outline);
  const { graticule, labels } = axesOf(view);
  const [beyond, ...land] = [outside, ...polygons].map((data) => new Path2D(data));

  const mask = penFor(new OffscreenCanvas(1, 1), view, 1);
  for (const path of [beyond, ...land]) mask.fill(path, "evenodd");
  const { data } = mask.getImageData(0, 0, view.width, view.height);
  const covered = new Uint8Array(data.length / 4).map((_, pixel) => data[4 * pixel + 3] >> 7);

  const canvas = new OffscreenCanvas(1, 1);
  const pen = penFor(canvas, view, ratio);
  pen.fillStyle = INK.land;
  pen.fill(beyond, "evenodd");
  stroke(pen, new Path2D(shores), INK.shore, 1);
  for (const polygon of land) stroke(pen, polygon, INK.shore, 2);
  for (const polygon of land) {
    pen.fill(polygon, "evenodd");
    stroke(pen, polygon, INK.land, 0.7);
  }
  strokeWithHalo(pen, new Path2D(walls), INK.text, 2);
  stroke(pen, new Path2D(graticule), `${INK.graticule}66`, 0.6);
  return { canvas, covered, labels };
}

function drawField(pen: Pen, view: View, shades: Uint8Array, scale: ColorScale): void {
  const colors = palette(scale.scheme);
  const image = new ImageData(view.width, view.height);
  const { data } = image;
  for (let pixel = 0; pixel < shades.length; pixel++) {
    const shade = shades[pixel];
    for (let channel = 0; channel < 3; channel++) data[4 * pixel + channel] = colors[3 * shade + channel];
    data[4 * pixel + 3] = shade === 0 ? 0 : 255;
  }
  const canvas = new OffscreenCanvas(view.width, view.height);
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  pen.drawImage(canvas, 0, 0);
}

function drawMarkers(pen: Pen, view: View, dots: Dots, values: Float64Array, scale: ColorScale): void {
  const radius = markerRadius(dots, view);
  values.forEach((value, row) => {
    const shade = shadeOf(scale, value);
    if (shade === 0) return;
    const dot = circle([pixelX(view, dots.points[2 * row]), pixelY(view, dots.points[2 * row + 1])], radius);
    pen.fillStyle = colorOf(scale.scheme, shade);
    pen.fill(dot);
    stroke(pen, dot, `${INK.text}99`, 0.5);
  });
}

/** Labels are drawn inside the edges, which leaves the whole panel to the map. */
function drawLabels(pen: Pen, { width, height }: View, labels: Label[]): void {
  Object.assign(pen, { font: `11px ${FONT}`, textBaseline: "middle", textAlign: "center" });
  for (const { side, x, y, text } of labels) {
    const half = (CHARACTER * text.length) / 2 + 2;
    const [middleX, middleY] = side === "left" ? [half + 4, y] : [x, side === "bottom" ? y - 12 : y];
    if (middleX < half || middleX > width - half || middleY < 8) continue;
    if (side === "left" && y > height - 26) continue;
    pen.fillStyle = `${INK.blank}c0`;
    pen.fillRect(middleX - half, middleY - 7, 2 * half, 14);
    pen.fillStyle = INK.text;
    pen.fillText(text, middleX, middleY + 0.5);
    if (side === "left") pen.fillRect(0, y - 0.5, 4, 1);
    if (side === "bottom") pen.fillRect(x - 0.5, y - 4, 1, 4);
  }
}

let last: { scene: Scene; frame: string; cover: Overlay; rows: Int32Array } | undefined;

function paint({ view, ratio, changes }: PaintRequest): Picture {
  // The first request has the whole scene.
  const scene = { ...last?.scene, ...changes } as Scene;
  const { outline, layout, scale } = scene;
  const frame = JSON.stringify([view, ratio]);
  const still = last?.frame === frame ? last : undefined;
  const cover = still && !changes.outline ? still.cover : overlayOf(view, outline, ratio);
  const rows = still && !changes.layout ? still.rows : rowsOfPixels(layout, view);
  last = { scene, frame, cover, rows };

  const bitmaps = scene.values.map((values) => {
    const canvas = new OffscreenCanvas(1, 1);
    const pen = penFor(canvas, view, ratio);
    if (values && !hasMarkers(layout)) drawField(pen, view, shadesOfPixels(rows, values, scale), scale);
    pen.drawImage(cover.canvas, 0, 0, view.width, view.height);
    if (values && hasMarkers(layout)) drawMarkers(pen, view, layout, values, scale);
    drawLabels(pen, view, cover.labels);
    return canvas.transferToImageBitmap();
  });
  return { view, bitmaps, rows, covered: cover.covered };
}

onmessage = ({ data }: MessageEvent<PaintRequest>) => {
  const picture = paint(data);
  postMessage(picture, { transfer: picture.bitmaps });
};
