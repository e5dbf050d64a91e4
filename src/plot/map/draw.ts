// One map of a scene, as SVG: the values, the barriers over them, and the margins.
import { shadeOf, type ColorScale } from "../color/scale.js";
import { colorOf, contrastTo, INK, palette } from "../color/schemes.js";
import { labelContours } from "../contours/labels.js";
import { Shore } from "../contours/shore.js";
import { traceContours } from "../contours/trace.js";
import { hatchKindsIn, hatchPath, markerHatchPath } from "../field/hatching.js";
import { hasMarkers, markerRadius, type Dots, type Layout } from "../field/layout.js";
import { rowsOfPixels, shadesOfPixels } from "../field/pixels.js";
import { stationDots } from "../field/stations.js";
import { CHARACTER_WIDTH } from "../frame/axes.js";
import { hasShapes } from "../frame/outline.js";
import { pathData } from "../frame/paths.js";
import { scaleBarOf } from "../frame/scale-bar.js";
import { magnified, pixelX, pixelY, type View } from "../frame/view.js";
import { pngDataUrl } from "../image/indexed-png.js";
import { markup, type Content, type Markup } from "../text/markup.js";
import { drawBarriers } from "./barriers.js";
import { drawKey, drawLabel, drawLegend, drawScaleBar } from "./margins.js";
import { RIGHT_MARGIN, type Scene } from "./scene.js";
import { haloedText, toTenths, type Drawing } from "./svg.js";

export interface MapLayer {
  layout: Layout;
  /** NaN at sites that have no value, and at those that are hatched. */
  values: Float64Array;
  scale: ColorScale;
  /** The title of the legend. */
  label: string;
  hatching?: Uint8Array;
  /** The levels to contour. */
  contours?: readonly number[];
  /** x and y of each station, in map units. */
  stations?: Float64Array;
}

export interface DrawOptions {
  scaleBar?: boolean;
  /** Pixels of the embedded image to a CSS pixel; a whole number. Default: 2, or 1 for a map over 1,000 pixels wide. */
  pixelRatio?: number;
}

const TOP_MARGIN = 8;
/** The height of the axis labels under the frame, and of each row of notes under those. */
const [AXIS_HEIGHT, NOTE_HEIGHT] = [28, 16];

export function drawMap(scene: Scene, layer: MapLayer, options: DrawOptions = {}): Drawing {
  const { view, axes, leftMargin } = scene;
  const frame = drawFrame(scene, layer, options.pixelRatio);
  const keys = drawKeys([scene], [layer], view.width, options);
  const body = markup`<g transform="translate(${leftMargin} ${TOP_MARGIN})">${frame.body}
${axes.labels.map(drawLabel)}<g transform="translate(0 ${view.height})">${keys.body}</g></g>`;
  return {
    width: leftMargin + view.width + RIGHT_MARGIN,
    height: TOP_MARGIN + view.height + keys.height,
    body,
    definitions: [...frame.definitions, ...keys.definitions],
  };
}

/** The frame and what it holds, without its axes. */
export function drawFrame(scene: Scene, layer: MapLayer, pixelRatio?: number): Drawing {
  const { view, axes } = scene;
  const { layout, stations } = layer;
  const barriers = drawBarriers(scene);
  const [contours, contourLabels] = drawContours(scene, layer);
  // Markers are drawn over the barriers, so that an observation on land can be seen.
  const layers = hasMarkers(layout)
    ? [contours, barriers.body, drawMarkers(view, layout, layer)]
    : [drawField(view, layer, pixelRatio), contours, barriers.body];
  const body = markup`
<svg width="${view.width}" height="${view.height}">${layers}
<path d="${axes.graticule}" fill="none" stroke="${INK.graticule}" stroke-opacity="0.4" stroke-width="0.6"/>
${stations && drawStations(view, stations)}${contourLabels}</svg>
<rect width="${view.width}" height="${view.height}" fill="none" stroke="${INK.shore}"/>`;
  return { width: view.width, height: view.height, body, definitions: barriers.definitions };
}

/** What goes under frames that share their view and their colours. It leaves room at its top for the labels of an axis. */
export function drawKeys(scenes: Scene[], layers: MapLayer[], width: number, options: DrawOptions): Drawing {
  const notes = drawNotes(scenes[0], width, options);
  const legend = drawLegend(layers[0].scale, layers[0].label, width);
  const key = drawKey(
    {
      hatchKinds: [...new Set(layers.flatMap(({ hatching }) => hatchKindsIn(hatching)))],
      hasStations: layers[0].stations !== undefined,
      hasDated: scenes.some(({ projectedOutline }) => hasShapes(projectedOutline.dated)),
    },
    width + RIGHT_MARGIN,
  );
  const legendTop = AXIS_HEIGHT + notes.height;
  const body = markup`${notes.body}<g transform="translate(0 ${legendTop})">${legend.body}
<g transform="translate(0 ${legend.height})">${key.body}</g></g>`;
  return { width, height: legendTop + legend.height + key.height, body, definitions: legend.definitions };
}

