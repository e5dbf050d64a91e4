// A raster as a table: a row for each cell, and a column for each band.
import { checkLimit, LIMITS } from "../limits.js";
import type { Cells } from "../table/cells.js";
import type { RasterSource } from "./source.js";

export async function rasterCells(raster: RasterSource): Promise<Cells> {
  const { name, x, y, geographic, crs, bands, warnings } = raster;
  const length = x.length * y.length;
  checkLimit(name, length, LIMITS.rows, "cells");
  checkLimit(name, length * bands.length, LIMITS.cells, "cells in all its bands");
  const values: Float64Array[] = [];
  for (const band of bands.keys())
    values.push(await raster.read(band, { column: 0, row: 0, columns: x.length, rows: y.length }));
  return {
    ...{ name, length, crs, warnings, isNetcdf: true },
    columns: [...(geographic ? ["lon", "lat"] : ["x", "y"]), ...bands.map((band) => band.name)],
    units: [undefined, undefined, ...bands.map(({ unit }) => unit)],
    coordinates: [geographic ? { lon: "lon", lat: "lat" } : { x: "x", y: "y" }],
    cell: (row, column) =>
      column === 0
        ? x[row % x.length]
        : column === 1
          ? y[Math.floor(row / x.length)]
          : values[column - 2][row],
  };
}
