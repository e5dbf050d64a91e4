// The worker that draws the maps, so that neither a long coast nor a fit in progress holds up the page.
import { shadeOf, type ColorScale } from "../../plot/color/scale.js";
import { BARRIER_INKS, colorOf, contrastTo, INK, palette } from "../../plot/color/schemes.js";
import { labelContours } from "../../plot/contours/labels.js";
import { Shore } from "../../plot/contours/shore.js";
import { traceContours, type Contour } from "../../plot/contours/trace.js";
import { hatchPath, markerHatchPath } from "../../plot/field/hatching.js";
import { hasMarkers, markerRadius, type Dots } from "../../plot/field/layout.js";
import { rowsOfPixels, shadesOfPixels } from "../../plot/field/pixels.js";
import { stationDots } from "../../plot/field/stations.js";
import { axesOf } from "../../plot/frame/axes.js";
import { drawOutline, projectOutline, type Outline } from "../../plot/frame/outline.js";
import { pathData } from "../../plot/frame/paths.js";
import { pixelX, pixelY, viewOf, windowOf, type View } from "../../plot/frame/view.js";
import { FONT } from "../../plot/text/markup.js";
import { circle, penFor, stroke, strokeWithHalo, type Pen } from "./pen.js";
import type { PaintRequest, PanelData, Picture, Scene } from "./picture.js";

/** The barriers and the graticule on a clear background, with the pixels that are inside a barrier. */
interface Overlay {
  canvas: OffscreenCanvas;
  covered: Uint8Array;
}

/** `mask` gets what is covered. */
function drawBarriers(pen: Pen, mask: Pen, view: View, outline: Outline, [fill, edge, wall]: string[]): void {
  const { outside, shores, polygons, walls } = drawOutline(view, outline);
  const [beyond, ...land] = [outside, ...polygons].map((data) => new Path2D(data));
  for (const path of [beyond, ...land]) mask.fill(path, "evenodd");
  pen.fillStyle = fill;
  pen.fill(beyond, "evenodd");
  stroke(pen, new Path2D(shores), edge, 0.6);
  for (const polygon of land) stroke(pen, polygon, edge, 2);
  for (const polygon of land) {
    pen.fill(polygon, "evenodd");
    stroke(pen, polygon, fill, 0.7);
  }
  strokeWithHalo(pen, new Path2D(walls), wall, 2);
}

function overlayOf(view: View, { outline, dated }: Scene, ratio: number): Overlay {
  const canvas = new OffscreenCanvas(1, 1);
  const [pen, mask] = [penFor(canvas, view, ratio), penFor(new OffscreenCanvas(1, 1), view, 1)];
  if (dated) drawBarriers(pen, mask, view, dated, BARRIER_INKS.dated);
  drawBarriers(pen, mask, view, outline, BARRIER_INKS.lasting);
  const { data } = mask.getImageData(0, 0, view.width, view.height);
  const covered = new Uint8Array(data.length / 4).map((_, pixel) => data[4 * pixel + 3] >> 7);
  stroke(pen, new Path2D(axesOf(view).graticule), `${INK.graticule}66`, 0.6);
  return { canvas, covered };
}

function drawField(
  pen: Pen,
  view: View,
  rows: Int32Array,
  { values, hatching }: PanelData,
  scale: ColorScale,
): void {
  if (!values) return;
  const [shades, colors] = [shadesOfPixels(rows, values, scale), palette(scale)];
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
  if (hatching?.some(Boolean)) stroke(pen, new Path2D(hatchPath(rows, view.width, hatching)), INK.shore, 0.7);
}

