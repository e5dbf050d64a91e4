// The barriers and the domain that a saved model holds, as GeoJSON for its maps.
import type { Feature, Geometry, MultiPolygon, Position } from "geojson";
import type { TimeKind } from "../../geometry/dates.js";
import { type Outline, outlineAt, selectPaths, unpack } from "../../geometry/outline.js";
import type { Path, Shapes } from "../../geometry/shapes.js";
import { libraryTime } from "../../io/time/times.js";
import { decode } from "../../model/fitted/file.js";
import type { BarrierOptions } from "../../model/types.js";

const positionsOf = (path: Path): Position[] =>
  Array.from({ length: path.length / 2 }, (_, i) => [path[2 * i], path[2 * i + 1]]);

const multiPolygonOf = (polygons: Path[][]): MultiPolygon => ({
  type: "MultiPolygon",
  coordinates: polygons.map((rings) => rings.map(positionsOf)),
});

function geometriesOf({ polygons, lines }: Shapes): Geometry[] {
  return [
    ...(polygons.length > 0 ? [multiPolygonOf(polygons)] : []),
    ...(lines.length > 0 ? [{ type: "MultiLineString" as const, coordinates: lines.map(positionsOf) }] : []),
  ];
}

/** One feature for each period during which some barriers hold. */
function datedFeatures(outline: Outline, kind: TimeKind = "number"): Feature[] {
  const { periods = new Float64Array() } = outline;
  const keyOf = (path: number): string => `${periods[2 * path]} ${periods[2 * path + 1]}`;
  const keys = Array.from({ length: periods.length / 2 }, (_, path) => keyOf(path));
  const bound = (time: number): number | Date | null =>
    Number.isFinite(time) ? libraryTime(kind, time) : null;
  return [...new Set(keys)].flatMap((key) => {
    const [start, end] = key.split(" ").map((time) => bound(Number(time)));
    if (start === null && end === null) return [];
    const geometries = geometriesOf(unpack(selectPaths(outline, (path) => keys[path] === key)));
    return {
      type: "Feature",
      properties: { start, end },
      geometry: { type: "GeometryCollection", geometries },
    };
  });
}

export function savedBarriers(bytes: Uint8Array): Pick<BarrierOptions, "barriers" | "domain"> {
  const { outline, settings } = decode(bytes);
  const lasting = unpack(outlineAt(outline));
  return {
    barriers: [...geometriesOf(lasting), ...datedFeatures(outline, settings.time?.kind)],
    domain: lasting.domain.length > 0 ? multiPolygonOf(lasting.domain) : undefined,
  };
}
