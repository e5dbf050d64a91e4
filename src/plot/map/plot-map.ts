// Values at sites, under their barriers, as one SVG picture with a legend.
import { checkNames } from "../../checks.js";
import { counted, InputError } from "../../errors.js";
import type { Column, Sites } from "../../model/types.js";
import { axesOf, CHARACTER, type Axes, type Label } from "../frame/axes.js";
import {
  colorOf,
  colorScale,
  gradientStops,
  INK,
  isScheme,
  legendTicks,
  palette,
  shadeOf,
} from "../color/scale.js";
import { SHADES, type ColorScale, type Scheme } from "../color/scale.js";
import { markBlocked } from "../field/lattice.js";
import { hasMarkers, layOut, markerRadius, rowsOfPixels, shadesOfPixels } from "../field/layout.js";
import type { Dots, Layout } from "../field/layout.js";
import { FONT, idOf, markup, type Markup } from "../text/markup.js";
import { drawOutline, projectOutline, readOutline, type Obstacles, type Outline } from "../frame/outline.js";
import { pngDataUrl } from "../image/indexed-png.js";
import { chooseProjection, coordinatesOf, union } from "../frame/projection.js";
import { magnified, pixelX, pixelY, sizeOf, viewOf, type View } from "../frame/view.js";

export interface MapPlotOptions extends Obstacles {
  /** The title of the legend, with its unit. */
  label?: string;
  /** The values at the two ends of the colours. Default: those of the data, less any long thin tail. */
  range?: readonly [number, number];
  /** Default: "viridis". */
  scheme?: Scheme;
  /** In pixels. Default: 640. The height follows from the sites. */
  width?: number;
  /** The unit of planar coordinates, for the axes. */
  distanceUnit?: string;
}

/** What maps of the same ground share. */
export interface Scene {
  view: View;
  axes: Axes;
  /** One for each set of sites. */
  layouts: Layout[];
  /** In the sites' coordinates, and as drawn. */
  outline: Outline;
  barriers: Markup;
  distanceUnit?: string;
  /** The room left of the frame, for labels. */
  left: number;
}

const MARGIN = { top: 8, right: 20, bottom: 84 };
const WIDTHS = { least: 240, most: 4000 };
/** Pixels of the field to a pixel of the picture, so that it is sharp on a dense screen. */
const SHARPNESS = 2;

/** A map of one value for each site, as the text of an SVG file. Grids are drawn as cells, and other sites as dots. */
export async function plotMap(sites: Sites, values: Column, options: MapPlotOptions = {}): Promise<string> {
  checkNames("plotMap", options, ["barriers", "domain", "label", "range", "scheme", "width", "distanceUnit"]);
  const { scheme = "viridis", range, label = "" } = options;
  checkRows(sites, values, "values");
  if (!isScheme(scheme)) throw new InputError(`The scheme is "${scheme}". Use viridis, magma or cividis.`);
  if (range && !(range[0] < range[1] && Number.isFinite(range[1] - range[0]))) {
    throw new InputError(`The range is [${range.join(", ")}]. Give two numbers, the lower first.`);
  }
  const scene = composeScene([sites], options);
  fillToShore(scene.layouts[0], scene.outline, values);
  return drawMap(scene, scene.layouts[0], values, colorScale(scheme, [values], range), label).text;
}

export function checkRows(sites: Sites, values: Column, name: string): void {
  const count = coordinatesOf(sites).x.length;
  if (values?.length === count) return;
  throw new InputError(
    `A map of ${counted(count, "site")} needs as many ${name}, and got ${values?.length ?? 0}.`,
  );
}

/** Lets the colour of a grid run on to the shore, over cells whose centres are blocked. */
export function fillToShore(layout: Layout, outline: Outline, values: Column): void {
  if (layout.kind === "cells") markBlocked(layout.lattice, outline, (row) => Number.isFinite(values[row]));
}

export function composeScene(
  all: Sites[],
  options: Omit<MapPlotOptions, "label" | "range" | "scheme">,
): Scene {
  const { width = 640, distanceUnit } = options;
  if (!(width >= WIDTHS.least && width <= WIDTHS.most)) {
    throw new InputError(`The width is ${width}. Give from ${WIDTHS.least} to ${WIDTHS.most} pixels.`);
  }
  const projection = chooseProjection(all);
  const layouts = all.map((sites) => layOut(projection, sites));
  const box = union(layouts.map((layout) => layout.box));
  if (!(box[0] <= box[2])) throw new InputError("There is nothing to map: no site has both its coordinates.");

  const [across, up] = sizeOf(box);
  const margin = layouts.every(({ kind }) => kind === "dots") ? 10 : 0;
  const frame = (left: number): View => {
    const room = Math.round(width - left - MARGIN.right);
    const height = Math.round(room * Math.max(0.25, Math.min(1.1, up / across)));
    const narrowed = Math.round(Math.max(0.6 * room, Math.min(room, (height * across) / up)));
    return viewOf(projection, box, [narrowed, height], margin);
  };
  const beside = axesOf(frame(48)).labels.filter(({ side }) => side === "left");
  const left = Math.ceil(12 + CHARACTER * Math.max(3, ...beside.map(({ text }) => text.length)));
  const view = frame(left);
  const outline = readOutline(projection, options);
  const barriers = drawBarriers(view, projectOutline(projection, outline));
  return { view, axes: axesOf(view), layouts, outline, barriers, left, distanceUnit };
}