function drawMarkers(
  pen: Pen,
  view: View,
  dots: Dots,
  { values, hatching }: PanelData,
  scale: ColorScale,
): void {
  const radius = markerRadius(dots, view);
  values?.forEach((value, row) => {
    const shade = shadeOf(scale, value);
    if (shade === 0 && !hatching?.[row]) return;
    const [x, y] = [pixelX(view, dots.points[2 * row]), pixelY(view, dots.points[2 * row + 1])];
    const dot = circle([x, y], radius);
    pen.fillStyle = shade ? colorOf(scale, shade) : INK.blank;
    pen.fill(dot);
    stroke(pen, dot, `${INK.text}99`, 0.5);
    if (hatching?.[row])
      stroke(pen, new Path2D(markerHatchPath(hatching[row], x, y, radius)), INK.shore, 0.7);
  });
}

function contoursOf({ projection }: View, { outline, dated, layout, panels, contours }: Scene): Contour[][] {
  if (contours.length === 0) return panels.map(() => []);
  // The outline is in map units already. Only the part near the sites is indexed.
  const near = windowOf(viewOf(projection, layout.box, [100, 100]), 10);
  const shore = new Shore(projectOutline({ kind: "plane" }, { ...outline, dated }, near));
  return panels.map(({ values }) =>
    values ? traceContours(projection, layout, values, contours, shore) : [],
  );
}

function drawContours(pen: Pen, view: View, contours: Contour[], scale: ColorScale): void {
  for (const { level, paths } of contours)
    stroke(pen, new Path2D(pathData(view, paths, false)), contrastTo(scale, shadeOf(scale, level)), 0.8);
}

function drawContourLabels(pen: Pen, view: View, contours: Contour[]): void {
  Object.assign(pen, { font: `10.5px ${FONT}`, textBaseline: "middle", textAlign: "center" });
  Object.assign(pen, { fillStyle: INK.text, strokeStyle: `${INK.blank}d8`, lineWidth: 2.5 });
  for (const { x, y, angle, text } of labelContours(view, contours)) {
    pen.save();
    pen.translate(x, y);
    pen.rotate((angle * Math.PI) / 180);
    pen.strokeText(text, 0, 0);
    pen.fillText(text, 0, 0);
    pen.restore();
  }
}

function drawStations(pen: Pen, view: View, points: Float64Array): void {
  const { path, diameter, hasRim } = stationDots(view, points);
  const dots = new Path2D(path);
  if (hasRim) stroke(pen, dots, INK.blank, diameter + 1.4);
  stroke(pen, dots, INK.text, diameter);
}

/** What the last request computed, of which the next reuses whatever has not changed. */
let last:
  { scene: Scene; frame: string; overlay: Overlay; rows: Int32Array; contours: Contour[][] } | undefined;

function paint({ view, ratio, changes }: PaintRequest): Picture {
  // The first request has the whole scene.
  const scene = { ...last?.scene, ...changes } as Scene;
  const { layout, scale, stations } = scene;
  const frame = JSON.stringify([view, ratio]);
  const sameFrame = last?.frame === frame ? last : undefined;
  const hasSameBarriers = !changes.outline && !("dated" in changes);
  const overlay = sameFrame && hasSameBarriers ? sameFrame.overlay : overlayOf(view, scene, ratio);
  const rows = sameFrame && !changes.layout ? sameFrame.rows : rowsOfPixels(layout, view);
  const contours = last && Object.keys(changes).length === 0 ? last.contours : contoursOf(view, scene);
  last = { scene, frame, overlay, rows, contours };

  const bitmaps = scene.panels.map((panel, i) => {
    const canvas = new OffscreenCanvas(1, 1);
    const pen = penFor(canvas, view, ratio);
    if (!hasMarkers(layout)) drawField(pen, view, rows, panel, scale);
    drawContours(pen, view, contours[i], scale);
    pen.drawImage(overlay.canvas, 0, 0, view.width, view.height);
    if (hasMarkers(layout)) drawMarkers(pen, view, layout, panel, scale);
    if (stations) drawStations(pen, view, stations);
    drawContourLabels(pen, view, contours[i]);
    return canvas.transferToImageBitmap();
  });
  return { view, bitmaps, rows, covered: overlay.covered };
}

onmessage = ({ data }: MessageEvent<PaintRequest>) => {
  const picture = paint(data);
  postMessage(picture, { transfer: picture.bitmaps });
};
