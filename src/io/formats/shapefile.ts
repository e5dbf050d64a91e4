// ESRI shapefiles. They are read here because the usual library drops rings that are wound the
// wrong way, gives a hole to any polygon whose box holds it, and reads a truncated file without a word.
import type { Geometry, Position } from "geojson";
import { counted, InputError, optionName } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { quoted } from "../messages.js";
import { decodeText } from "../text/decode.js";
import type { InputFile } from "../types.js";
import { encodingOfCodePage, readDbf } from "./dbf.js";
import type { Features, Source } from "./open.js";

const HEADER = 100;
/** Shape types, less the 10 or 20 that adds heights or measures. */
const [NULL, POINT, POLYLINE, POLYGON, MULTIPOINT, MULTIPATCH] = [0, 1, 3, 5, 8, 31];

const viewOf = ({ bytes }: InputFile): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** Twice the area, positive for a clockwise ring. */
function signedArea(ring: Position[]): number {
  let sum = 0;
  for (let i = 1; i < ring.length; i++)
    sum += (ring[i][0] - ring[i - 1][0]) * (ring[i][1] + ring[i - 1][1] - 2 * ring[0][1]);
  return sum;
}

function contains(ring: Position[], [x, y]: Position): boolean {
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
    .map((ring) => ({ ring, size: signedArea(ring) }))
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
    // A hole may touch its outline at a vertex, so two of three vertices must be inside.
    const probes = [0, 1, 2].map((third) => ring[Math.floor((third * (ring.length - 1)) / 3)]);
    const surrounds = ([west, south, east, north]: number[], i: number): boolean =>
      west <= box[0] &&
      south <= box[1] &&
      east >= box[2] &&
      north >= box[3] &&
      probes.filter((probe) => polygons[i].filter((other) => contains(other, probe)).length % 2 === 1)
        .length >= 2;
    const owner = size < 0 ? boxes.findLastIndex(surrounds) : -1;
    if (owner >= 0) polygons[owner].push(ring);
    else {
      polygons.push([ring]);
      boxes.push(box);
    }
  }
  return polygons;
}

/** Where each record starts. Editing in place leaves gaps and old records in the .shp, so its index comes first. */
function recordOffsets(shapes: DataView, index: InputFile | undefined, damaged: InputError): number[] {
  const offsets: number[] = [];
  if (index) {
    const entries = viewOf(index);
    const end = entries.byteLength < HEADER ? Infinity : 2 * entries.getUint32(24);
    if (end > entries.byteLength) throw new InputError(`${index.name} is damaged or incomplete.`);
    for (let at = HEADER; at + 8 <= end; at += 8) offsets.push(2 * entries.getUint32(at));
    return offsets;
  }
  const end = 2 * shapes.getUint32(24);
  if (end > shapes.byteLength) throw damaged;
  for (let at = HEADER; at + 8 <= end; at += 8 + 2 * shapes.getUint32(at + 4)) offsets.push(at);
  return offsets;
}

function readGeometries(file: InputFile, index?: InputFile): (Geometry | null)[] {
  const { name, bytes } = file;
  const view = viewOf(file);
  const advice = index ? "" : " If it was edited in place, it needs its .shx file.";
  const damaged = new InputError(`${name} is damaged or incomplete.${advice}`);
  if (bytes.length < HEADER) throw damaged;
  let vertices = 0;

  function positions(at: number, count: number): Position[] {
    checkLimit(name, (vertices += count + 1), LIMITS.vertices, "vertices or more");
    return Array.from({ length: count }, (_, i) => [
      view.getFloat64(at + 16 * i, true),
      view.getFloat64(at + 16 * i + 8, true),
    ]);
  }

  function geometry(at: number, size: number): Geometry | null {
    const code = view.getUint32(at, true);
    const type = code > 28 ? undefined : code % 10;
    if (code === NULL) return null;
    if (type === POINT && size >= 20) return { type: "Point", coordinates: positions(at + 4, 1)[0] };
    if (code === MULTIPATCH)
      throw new InputError(`${name} holds 3D patches. Give points, polygons or lines.`);
    if (size < 40) throw damaged;
    const count = view.getUint32(at + 36, true);
    if (type === MULTIPOINT && 40 + 16 * count <= size)
      return { type: "MultiPoint", coordinates: positions(at + 40, count) };
    if ((type !== POLYLINE && type !== POLYGON) || size < 44) throw damaged;

    const points = view.getUint32(at + 40, true);
    if (44 + 4 * count + 16 * points > size) throw damaged;
    const startOf = (part: number): number =>
      part < count ? view.getUint32(at + 44 + 4 * part, true) : points;
    const paths = Array.from({ length: count }, (_, part) => {
      if (startOf(part) > startOf(part + 1) || startOf(part + 1) > points) throw damaged;
      return positions(at + 44 + 4 * count + 16 * startOf(part), startOf(part + 1) - startOf(part));
    }).filter((path) => path.length > 0);
    if (type === POLYLINE) return { type: "MultiLineString", coordinates: paths };
    return { type: "MultiPolygon", coordinates: polygonsOf(paths) };
  }

  return recordOffsets(view, index, damaged).map((at) => {
    // An index entry of 0 stands for no shape.
    if (at === 0) return null;
    const size = at < HEADER || at + 8 > bytes.length ? 0 : 2 * view.getUint32(at + 4);
    if (size < 4 || at + 8 + size > bytes.length) throw damaged;
    return geometry(at + 8, size);
  });
}

export function readShapefile({ file, sidecars }: Source, warnings: string[], encoding?: string): Features {
  const { name } = file;
  const geometries = readGeometries(file, sidecars.get("shx"));
  const textOf = (ending: string): string => {
    const sidecar = sidecars.get(ending);
    return sidecar ? decodeText(sidecar, []).trim() : "";
  };
  let guess: string | undefined;
  const dbfFile = sidecars.get("dbf");
  const dbf =
    dbfFile && readDbf(dbfFile, encoding ?? encodingOfCodePage(textOf("cpg")), (text) => (guess ??= text));
  if (dbf && dbf.count !== geometries.length) {
    throw new InputError(
      `${name} has ${counted(geometries.length, "shape")}, but ${dbfFile.name} has ${counted(dbf.count, "record")}. ` +
        `Give the .shp, .shx and .dbf files of one and the same shapefile.`,
    );
  }
  const features = geometries.flatMap((geometry, record) =>
    dbf?.isDeleted(record) ? [] : { type: "Feature", geometry, properties: dbf?.properties(record) ?? {} },
  );
  if (guess !== undefined) {
    warnings.push(
      `The text of ${name} was read as Windows-1252. If ${quoted(guess)} is wrong, pass ${optionName("encoding")}.`,
    );
  }
  // A local system has no place on Earth.
  const crs = textOf("prj").replace(/^LOCAL_CS[^]*/, "") || undefined;
  return { name, json: { type: "FeatureCollection", features }, crs };
}
