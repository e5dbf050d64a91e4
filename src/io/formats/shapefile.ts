// The geometry of an ESRI shapefile. It is read here because the usual library drops rings that are wound the
// wrong way, gives a hole to any polygon whose box holds it, and reads a truncated file without a word.
import type { Feature, FeatureCollection, Geometry, Position } from "geojson";
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { InputFile } from "../types.js";

const HEADER = 100;
/** Shape types, less the 10 or 20 that adds heights or measures. */
const [NULL, POLYLINE, POLYGON] = [0, 3, 5];

/** Twice the area, positive for a clockwise ring. */
function area(ring: Position[]): number {
  let sum = 0;
  for (let i = 1; i < ring.length; i++)
    sum += (ring[i][0] - ring[i - 1][0]) * (ring[i][1] + ring[i - 1][1] - 2 * ring[0][1]);
  return sum;
}

function holds(ring: Position[], [x, y]: Position): boolean {
  let inside = false;
  for (let i = 1; i < ring.length; i++) {
    const [a, b] = [ring[i - 1], ring[i]];
    if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) inside = !inside;
  }
  return inside;
}

/** Clockwise rings are outlines. Any other is a hole in the smallest outline round it, or else an outline too. */
function polygonsOf(rings: Position[][]): Position[][][] {
  const sized = rings
    .map((ring) => ({ ring, size: area(ring) }))
    .sort((a, b) => Math.abs(b.size) - Math.abs(a.size));
  const polygons: Position[][][] = [];
  const boxes: number[][] = [];
  for (const { ring, size } of sized) {
    const box = ring.reduce(
      ([west, south, east, north], [x, y]) => [
        Math.min(west, x),
        Math.min(south, y),
        Math.max(east, x),
        Math.max(north, y),
      ],
      [Infinity, Infinity, -Infinity, -Infinity],
    );
    // A hole may touch its outline at a vertex, so three vertices vote.
    const probes = [0, 1, 2].map((third) => ring[Math.floor((third * (ring.length - 1)) / 3)]);
    const surrounds = ([west, south, east, north]: number[], i: number): boolean =>
      west <= box[0] &&
      south <= box[1] &&
      east >= box[2] &&
      north >= box[3] &&
      probes.filter((probe) => polygons[i].filter((other) => holds(other, probe)).length % 2 === 1).length >=
        2;
    const owner = size < 0 ? boxes.findLastIndex(surrounds) : -1;
    if (owner >= 0) polygons[owner].push(ring);
    else {
      polygons.push([ring]);
      boxes.push(box);
    }
  }
  return polygons;
}

export function readShapefile({ name, bytes }: InputFile): FeatureCollection {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const damaged = new InputError(`${name} is damaged or incomplete.`);
  const end = bytes.length < HEADER ? Infinity : 2 * view.getUint32(24);
  if (end > bytes.length) throw damaged;
  let vertices = 0;

  function geometry(at: number, size: number): Geometry | null {
    const type = view.getUint32(at, true);
    if (type === NULL) return null;
    if (type > 25 || (type % 10 !== POLYLINE && type % 10 !== POLYGON)) {
      throw new InputError(`${name} holds points or patches, which block nothing. Give polygons or lines.`);
    }
    const [parts, points] =
      size < 44 ? [Infinity, 0] : [view.getUint32(at + 36, true), view.getUint32(at + 40, true)];
    if (44 + 4 * parts + 16 * points > size) throw damaged;
    checkLimit(name, (vertices += points), LIMITS.vertices, "vertices or more");
    const startOf = (part: number): number =>
      part < parts ? view.getUint32(at + 44 + 4 * part, true) : points;
    const paths = Array.from({ length: parts }, (_, part) => {
      if (startOf(part) > startOf(part + 1) || startOf(part + 1) > points) throw damaged;
      const first = at + 44 + 4 * parts + 16 * startOf(part);
      return Array.from({ length: startOf(part + 1) - startOf(part) }, (_, i) => [
        view.getFloat64(first + 16 * i, true),
        view.getFloat64(first + 16 * i + 8, true),
      ]);
    }).filter((path) => path.length > 0);
    if (type % 10 === POLYLINE) return { type: "MultiLineString", coordinates: paths };
    return { type: "MultiPolygon", coordinates: polygonsOf(paths) };
  }

  const features: Feature<Geometry | null>[] = [];
  for (let at = HEADER; at + 8 <= end;) {
    const size = 2 * view.getUint32(at + 4);
    if (size < 4 || at + 8 + size > end) throw damaged;
    features.push({ type: "Feature", properties: {}, geometry: geometry(at + 8, size) });
    at += 8 + size;
  }
  return { type: "FeatureCollection", features: features as Feature[] };
}
