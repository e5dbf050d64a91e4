// A mask's values on a grid, a slice for each time: from a raster, or from a table with a row for each cell.
import { InputError, nameRows, optionName } from "../../errors.js";
import type { Times } from "../../model/input/times.js";
import type { Sites } from "../../model/types.js";
import { axesOf, boundingBox } from "../grid/grid.js";
import { checkLimit, LIMITS } from "../limits.js";
import { quoted } from "../messages.js";
import type { RasterSource } from "../raster/source.js";
import { sortedTimes, timesAt } from "../time/times.js";
import type { Table } from "../types.js";

export interface MaskSource extends Pick<
  RasterSource,
  "x" | "y" | "cellSize" | "geographic" | "crs" | "warnings"
> {
  /** What messages call it. */
  name: string;
  unit?: string;
  /** Of each slice. With none there is one slice. */
  times?: Times;
  /** Row by row, with NaN for no data. */
  read(slice: number): Promise<Float64Array>;
}

/** The cells of a table must fill this share of their grid. Scattered sites fill far less. */
const MIN_FILLED_SHARE = 0.02;
/** Coordinates within this share of a step from an even grid are on it. */
const SPACING_TOLERANCE = 0.05;

export function rasterMask(raster: RasterSource, band: number, inTime: boolean): MaskSource {
  const { x, y, bands } = raster;
  const name = `${quoted(bands[band].name)} of ${raster.name}`;
  checkLimit(name, x.length * y.length, LIMITS.gridCells, "cells");
  const times = inTime ? raster.times?.(band) : undefined;
  const block = { column: 0, row: 0, columns: x.length, rows: y.length };
  return {
    ...raster,
    name,
    unit: bands[band].unit,
    times,
    read: (slice) => raster.read(band, block, times && slice),
  };
}

/** The centres along an axis, with any that no row has if the others are evenly spaced, and the position of each value. */
function axisOf(values: number[]): { centres: Float64Array; positions: Map<number, number> } {
  const known = sortedTimes(values);
  const span = known[known.length - 1] - known[0];
  const least = known.reduce((step, value, i) => (i > 0 ? Math.min(step, value - known[i - 1]) : step), span);
  const count = Math.round(span / least);
  const place = (value: number): number => ((value - known[0]) * count) / span;
  const isEven =
    count * MIN_FILLED_SHARE < known.length &&
    known.every((value) => Math.abs(place(value) - Math.round(place(value))) <= SPACING_TOLERANCE);
  return {
    centres: isEven
      ? Float64Array.from({ length: count + 1 }, (_, i) => known[0] + (i * span) / count)
      : Float64Array.from(known),
    positions: new Map(known.map((value, i) => [value, isEven ? Math.round(place(value)) : i])),
  };
}

/** `sites` are the table's rows, with their times if the mask moves. */
export function tableMask(table: Table, column: string, sites: Sites): MaskSource {
  const name = `${quoted(column)} of ${table.name}`;
  const values = table.numbers(column);
  const times = timesAt(sites);
  const geographic = "lon" in sites;
  const [xs, ys] = axesOf(sites).map((axis) => Array.from(axis, (value) => value ?? NaN));
  if (geographic) {
    const { west } = boundingBox(sites);
    xs.forEach((lon, row) => (xs[row] = lon - 360 * Math.floor((lon - west) / 360 + 1e-9)));
  }
  const rows = [...values.keys()].filter(
    (row) => !Number.isNaN(xs[row] + ys[row] + (times?.values[row] ?? 0)),
  );
  const [across, down] = [xs, ys].map((axis) => axisOf(rows.map((row) => axis[row])));
  const [x, y] = [across.centres, down.centres];
  const cellOf = (row: number): number =>
    (down.positions.get(ys[row]) ?? 0) * x.length + (across.positions.get(xs[row]) ?? 0);
  const places = new Set(rows.map(cellOf)).size;
  const longest = Math.max(across.positions.size, down.positions.size);
  if (places < Math.max(1.25 * longest, MIN_FILLED_SHARE * x.length * y.length, 3)) {
    throw new InputError(`${name} cannot be a mask: the sites are not cells in rows and columns.`, {
      option: "maskColumn",
    });
  }
  checkLimit(name, x.length * y.length, LIMITS.gridCells, "cells");

  const slices = new Map<number, number[]>();
  for (const row of rows) {
    const time = times?.values[row] ?? 0;
    if (!slices.get(time)?.push(row)) slices.set(time, [row]);
  }
  const members = [...slices.values()];
  async function read(slice: number): Promise<Float64Array> {
    const cells = new Float64Array(x.length * y.length).fill(NaN);
    for (const row of members[slice]) {
      const cell = cellOf(row);
      if (Number.isNaN(cells[cell])) cells[cell] = values[row];
      else if (Math.abs(cells[cell] - values[row]) > 0) {
        const both = [members[slice].find((other) => cellOf(other) === cell) ?? row, row];
        const advice = times
          ? ""
          : ` If it changes with time, name the times with ${optionName("timeColumn")}.`;
        throw new InputError(
          `${name} has two values for one cell${times ? " and time" : ""} (${nameRows(both, table.lines)}).${advice}`,
          both,
        );
      }
    }
    return cells;
  }
  return {
    ...{ name, x, y, geographic, read, crs: table.crs, unit: table.unit(column), warnings: [] },
    times: times && { kind: times.kind, values: Float64Array.from(slices.keys()) },
  };
}
