// The columns of predictions, the same in every format.
import { InputError } from "../../errors.js";
import type { Predictions, Sites, Status } from "../../model/types.js";
import { axesOf } from "../grid/grid.js";
import type { EncodeOptions, Grid, PredictionRows } from "../types.js";

export type Columns = NonNullable<PredictionRows["leading"]>;

/** Turns batches into a file's bytes, piece by piece. */
export interface Encoder {
  write(batch: PredictionRows): Uint8Array;
  end(): Uint8Array;
}

/** A status is stored in a raster as its position here. */
export const STATUS_CODES: readonly Status[] = ["ok", "barrier", "missing", "unreachable"];

export function checkFilled({ columns, rows }: Grid, cells: number): void {
  if (cells !== columns * rows)
    throw new RangeError(`The grid has ${columns * rows} cells, and the batches had ${cells}.`);
}

export function resultNames({ quantiles = [], exceedance = [] }: EncodeOptions): string[] {
  const further = [
    ...quantiles.map((p) => `quantile_${p}`),
    ...exceedance.map((level) => `exceedance_${level}`),
  ];
  return ["mean", "sd", "lower", "upper", ...further];
}

/** The columns of numbers, in the order of their names. */
export function resultsIn({ mean, sd, lower, upper, quantiles, exceedance }: Predictions): Float64Array[] {
  return [mean, sd, lower, upper, ...quantiles, ...exceedance];
}

export function resultsOf(predictions: Predictions, names: string[]): Float64Array[] {
  const results = resultsIn(predictions);
  if (results.length === names.length) return results;
  throw new InputError(
    "The options must have the quantiles and exceedance that the predictions were made with.",
  );
}

export function siteColumns(sites: Sites): Columns {
  return axesOf(sites).map((axis, i) => ({
    name: ("lon" in sites ? ["lon", "lat"] : ["x", "y"])[i],
    cells: Float64Array.from(axis, (value) => value ?? NaN),
  }));
}

/** The leading columns, then mean, sd, lower, upper and status, then any further results. */
export function columnsFor({ sites, predictions, leading }: PredictionRows, options: EncodeOptions): Columns {
  const names = resultNames(options);
  const results: Columns[number][] = resultsOf(predictions, names).map((cells, i) => ({
    name: names[i],
    cells,
  }));
  results.splice(4, 0, { name: "status", cells: predictions.status });
  // The results keep their names, so a leading column that has one of them is renamed.
  const taken = new Set(results.map(({ name }) => name));
  const renamed = (leading ?? siteColumns(sites)).map(({ name, cells }) => {
    let free = name;
    while (taken.has(free)) free += "_input";
    taken.add(free);
    return { name: free, cells };
  });
  return [...renamed, ...results];
}
