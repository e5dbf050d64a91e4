// The areas of a grid's cells.
import { EARTH_RADIUS } from "../../geometry/surface.js";
import type { Grid } from "../types.js";

const RADIANS = Math.PI / 180;

/** In the order of `gridSites`: in km² on the sphere, and otherwise in the square of the coordinates' unit. */
export function cellAreas({ surface, west, south, east, north, columns, rows }: Grid): Float64Array {
  const [width, height] = [(east - west) / columns, (north - south) / rows];
  const areas = new Float64Array(columns * rows).fill(width * height);
  const sineAt = (row: number): number =>
    Math.sin(RADIANS * Math.max(-90, Math.min(90, north - row * height)));
  for (let row = 0; surface === "sphere" && row < rows; row++)
    areas.fill(
      EARTH_RADIUS ** 2 * RADIANS * width * (sineAt(row) - sineAt(row + 1)),
      row * columns,
      (row + 1) * columns,
    );
  return areas;
}
