// GeoJSON, checked and flattened to polygons and lines.
import { InputError } from "../errors.js";
import type { Surface } from "./surface.js";

/** x and y of each vertex in turn. A ring ends on its first vertex. */
export type Path = Float64Array;

export interface Shapes {
  /** The rings of each polygon. A point is inside when an odd number of them go round it. */
  polygons: Path[][];
  lines: Path[];
}

const MAX_NESTING = 64;
/** Coordinates past this would overflow when squared. */
export const MAX_COORDINATE = 1e100;

/** Copies the vertices to `flat`. Returns a description of the first invalid one, if any. */
function copyVertices(vertices: unknown[], flat: Float64Array, surface: Surface): string | undefined {
  for (let i = 0; i < vertices.length; i++) {
    const vertex = vertices[i];
    const x: unknown = Array.isArray(vertex) && vertex[0];
    const y: unknown = Array.isArray(vertex) && vertex[1];
    if (typeof x !== "number" || typeof y !== "number" || !(Math.abs(x) + Math.abs(y) < MAX_COORDINATE))
      return `vertex ${i + 1} is not a pair of finite numbers.`;
    if (surface === "sphere" && (Math.abs(y) > 90 + 1e-6 || Math.abs(x) > 720))
      return `(${x}, ${y}) is not a longitude and latitude, but the sites are in degrees. Put both in the same coordinate system.`;
    flat[2 * i] = x;
    flat[2 * i + 1] = surface === "sphere" ? Math.max(-90, Math.min(90, y)) : y;
  }
  return undefined;
}

/** Gets a GeoJSON feature's properties, its paths, and its place in the input as messages give it: ", feature 3". */
export type FeatureListener = (properties: unknown, paths: Path[], where: string) => void;

/** `role` is what messages call the input: "barriers", "domain" or "file NAME". */
export function readShapes(
  geojson: unknown,
  role: string,
  surface: Surface,
  onFeature?: FeatureListener,
): Shapes {
  const shapes: Shapes = { polygons: [], lines: [] };

  function fail(where: string, problem: string): never {
    throw new InputError(`In the ${role}${where}: ${problem}`, {
      option: role.startsWith("file ") ? undefined : role,
    });
  }

  function list(value: unknown, where: string, what: string): unknown[] {
    return Array.isArray(value) ? value : fail(where, `expected a list of ${what}.`);
  }

  function path(positions: unknown, closed: boolean, where: string): Path {
    const vertices = list(positions, where, "positions");
    const flat = new Float64Array(2 * vertices.length + 2);
    const problem = copyVertices(vertices, flat, surface);
    if (problem) fail(where, problem);
    const end = 2 * vertices.length;
    if (end === 2) fail(where, `a ${closed ? "ring" : "line"} has only one vertex.`);
    if (!closed || end === 0 || (flat[0] === flat[end - 2] && flat[1] === flat[end - 1]))
      return flat.subarray(0, end);
    return flat.copyWithin(end, 0, 2);
  }

  function polygon(rings: unknown, where: string): void {
    const paths = list(rings, where, "rings").map((ring) => path(ring, true, where));
    if (paths.some((ring) => ring.length > 0)) shapes.polygons.push(paths.filter((ring) => ring.length > 0));
  }

  function line(positions: unknown, where: string): void {
    if (role === "domain") fail(where, "a line has no inside. Give polygons, or pass lines as barriers.");
    const vertices = path(positions, false, where);
    if (vertices.length > 0) shapes.lines.push(vertices);
  }

  function visit(node: unknown, where: string, depth: number): void {
    if (depth > MAX_NESTING) fail(where, `collections are nested more than ${MAX_NESTING} deep.`);
    if (Array.isArray(node)) {
      return node.forEach((part, i) =>
        visit(part, node.length > 1 ? `${where}, part ${i + 1}` : where, depth + 1),
      );
    }
    const { type, features, geometry, geometries, coordinates, properties } = (node ?? {}) as Record<
      string,
      unknown
    >;
    switch (type) {
      case "FeatureCollection":
        return list(features, where, "features").forEach((one, i) =>
          visit(one, `${where}, feature ${i + 1}`, depth + 1),
        );
      case "Feature": {
        if (geometry == null) return;
        const { polygons, lines } = shapes;
        const [firstPolygon, firstLine] = [polygons.length, lines.length];
        visit(geometry, where, depth + 1);
        return onFeature?.(
          properties,
          [...polygons.slice(firstPolygon).flat(), ...lines.slice(firstLine)],
          where,
        );
      }
      case "GeometryCollection":
        return list(geometries, where, "geometries").forEach((one) => visit(one, where, depth + 1));
      case "Polygon":
        return polygon(coordinates, where);
      case "MultiPolygon":
        return list(coordinates, where, "polygons").forEach((one) => polygon(one, where));
      case "LineString":
        return line(coordinates, where);
      case "MultiLineString":
        return list(coordinates, where, "lines").forEach((one) => line(one, where));
      case "Point":
      case "MultiPoint":
        return fail(where, "a point blocks nothing. Give polygons or lines.");
      default:
        fail(
          where,
          `expected GeoJSON, and found ${typeof type === "string" ? `type "${type}"` : "no type"}.` +
            (type === undefined && !role.startsWith("file ")
              ? " In code, files and the built-in coast go through alignLayer, of bora-gp/io."
              : ""),
        );
    }
  }

  visit(geojson, "", 0);
  if (role === "domain" && shapes.polygons.length === 0) fail("", "there is no polygon.");
  return shapes;
}
