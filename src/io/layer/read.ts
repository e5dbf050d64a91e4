// Barriers and domains from files.
import type { GeoJSON } from "geojson";
import { isObject } from "../../checks.js";
import { counted, InputError } from "../../errors.js";
import { readShapes } from "../../geometry/shapes.js";
import { checkNoLayer } from "../formats/choice.js";
import { type Features, openSource, readText, type Source } from "../formats/open.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { InputFile, Layer } from "../types.js";

async function featuresOf(source: Source): Promise<Features> {
  const { file, format } = source;
  let found: object | string | undefined;
  // Only numbers are used, so guesses at the encoding of text need no warning.
  if (format === "text") found = await readText(file, []);
  else if (format === "geopackage")
    found = await (await import("../formats/geopackage.js")).readGeoPackage(file, "shapes");
  else checkNoLayer(file);
  if (format === "shapefile") found = (await import("../formats/shapefile.js")).readShapefile(source, []);
  if (format === "parquet") found = await (await import("../formats/parquet.js")).readParquet(file);
  if (isObject(found) && "json" in found) return found as unknown as Features;
  throw new InputError(
    `${file.name} is not GeoJSON, TopoJSON, KML, a shapefile, or a GeoPackage or Parquet file with geometries.`,
  );
}

/** Removes the points, which clipping a layer often leaves in it, and counts them. */
function removePoints(node: unknown): number {
  if (!isObject(node)) return 0;
  const isPoint = (part: unknown): boolean =>
    isObject(part) && (part.type === "Point" || part.type === "MultiPoint");
  if (isPoint(node.geometry)) {
    node.geometry = null;
    return 1;
  }
  const parts = [node.features, node.geometries].find(Array.isArray) ?? [node.geometry];
  const others = parts.filter((part) => !isPoint(part));
  if (Array.isArray(node.geometries)) node.geometries = others;
  return others.reduce((sum: number, part) => sum + removePoints(part), parts.length - others.length);
}

/** A shapefile cuts the names of fields to ten letters, and KML stores numbers as text. */
function restoreStrengths(json: unknown): void {
  const features = isObject(json) && Array.isArray(json.features) ? json.features : [];
  for (const { properties } of features.filter(isObject)) {
    if (!isObject(properties)) continue;
    const given = Object.entries(properties).find(([key]) => /^barrierStr(ength)?$/i.test(key))?.[1];
    if (given == null) continue;
    properties.barrierStrength =
      typeof given !== "string" ? given : given.trim() === "" ? null : Number(given);
  }
}

/** Reads the polygons and lines of one file, or of a .shp with the .shx, .dbf and .prj files beside it. */
export async function readLayer(given: InputFile | readonly InputFile[]): Promise<Layer> {
  const { name, json, crs } = await featuresOf(await openSource(given, "shapes"));
  const geojson = (isObject(json)
    ? json
    : { type: "FeatureCollection", features: json }) as unknown as GeoJSON;
  const points = removePoints(geojson);
  restoreStrengths(geojson);
  const { polygons, lines } = readShapes(geojson, `file ${name}`, "plane");
  const vertices = [...polygons.flat(), ...lines].reduce((sum, path) => sum + path.length / 2, 0);
  if (vertices === 0) {
    throw new InputError(
      `${name} holds ${points > 0 ? "points, which block nothing, and " : ""}no polygons or lines.`,
    );
  }
  checkLimit(name, vertices, LIMITS.vertices, "vertices");
  if (points === 0) return { name, geojson, crs };
  const warning = `${name} has ${counted(points, "point")} among its shapes. Points block nothing, and were skipped.`;
  return { name, geojson, crs, warnings: [warning] };
}
