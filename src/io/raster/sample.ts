// The values of a raster at any points, by bilinear interpolation between the centres of its cells.
import { rangeOf } from "../../numerics/arrays.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { RasterSource } from "./source.js";

/** The centre of an empty cell stays empty, though coordinates in single precision give its neighbours a little weight. */
const MIN_WEIGHT = 0.02;

/** The position of a value along an axis, in cells from the first centre; NaN beyond the outer edges. */
function positionAlong(centres: Float64Array, value: number, cellSize = 0): number {
  const last = centres.length - 1;
  if (last === 0) return Math.abs(value - centres[0]) <= cellSize / 2 ? 0 : NaN;
  const direction = Math.sign(centres[1] - centres[0]);
  let [low, high] = [0, last];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (direction * (value - centres[middle]) >= 0) low = middle;
    else high = middle;
  }
  const position = low + (value - centres[low]) / (centres[high] - centres[low]);
  return position >= -0.5 - 1e-9 && position <= last + 0.5 + 1e-9 ? position : NaN;
}

function cellSpan(positions: Float64Array, size: number): [first: number, count: number] {
  const [low, high] = rangeOf(positions);
  const first = Math.max(0, Math.floor(low));
  return [first, Math.min(size - 1, Math.ceil(high)) - first + 1];
}

/**
 * `xs` and `ys` are in the raster's own coordinates. Cells with no data are left out and the weights of the rest
 * rescaled, so a station near the coast still gets a value. NaN outside the raster, or with no data on any side.
 */
export async function sampleBand(
  raster: RasterSource,
  band: number,
  xs: Float64Array,
  ys: Float64Array,
): Promise<Float64Array> {
  const { x, y, cellSize, geographic } = raster;
  const middle = (x[0] + x[x.length - 1]) / 2;
  const across = xs.map((value) =>
    positionAlong(x, geographic ? value - 360 * Math.round((value - middle) / 360) : value, cellSize?.[0]),
  );
  const down = ys.map((value, i) => (Number.isNaN(across[i]) ? NaN : positionAlong(y, value, cellSize?.[1])));
  const goesRound =
    geographic && Math.abs((Math.abs(x[x.length - 1] - x[0]) * x.length) / (x.length - 1) - 360) < 1e-3;
  const crossesSeam = goesRound && across.some((position) => position < 0 || position > x.length - 1);
  const [column, columns] = crossesSeam ? [0, x.length] : cellSpan(across, x.length);
  const [row, rows] = cellSpan(down, y.length);
  if (!(rows > 0)) return xs.map(() => NaN);
  checkLimit(
    `The part of ${raster.name} under the sites`,
    columns * rows,
    LIMITS.rasterCells,
    "cells",
    "Give a coarser raster.",
  );
  const cells = await raster.read(band, { column, row, columns, rows });

  return across.map((u, point) => {
    const v = down[point];
    const [left, top] = [Math.floor(u), Math.floor(v)];
    let [sum, total] = [0, 0];
    for (let corner = 0; corner < 4; corner++) {
      const [i, j] = [left + (corner & 1), top + (corner >> 1)];
      const weight = (1 - Math.abs(u - i)) * (1 - Math.abs(v - j));
      const inBlock = crossesSeam ? (i + columns) % columns : i - column;
      const value = inBlock >= 0 && inBlock < columns ? cells[(j - row) * columns + inBlock] : NaN;
      if (weight > 0 && Number.isFinite(value)) [sum, total] = [sum + weight * value, total + weight];
    }
    return total > MIN_WEIGHT ? sum / total : NaN;
  });
}
