// Point features of any format as a table: the coordinates, then the properties.
import { isObject } from "../../checks.js";
import { InputError, nameRows } from "../../errors.js";
import type { Cells } from "../table/cells.js";
import { matchesWgs84, openDeclared } from "../crs/system.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { JsonObject } from "../text/json.js";
import type { Features } from "./open.js";
import { asCell } from "./records.js";

function featuresOf(json: unknown, name: string): unknown[] {
  if (Array.isArray(json) && json.every((one) => isObject(one) && one.type === "Feature")) return json;
  if (isObject(json) && json.type === "FeatureCollection" && Array.isArray(json.features))
    return json.features;
  if (isObject(json) && json.type === "Feature") return [json];
  if (isObject(json) && json.type === "MultiPoint" && Array.isArray(json.coordinates)) {
    return json.coordinates.map((coordinates: unknown) => ({ geometry: { type: "Point", coordinates } }));
  }
  throw new InputError(`${name} is JSON, but not a GeoJSON FeatureCollection of points.`);
}

/** Empty for a feature with no geometry; undefined for any geometry but one point. */
function positionOf(feature: unknown): unknown[] | undefined {
  if (!isObject(feature)) return undefined;
  if (feature.geometry == null) return [];
  const { type, coordinates } = feature.geometry as JsonObject;
  if (!Array.isArray(coordinates)) return undefined;
  if (type === "Point") return coordinates;
  return type === "MultiPoint" && coordinates.length === 1 && Array.isArray(coordinates[0])
    ? coordinates[0]
    : undefined;
}

export async function readPoints(
  { name, json, crs, auxiliary }: Features,
  warnings: string[],
): Promise<Cells> {
  const features = featuresOf(json, name);
  if (features.length === 0) throw new InputError(`${name} has no features.`);
  const positions = features.map(positionOf);
  const others = [...positions.keys()].filter((row) => !positions[row]);
  if (others.length > 0) {
    throw new InputError(
      `${name} should hold one point in each feature, and does not in ${nameRows(others)}.`,
      others,
    );
  }
  const properties = features.map((one) => (isObject(one) && isObject(one.properties) ? one.properties : {}));
  const keys = new Set<string>();
  for (const one of properties) for (const key in one) keys.add(key);
  checkLimit(name, keys.size, LIMITS.columns, "properties");

  // GeoJSON is in longitude and latitude unless it says otherwise, or its numbers cannot be.

  const inDegrees = positions.filter(
    (at = []) => !(Math.abs(Number(at[0])) > 360 || Math.abs(Number(at[1])) > 180),
  );
  const couldBeDegrees = inDegrees.length > positions.length / 2;
  // Points that are plainly planar can be fitted in a system that is not understood. It is refused where it is needed.
  const system = crs
    ? await openDeclared(crs, name).catch((error) => {
        if (couldBeDegrees || !(error instanceof InputError)) throw error;
        return undefined;
      })
    : undefined;
  const geographic = system?.geographic ?? couldBeDegrees;
  if (system?.geographic && !matchesWgs84(system)) {
    positions.forEach((at = [], row) => {
      if (typeof at[0] === "number" && typeof at[1] === "number")
        positions[row] = system.toLonLat([at[0], at[1]]);
    });
  }
  // A property that repeats a coordinate is dropped. One that only has its name keeps the name.
  const [first, second] = (geographic ? ["lon", "lat"] : ["x", "y"]).map((axis, i) => {
    if (properties.every((one, row) => one[axis] === positions[row]?.[i])) keys.delete(axis);
    return keys.has(axis) ? `geometry ${axis}` : axis;
  });
  const names = [...keys];
  return {
    name,
    warnings,
    auxiliary,
    columns: [first, second, ...names],
    length: features.length,
    coordinates: [geographic ? { lon: first, lat: second } : { x: first, y: second }],
    crs: geographic ? undefined : crs,
    usualMark: ".",
    cell(row, column) {
      if (column < 2) return asCell(positions[row]?.[column]);
      return Object.hasOwn(properties[row], names[column - 2])
        ? asCell(properties[row][names[column - 2]])
        : "";
    },
  };
}