function drawBarriers(view: View, outline: Outline): Markup {
  const { outside, shores, polygons, walls } = drawOutline(view, outline);
  const id = idOf("land", polygons.join());
  const land = markup`<defs><g id="${id}">${polygons.map((data) => markup`<path d="${data}"/>`)}</g></defs>
<use href="#${id}" stroke="${INK.shore}" stroke-width="2"/><use href="#${id}" stroke="${INK.land}" stroke-width="0.7"/>`;
  return markup`<g fill="${INK.land}" fill-rule="evenodd" stroke-linejoin="round" stroke-linecap="round">
${outside && markup`<path d="${outside}"/><path d="${shores}" fill="none" stroke="${INK.shore}"/>`}
${polygons.length > 0 && land}
${walls && markup`<g fill="none"><path d="${walls}" stroke="#fff" stroke-width="4"/><path d="${walls}" stroke="${INK.text}" stroke-width="2"/></g>`}
</g>`;
}

export function drawMap(
  scene: Scene,
  layout: Layout,
  values: Column,
  scale: ColorScale,
  label: string,
): Markup {
  const { view, axes, left, distanceUnit } = scene;
  const [width, height] = [left + view.width + MARGIN.right, MARGIN.top + view.height + MARGIN.bottom];
  const unit = view.projection.kind === "plane" && distanceUnit;
  // Dots lie over the barriers, so that one which is on land is seen to be.
  const layers = hasMarkers(layout)
    ? [scene.barriers, drawMarkers(view, layout, values, scale)]
    : [drawField(view, layout, values, scale), scene.barriers];
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${label ? `Map: ${label}` : "Map"}" font-family="${FONT}" font-size="11.5" fill="${INK.text}">
<rect width="${width}" height="${height}" fill="${INK.blank}"/>
<g transform="translate(${left} ${MARGIN.top})">
<svg width="${view.width}" height="${view.height}">${layers}
<path d="${axes.graticule}" fill="none" stroke="${INK.graticule}" stroke-opacity="0.4" stroke-width="0.6"/></svg>
<rect width="${view.width}" height="${view.height}" fill="none" stroke="${INK.shore}"/>
${axes.labels.map(drawLabel)}
${unit && markup`<text x="${view.width}" y="${view.height + 32}" text-anchor="end" fill="${INK.shore}">x and y in ${unit}</text>`}
<g transform="translate(0 ${view.height + 50})">${drawLegend(scale, label, Math.min(view.width, 380))}</g>
</g></svg>`;
}

function drawField(view: View, layout: Layout, values: Column, scale: ColorScale): Markup {
  const ratio = view.width > 1000 ? 1 : SHARPNESS;
  const fine = magnified(view, ratio);
  const shades = shadesOfPixels(rowsOfPixels(layout, fine, ratio), values, scale);
  const url = pngDataUrl(shades, fine.width, palette(scale.scheme));
  return markup`<image width="${view.width}" height="${view.height}" href="${url}"/>`;
}

const tenths = (value: number): number => Math.round(10 * value) / 10;

function drawMarkers(view: View, dots: Dots, values: Column, scale: ColorScale): Markup {
  const radius = tenths(markerRadius(dots, view));
  const circles = Array.from(values, (value, row) => {
    const [x, y] = [pixelX(view, dots.points[2 * row]), pixelY(view, dots.points[2 * row + 1])];
    const shade = shadeOf(scale, value ?? NaN);
    if (shade === 0 || Number.isNaN(x)) return undefined;
    return markup`<circle cx="${tenths(x)}" cy="${tenths(y)}" r="${radius}" fill="${colorOf(scale.scheme, shade)}"/>`;
  });
  return markup`<g stroke="${INK.text}" stroke-opacity="0.6" stroke-width="0.5">${circles}</g>`;
}

function drawLabel({ side, x, y, text }: Label): Markup {
  const place = `translate(${tenths(x)} ${tenths(y)})`;
  if (side === "inside") {
    return markup`<text transform="${place}" y="4" text-anchor="middle" font-size="10.5" stroke="#fff" stroke-opacity="0.8" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke">${text}</text>`;
  }
  const [tick, position] =
    side === "left"
      ? ["h-4", markup`x="-7" y="4" text-anchor="end"`]
      : ["v4", markup`y="17" text-anchor="middle"`];
  return markup`<g transform="${place}"><path d="M0 0${tick}" stroke="${INK.shore}"/><text ${position}>${text}</text></g>`;
}

/** A bar of the colours. A pointed end stands for values beyond it. */
function drawLegend(scale: ColorScale, label: string, width: number): Markup {
  const { scheme, below, above } = scale;
  const [start, end] = [below ? 10 : 0, above ? width - 10 : width];
  const stops = gradientStops(scheme).map(
    (color, i, all) => markup`<stop offset="${i / (all.length - 1)}" stop-color="${color}"/>`,
  );
  const ticks = legendTicks(scale, end - start).map(({ at, text }) =>
    drawLabel({ side: "bottom", x: start + at * (end - start), y: 10, text }),
  );
  return markup`<text y="-7" font-size="12.5" font-weight="600">${label}</text>
<linearGradient id="bora-gp-${scheme}">${stops}</linearGradient>
<rect x="${start}" width="${end - start}" height="10" fill="url(#bora-gp-${scheme})"/>
${below && markup`<path d="M${start} 0v10l-10-5z" fill="${colorOf(scheme, 1)}"/>`}
${above && markup`<path d="M${end} 0v10l10-5z" fill="${colorOf(scheme, SHADES)}"/>`}${ticks}`;
}
