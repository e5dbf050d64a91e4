// The axes of a map: ticks for planar coordinates, and a graticule for longitude and latitude.
import { clip } from "../../geometry/clip.js";
import type { Path } from "../../geometry/shapes.js";
import { formatDegrees, formatToStep, multiples, roundStep } from "../text/numbers.js";
import { pathData, project } from "./paths.js";
import { emptyBox, extend, type Box, type Point, type Projection } from "./projection.js";
import { pixelOfSite, pixelX, pixelY, siteOfPixel, windowOf, type View } from "./view.js";

export interface Label {
  /** The edge of the map that the label is on, or "inside" for a parallel that reaches no edge. */
  side: "bottom" | "left" | "inside";
  x: number;
  y: number;
  text: string;
}

export interface Axes {
  /** SVG path data. */
  graticule: string;
  labels: Label[];
}

/** The approximate width of a label's character, in pixels. */
export const CHARACTER_WIDTH = 6.8;
const PIXELS_PER_TICK = 56;

export function axesOf(view: View): Axes {
  const { projection } = view;
  const { graticule, labels } = projection.kind === "plane" ? planeAxes(view) : earthAxes(view, projection);
  const kept: Label[] = [];
  for (const label of labels) if (!kept.some((other) => overlap(label, other))) kept.push(label);
  return { graticule, labels: kept };
}

function overlap(a: Label, b: Label): boolean {
  const room = (CHARACTER_WIDTH * (a.text.length + b.text.length)) / 2 + 6;
  return a.side === b.side && Math.abs(a.x - b.x) < room && Math.abs(a.y - b.y) < 16;
}

function planeAxes(view: View): Axes {
  const [left, bottom, right, top] = windowOf(view);
  const step = roundStep(Math.min(PIXELS_PER_TICK, view.height / 5) / view.scale);
  const text = (value: number): string => formatToStep(value, step);
  const longest = Math.max(text(left).length, text(right).length);
  const wideStep = roundStep(Math.max(step, (CHARACTER_WIDTH * longest + 12) / view.scale));
  const xLabels = multiples(left, right, wideStep).map((x): Label => ({
    side: "bottom",
    x: pixelX(view, x),
    y: view.height,
    text: text(x),
  }));
  const yLabels = multiples(bottom, top, step).map((y): Label => ({
    side: "left",
    x: 0,
    y: pixelY(view, y),
    text: text(y),
  }));
  return { graticule: "", labels: [...xLabels, ...yLabels] };
}

type Earth = Exclude<Projection, { kind: "plane" }>;

function degreeStep(rough: number): number {
  return rough <= 5 ? roundStep(rough) : ([10, 20, 30].find((step) => step >= rough) ?? 60);
}

/** The longitudes and latitudes in view, found by sampling. */
function visibleRange(view: View): Box {
  const range = emptyBox();
  const samples = 24;
  for (let i = 0; i <= samples; i++) {
    for (let j = 0; j <= samples; j++) {
      extend(range, ...siteOfPixel(view, [(view.width * i) / samples, (view.height * j) / samples]));
    }
  }
  return range;
}

function earthAxes(view: View, projection: Earth): Axes {
  const [west, south, east, north] = visibleRange(view);
  if (!(west < east)) return { graticule: "", labels: [] };
  const inView = ([x, y]: Point): boolean => x >= 0 && x <= view.width && y >= 0 && y <= view.height;
  const showsPole = projection.kind === "polar" && inView(pixelOfSite(view, [0, projection.lat]));
  const latStep = Math.min(30, degreeStep(Math.min(PIXELS_PER_TICK, view.height / 5) / view.scale));
  const [here, beside] = [0, 1].map((lon) => pixelOfSite(view, [projection.lon + lon, (south + north) / 2]));
  const pixelsPerDegree = Math.hypot(beside[0] - here[0], beside[1] - here[1]);
  const lonStep = showsPole ? 30 : degreeStep(PIXELS_PER_TICK / pixelsPerDegree);

  // The sampled range may fall short of the edges, so lines are extended by one step.
  const lons: Point = [
    Math.max(projection.lon - 180, west - lonStep),
    Math.min(projection.lon + 180, east + lonStep),
  ];
  const lats: Point = [Math.max(-90, south - latStep), Math.min(90, north + latStep)];
  const lines: Path[] = [];
  const labels: Label[] = [];
  const trace = (...ends: number[]): Point[] => {
    const pieces = clip(project(projection, Float64Array.from(ends)), windowOf(view), false);
    lines.push(...pieces);
    return pieces
      .flatMap((piece) => [piece.subarray(0, 2), piece.subarray(-2)])
      .map(([x, y]): Point => [pixelX(view, x), pixelY(view, y)]);
  };
  const label = (side: Label["side"], ends: Point[], text: string): boolean => {
    const end = ends.find(([x, y]) => (side === "left" ? x : view.height - y) < 0.5);
    if (end) labels.push({ side, x: end[0], y: end[1], text });
    return end !== undefined;
  };

  for (const lon of multiples(...lons, lonStep)) {
    const [ends, text] = [trace(lon, lats[0], lon, lats[1]), formatDegrees(lon, lonStep, "lon")];
    // A map of the whole Earth may end above the bottom of the view.
    if (projection.kind === "cylindrical") ends.push(...ends.map(([x]): Point => [x, view.height]));
    if (!label("bottom", ends, text) && showsPole) label("left", ends, text);
  }
  for (const lat of multiples(...lats, latStep)) {
    if (Math.abs(lat) === 90 && projection.kind === "polar") continue;
    const [ends, text] = [trace(lons[0], lat, lons[1], lat), formatDegrees(lat, latStep, "lat")];
    if (projection.kind === "cylindrical") ends.push(...ends.map(([, y]): Point => [0, y]));
    if (!showsPole && label("left", ends, text)) continue;
    const [x, y] = pixelOfSite(view, [showsPole ? projection.lon + 105 : (west + east) / 2, lat]);
    if (inView([x - 20, y - 10]) && inView([x + 20, y + 10])) labels.push({ side: "inside", x, y, text });
  }
  return { graticule: pathData(view, lines, false), labels };
}
