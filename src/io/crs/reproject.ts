// Polygons and lines from one coordinate system to another.
import type { Geometry } from "geojson";
import { InputError } from "../../errors.js";
import { clip } from "../../geometry/clip.js";
import { closeAtPole, unwrap } from "../../geometry/graticule.js";
import type { Path, Shapes } from "../../geometry/shapes.js";
import { wrapLongitude } from "../../geometry/surface.js";
import type { Point, System } from "./system.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { Window } from "./window.js";

export interface Outlines {
  polygons: Point[][][];
  lines: Point[][];
}

/** A straight edge bends under a projection, so long ones are cut: to this many degrees, or metres. */
const [MAX_EDGE_DEGREES, MAX_EDGE_METRES] = [0.25, 25_000];

function pointsOf(path: Path): Point[] {
  return Array.from({ length: path.length / 2 }, (_, i) => [path[2 * i], path[2 * i + 1]]);
}

/** An edge and its reverse are cut at the very same points, so neighbours keep their shared border. */
function densified(path: Point[], longest: number): Point[] {
  const dense = path.slice(0, 1);
  for (let i = 1; i < path.length; i++) {
    const [a, b] = [path[i - 1], path[i]];
    const parts = Math.min(2000, Math.ceil(Math.hypot(b[0] - a[0], b[1] - a[1]) / longest));
    checkLimit("A reprojected outline", dense.length + parts, LIMITS.vertices, "vertices or more");
    for (let k = 1; k < parts; k++) {
      dense.push([(a[0] * (parts - k) + b[0] * k) / parts, (a[1] * (parts - k) + b[1] * k) / parts]);
    }
    dense.push(b);
  }
  return dense;
}

/** A ring without repeated points or edges that go out and straight back, as the seam to a pole does. */
function withoutSpikes(ring: Point[]): Point[] {
  const same = (a: Point, b?: Point): boolean => a[0] === b?.[0] && a[1] === b[1];
  const kept: Point[] = [];
  for (const point of ring) {
    if (same(point, kept.at(-2))) kept.pop();
    else if (!same(point, kept.at(-1))) kept.push(point);
  }
  let [first, last] = [0, kept.length - 1];
  while (last - first > 2 && same(kept[first + 1], kept[last - 1])) [first, last] = [first + 1, last - 1];
  return kept.slice(first, last + 1);
}

/** Shapes in a system of their own, in longitude and latitude on WGS 84. */
export function toLonLat(shapes: Shapes, system: System, name: string): Shapes {
  const convert = (path: Path): Path => {
    const points = system.geographic
      ? pointsOf(path)
      : densified(pointsOf(path), MAX_EDGE_METRES / system.metres);
    const places = points.map((point): Point => {
      const [lon, lat] = system.toLonLat(point);
      if (!Number.isFinite(lon) || !(Math.abs(lat) <= 90 + 1e-6)) {
        throw new InputError(
          `In ${name}, (${point.join(", ")}) is not a position on Earth in its coordinate system.`,
        );
      }
      // A change of datum must not move a vertex to the other side of the map.
      return [system.geographic ? lon + 360 * Math.round((point[0] - lon) / 360) : lon, lat];
    });
    return Float64Array.from(places.flat());
  };
  return { polygons: shapes.polygons.map((rings) => rings.map(convert)), lines: shapes.lines.map(convert) };
}

/** The part of some shapes in longitude and latitude that lies in the window, projected. */
export function fromLonLat(shapes: Shapes, system: System, window: Window): Outlines {
  const allRound = window.west === -Infinity;
  // Longitudes that differ by 360° must project to the very same point, and so must all those of a pole.
  const pole = (lat: number): boolean => allRound && Math.abs(lat) === 90;
  const project = ([lon, lat]: Point): Point => system.fromLonLat([pole(lat) ? 0 : wrapLongitude(lon), lat]);

  /** For each shift by a multiple of 360° that brings the paths into the window, their part inside it. */
  function clippedCopies(paths: Path[], isRing: boolean): Point[][][] {
    let [west, east] = [Infinity, -Infinity];
    for (const path of paths) {
      for (let at = 0; at < path.length; at += 2)
        [west, east] = [Math.min(west, path[at]), Math.max(east, path[at])];
    }
    const [first, last] = allRound
      ? [0, 0]
      : [Math.ceil((window.west - east) / 360), Math.floor((window.east - west) / 360)];
    return Array.from({ length: Math.max(0, last - first + 1) }, (_, i) => {
      const moved = {
        ...window,
        west: window.west - 360 * (first + i),
        east: window.east - 360 * (first + i),
      };
      const pieces = paths.flatMap((path) =>
        clip(path, [moved.west, moved.south, moved.east, moved.north], isRing).map(pointsOf),
      );
      return pieces.map((piece) => densified(piece, MAX_EDGE_DEGREES).map(project));
    });
  }

  /** Each ring is unwrapped from its own first vertex, which may leave a hole a turn away from its outline. */
  function alignHoles(rings: Path[]): Path[] {
    const west = rings[0].reduce((least, value, at) => (at % 2 ? least : Math.min(least, value)), Infinity);
    return rings.map((ring) =>
      ring.map((value, at) => (at % 2 ? value : value + 360 * Math.ceil((west - ring[0]) / 360))),
    );
  }

  const polygons = shapes.polygons
    .flatMap((rings) => clippedCopies(alignHoles(closeAtPole(rings.map(unwrap))), true))
    .map((rings) => rings.map(withoutSpikes).filter((ring) => ring.length >= 4))
    .filter((rings) => rings.length > 0);
  const lines = shapes.lines.flatMap((line) => clippedCopies([unwrap(line)], false).flat());
  return { polygons, lines: lines.filter((line) => line.length >= 2) };
}

export function outlinesOf({ polygons, lines }: Shapes): Outlines {
  return { polygons: polygons.map((rings) => rings.map(pointsOf)), lines: lines.map(pointsOf) };
}

export function asGeoJson({ polygons, lines }: Outlines): Geometry {
  return {
    type: "GeometryCollection",
    geometries: [
      { type: "MultiPolygon", coordinates: polygons },
      { type: "MultiLineString", coordinates: lines },
    ],
  };
}
