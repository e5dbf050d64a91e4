// Reads barriers and a domain as the model does, and turns them into paths to draw.
import { boundsOf, clip } from "../../geometry/clip.js";
import type { TimeKind } from "../../geometry/dates.js";
import { dissolve } from "../../geometry/dissolve.js";
import { closeAtPole, unwrap, withoutSeam } from "../../geometry/graticule.js";
import { outlineAt, outlineOf, selectPaths, unpack } from "../../geometry/outline.js";
import type { Path, Shapes } from "../../geometry/shapes.js";
import type { BarrierOptions } from "../../model/types.js";
import { pathData, project, ringOf } from "./paths.js";
import type { Box, Projection } from "./projection.js";
import { windowOf, type View } from "./view.js";

export type Obstacles = Pick<BarrierOptions, "barriers" | "domain">;

export interface Outline extends Shapes {
  /** The rings of the domain, and the same without the cut along the antimeridian. */
  domain?: { rings: Path[]; shores: Path[] };
  /** The barriers that hold at the time that is shown, and not always. */
  dated?: Shapes;
}

export const hasShapes = (shapes?: Shapes): boolean =>
  shapes !== undefined && shapes.polygons.length + shapes.lines.length > 0;

export interface OutlineInTime {
  /** What blocks at all times. */
  lasting: Outline;
  datedAt(time: number): Shapes;
}

/**
 * The outline in the sites' own coordinates; longitudes are within 180° of the central meridian.
 * With no kind of time, every barrier lasts.
 */
export function readOutline(
  projection: Projection,
  obstacles: Obstacles,
  timeKind?: TimeKind,
): OutlineInTime {
  const sphere = projection.kind !== "plane";
  const flatten = (rings: Path[]): Path[] => (sphere ? closeAtPole(rings.map(unwrap)) : rings);
  const wrap = (paths: Path[], closed: boolean): Path[] =>
    sphere ? paths.flatMap((path) => splitAtSeam(path, projection.lon, closed)) : paths;

  const place = ({ polygons, lines }: Shapes): Shapes => ({
    polygons: polygons.map((polygon) => wrap(flatten(polygon), true)),
    lines: wrap(sphere ? lines.map(unwrap) : lines, false),
  });

  const all = outlineOf(sphere ? "sphere" : "plane", obstacles, timeKind);
  const lasting = unpack(outlineAt(all));
  const rings = obstacles.domain && dissolve(lasting.domain.map(flatten));
  const { periods = new Float64Array() } = all;
  const isDatedAt = (time: number, start: number, end: number): boolean =>
    start <= time && time <= end && (start > -Infinity || end < Infinity);
  return {
    lasting: {
      ...place(lasting),
      domain: rings && { rings: wrap(rings, true), shores: wrap(sphere ? withoutSeam(rings) : rings, false) },
    },
    datedAt: (time) =>
      place(unpack(selectPaths(all, (i) => isDatedAt(time, periods[2 * i], periods[2 * i + 1])))),
  };
}

/** Cuts an unwrapped path opposite the central meridian, and shifts each part by a multiple of 360° into view. */
function splitAtSeam(path: Path, center: number, closed: boolean): Path[] {
  const [west, , east] = boundsOf([path]);
  const parts: Path[] = [];
  for (let turn = Math.floor((center - 180 - east) / 360) + 1; west + 360 * turn <= center + 180; turn++) {
    const moved = turn === 0 ? path : path.map((value, at) => (at % 2 ? value : value + 360 * turn));
    parts.push(...clip(moved, [center - 180, -90, center + 180, 90], closed));
  }
  return parts;
}

/** The outline in map units. With `box`, only what lies within that. */
export function projectOutline(projection: Projection, outline: Outline, box?: Box): Outline {
  const place = (paths: Path[], closed: boolean): Path[] =>
    paths
      .map((path) => project(projection, path))
      .flatMap((path) => (box ? clip(path, box, closed) : [path]));
  const { polygons, lines, domain, dated } = outline;
  return {
    polygons: polygons.map((rings) => place(rings, true)).filter((rings) => rings.length > 0),
    lines: place(lines, false),
    domain: domain && { rings: place(domain.rings, true), shores: place(domain.shores, false) },
    dated: dated && projectOutline(projection, dated, box),
  };
}

/** SVG path data, in the order of drawing. Areas are filled by the even-odd rule.  */
export interface OutlineDrawing {
  /** The area outside the domain, and the domain's edge. */
  outside: string;
  shores: string;
  /** Stroke them all and then fill them all: that hides the borders along which polygons touch. */
  polygons: string[];
  /** Lines, and polygons too thin to show an inside. */
  walls: string;
}

export function drawOutline(view: View, { polygons, lines, domain }: Outline): OutlineDrawing {
  const drawing: OutlineDrawing = {
    outside: "",
    shores: "",
    polygons: [],
    walls: pathData(view, lines, false),
  };
  if (domain) {
    drawing.outside = pathData(view, [ringOf(windowOf(view, 4)), ...domain.rings], true);
    drawing.shores = pathData(view, domain.shores, false);
  }
  for (const rings of polygons) {
    const data = pathData(view, rings, true);
    if (!data) continue;
    if (isWall(rings[0], view.scale)) drawing.walls += data;
    else drawing.polygons.push(data);
  }
  return drawing;
}

/** Whether a ring is long, and on average under half a pixel wide. */
function isWall(ring: Path, scale: number): boolean {
  let [area, perimeter] = [0, 0];
  for (let at = 2; at < ring.length; at += 2) {
    const across = ring[at] - ring[at - 2];
    const up = ring[at + 1] - ring[at - 1];
    area += across * (ring[at + 1] + ring[at - 1] - 2 * ring[1]);
    perimeter += Math.sqrt(across * across + up * up);
  }
  return perimeter * scale > 60 && (Math.abs(area) / perimeter) * scale < 0.5;
}
