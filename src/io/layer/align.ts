// Brings a layer of shapes into the coordinates of the sites.
import type { Feature, GeoJSON, Geometry } from "geojson";
import { InputError, optionName } from "../../errors.js";
import { boundsOf } from "../../geometry/clip.js";
import { readShapes, type Shapes } from "../../geometry/shapes.js";
import type { Sites } from "../../model/types.js";
import { isWgs84, LON_LAT, openCrs, openDeclared, type Point, type System } from "../crs/system.js";
import { asCell } from "../formats/records.js";
import { extentOf } from "../grid/grid.js";
import { asGeoJson, fromLonLat, type Outlines, outlinesOf, toLonLat } from "../crs/reproject.js";

import type { Extent, Layer } from "../types.js";
import { unprojected, windowFor } from "../crs/window.js";

const KEPT_PROPERTIES = ["barrierStrength", "start", "end"];

function boxOf({ polygons, lines }: Shapes): Extent {
  const [west, south, east, north] = boundsOf([...polygons.flat(), ...lines]);
  return { surface: "plane", west, south, east, north };
}

const couldBeDegrees = (box: Extent): boolean =>
  Math.max(-box.west, box.east) <= 540 && Math.max(-box.south, box.north) <= 90 + 1e-6;

function overlap(a: Extent, b: Extent, shifts = [0]): boolean {
  const meets = (shift: number): boolean => a.west + shift <= b.east && b.west <= a.east + shift;
  return a.south <= b.north && b.south <= a.north && shifts.some(meets);
}

/** Whether shapes that declare no system are in longitude and latitude, as GeoJSON should be, or like the sites. */
function isInDegrees(name: string, shapes: Extent, sites: Extent, system: System): boolean {
  if (!couldBeDegrees(shapes)) return false;
  if (!overlap(shapes, sites)) return true;
  const places = unprojected(system, sites);
  if (!places || !overlap(shapes, places, [-360, 0, 360])) return false;
  throw new InputError(
    `${name} could be in longitude and latitude or in the system of the sites. Say which with ${optionName("layer.crs")}.`,
    { option: "layer.crs" },
  );
}

/** Whether two definitions describe the same system, so that no vertex needs to move. */
function areEquivalent(a: System, b: System, { west, south, east, north }: Extent): boolean {
  const corners: Point[] = [
    [west, south],
    [east, south],
    [east, north],
  ];
  return corners.every((corner) => {
    const [x, y] = b.fromLonLat(a.toLonLat(corner));
    return Math.hypot(x - corner[0], y - corner[1]) * b.metres < 1e-3;
  });
}

/** The layer with its shapes converted. Features stay apart only as far as their strengths or their periods differ. */
function mapShapes({ name, geojson }: Layer, convert: (shapes: Shapes) => Outlines): GeoJSON {
  const converted = (part: unknown): Geometry =>
    asGeoJson(convert(readShapes(part, `file ${name}`, "plane")));
  const features =
    geojson.type === "FeatureCollection" ? geojson.features : geojson.type === "Feature" ? [geojson] : [];
  const alike = new Map<string, { properties: object; members: Feature[] }>();
  for (const feature of features) {
    const kept = KEPT_PROPERTIES.map((key) => [key, feature?.properties?.[key]]).filter(
      ([, value]) => value != null,
    );
    const key = JSON.stringify(kept.map(([name, value]) => [name, asCell(value)]));
    if (!alike.get(key)?.members.push(feature))
      alike.set(key, { properties: Object.fromEntries(kept), members: [feature] });
  }
  if ([...alike.keys()].every((key) => key === "[]")) return converted(geojson);
  return {
    type: "FeatureCollection",
    features: [...alike.values()].map(({ properties, members }) => ({
      type: "Feature",
      properties,
      geometry: converted(members),
    })),
  };
}

async function alignOnSphere(layer: Layer): Promise<GeoJSON> {
  const { name, geojson, crs } = layer;
  if (crs && isWgs84(crs)) return geojson;
  if (crs) {
    const system = await openDeclared(crs, name);
    return mapShapes(layer, (shapes) => outlinesOf(toLonLat(shapes, system, name)));
  }
  if (couldBeDegrees(boxOf(readShapes(geojson, `file ${name}`, "plane")))) return geojson;
  throw new InputError(
    `The sites are in longitude and latitude, but ${name} is not, and declares no system. ` +
      `Name its system with ${optionName("layer.crs")}, or use planar coordinates with ${optionName("coordinates", { x: "X", y: "Y" })}.`,
    { option: "layer.crs" },
  );
}

/**
 * The layer in the coordinates of the sites, to pass as `barriers` or `domain`. `crs` is the system of planar sites.
 * Shapes that need projecting are cut to some 20° round the sites, or as far as the projection allows.
 */
export async function alignLayer(layer: Layer, sites: Sites | Extent, crs?: string): Promise<GeoJSON> {
  if ("lon" in sites || ("surface" in sites && sites.surface === "sphere")) return alignOnSphere(layer);
  if (!crs && !layer.crs) return layer.geojson;
  const { name, geojson } = layer;
  const extent = "surface" in sites ? sites : extentOf(sites);
  const box = boxOf(readShapes(geojson, `file ${name}`, "plane"));
  let source = layer.crs ? await openDeclared(layer.crs, name) : undefined;
  // Some programs label all GeoJSON as longitude and latitude, whatever its numbers.
  if (source?.geographic && !couldBeDegrees(box)) source = undefined;

  if (!crs) {
    if (!source?.geographic) return geojson;
    throw new InputError(
      `${name} is in longitude and latitude, and the sites are planar. Name their system with ${optionName("crs")}, ` +
        `or, if they are degrees, name their columns with ${optionName("coordinates", { lon: "LON", lat: "LAT" })}.`,
      { option: "crs" },
    );
  }
  const target = await openCrs(crs);
  if (target.geographic) return alignOnSphere(layer);
  if (!source && isInDegrees(name, box, extent, target)) source = await openCrs(LON_LAT);
  if (!source || (!source.geographic && (layer.crs === crs || areEquivalent(source, target, extent))))
    return geojson;
  const [from, window] = [source, windowFor(target, extent)];
  return mapShapes(layer, (part) =>
    fromLonLat(from.epsg === 4326 ? part : toLonLat(part, from, name), target, window),
  );
}