/** The unit of the axes on the left and the scale bar on the right, in two rows if one is too short. */
function drawNotes(
  { view, distanceUnit }: Scene,
  width: number,
  { scaleBar }: DrawOptions,
): { height: number; body: Content } {
  const unitNote = view.projection.kind === "plane" && distanceUnit ? `x and y in ${distanceUnit}` : "";
  const bar = scaleBar ? scaleBarOf(view, distanceUnit) : undefined;
  const length = CHARACTER_WIDTH * (unitNote.length + (bar?.text.length ?? 0)) + (bar?.pixels ?? 0);
  const rows = unitNote && bar && length > width ? 2 : Number(Boolean(unitNote || bar));
  const baseline = (row: number): number => AXIS_HEIGHT - 8 + NOTE_HEIGHT * row;
  const body = [
    unitNote && markup`<text y="${baseline(1)}" fill="${INK.shore}">${unitNote}</text>`,
    bar && drawScaleBar(bar, width, baseline(rows)),
  ];
  return { height: NOTE_HEIGHT * rows, body };
}

function drawField(view: View, layer: MapLayer, ratio = view.width > 1000 ? 1 : 2): Markup {
  const { layout, values, scale, hatching } = layer;
  const fine = magnified(view, ratio);
  const rows = rowsOfPixels(layout, fine, ratio);
  const url = pngDataUrl(shadesOfPixels(rows, values, scale), fine.width, palette(scale));
  const hatch = hatching && hatchPath(rows, fine.width, hatching, ratio);
  return markup`<image width="${view.width}" height="${view.height}" href="${url}"/>${hatch && drawHatch(hatch)}`;
}

const drawHatch = (data: string): Markup =>
  markup`<path class="hatching" d="${data}" fill="none" stroke="${INK.shore}" stroke-width="0.7"/>`;

function drawMarkers(view: View, dots: Dots, { values, scale, hatching }: MapLayer): Markup {
  const radius = toTenths(markerRadius(dots, view));
  let hatch = "";
  const circles = Array.from(values, (value, row) => {
    const [x, y] = [pixelX(view, dots.points[2 * row]), pixelY(view, dots.points[2 * row + 1])].map(toTenths);
    const shade = shadeOf(scale, value);
    if (Number.isNaN(x) || (shade === 0 && !hatching?.[row])) return undefined;
    if (hatching?.[row]) hatch += markerHatchPath(hatching[row], x, y, radius);
    return markup`<circle cx="${x}" cy="${y}" r="${radius}" fill="${shade ? colorOf(scale, shade) : INK.blank}"/>`;
  });
  return markup`<g stroke="${INK.text}" stroke-opacity="0.6" stroke-width="0.5">${circles}</g>${hatch && drawHatch(hatch)}`;
}

/** The lines, which go under the barriers, and their labels, which go over them. */
function drawContours(
  { view, projectedOutline }: Scene,
  { layout, values, scale, contours }: MapLayer,
): Content[] {
  if (!contours?.length) return [];
  const traced = traceContours(view.projection, layout, values, contours, new Shore(projectedOutline));
  const lines = traced.map(
    ({ level, paths }) =>
      markup`<path d="${pathData(view, paths, false)}" stroke="${contrastTo(scale, shadeOf(scale, level))}"/>`,
  );
  return [
    markup`<g class="contours" fill="none" stroke-width="0.7" stroke-linejoin="round">${lines}</g>`,
    labelContours(view, traced).map(({ x, y, angle, text }) =>
      haloedText(text, `translate(${toTenths(x)} ${toTenths(y)}) rotate(${Math.round(angle)})`),
    ),
  ];
}

function drawStations(view: View, points: Float64Array): Markup {
  const { path, diameter, hasRim } = stationDots(view, points);
  return markup`<g class="stations" stroke-linecap="round">${hasRim && markup`<path d="${path}" stroke="${INK.blank}" stroke-width="${diameter + 1.4}"/>`}<path d="${path}" stroke="${INK.text}" stroke-width="${diameter}"/></g>`;
}
