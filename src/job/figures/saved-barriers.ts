// The barriers and the domain that a saved model holds, as GeoJSON for its maps.
import type { MultiPolygon, Position } from "geojson";
import { unpack } from "../../geometry/outline.js";
import type { Path } from "../../geometry/shapes.js";
import { decode } from "../../model/fitted/file.js";
import type { BarrierOptions } from "../../model/types.js";

const positionsOf = (path: Path): Position[] =>
  Array.from({ length: path.length / 2 }, (_, i) => [path[2 * i], path[2 * i + 1]]);

const multiPolygonOf = (polygons: Path[][]): MultiPolygon => ({
  type: "MultiPolygon",
  coordinates: polygons.map((rings) => rings.map(positionsOf)),
});

export function savedBarriers(bytes: Uint8Array): Pick<BarrierOptions, "barriers" | "domain"> {
  const { polygons, lines, domain } = unpack(decode(bytes).outline);
  return {
    barriers: [
      ...(polygons.length > 0 ? [multiPolygonOf(polygons)] : []),
      ...(lines.length > 0
        ? [{ type: "MultiLineString" as const, coordinates: lines.map(positionsOf) }]
        : []),
    ],
    domain: domain.length > 0 ? multiPolygonOf(domain) : undefined,
  };
}
