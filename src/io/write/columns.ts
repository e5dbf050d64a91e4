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

/** The options of `predict` that decide which results there are. */
export type ResultOptions = Pick<EncodeOptions, "quantiles" | "exceedance" | "diagnostics">;

const DIAGNOSTICS = ["distanceToData", "explained"] as const;

export function resultNames({ quantiles = [], exceedance = [], diagnostics }: ResultOptions): string[] {
  return [
    ...["mean", "sd", "lower", "upper"],
    ...quantiles.map((p) => `quantile_${p}`),
    ...exceedance.map((level) => `exceedance_${level}`),
    ...(diagnostics ? ["distance_to_data", "explained"] : []),
  ];
}

/** The columns of numbers, in the order of `resultNames`. */
export function resultsOf(predictions: Predictions, options: ResultOptions): Float64Array[] {
  const { mean, sd, lower, upper, quantiles, exceedance } = predictions;
  const diagnostics = options.diagnostics ? DIAGNOSTICS.flatMap((name) => predictions[name] ?? []) : [];
  const results = [mean, sd, lower, upper, ...quantiles, ...exceedance, ...diagnostics];
  if (results.length === resultNames(options).length) return results;
  throw new InputError(
    "The options must have the quantiles, exceedance and diagnostics that the predictions were made with.",
  );
}

/** The inverse of `resultsOf`. */
export function withResults(
  results: Float64Array[],
  status: Predictions["status"],
  options: ResultOptions,
): Predictions {
  const [mean, sd, lower, upper, ...further] = results;
  const [quantiles, exceedance] = [options.quantiles, options.exceedance].map((list = []) =>
    further.splice(0, list.length),
  );
  const diagnostics = Object.fromEntries(further.map((cells, i) => [DIAGNOSTICS[i], cells]));
  return { mean, sd, lower, upper, status, remote: [], quantiles, exceedance, ...diagnostics, warnings: [] };
}

export function siteColumns(sites: Sites): Columns {
  return axesOf(sites).map((axis, i) => ({
    name: ("lon" in sites ? ["lon", "lat"] : ["x", "y"])[i],
    cells: Float64Array.from(axis, (value) => value ?? NaN),
  }));
}

/** The leading columns, then mean, sd, lower, upper and status, then any further results. */
export function columnsFor(rows: PredictionRows, options: EncodeOptions): Columns {
  const { sites, predictions, leading, trailing = [] } = rows;
  const names = resultNames(options);
  const results: Columns[number][] = resultsOf(predictions, options).map((cells, i) => ({
    name: names[i],
    cells,
  }));
  results.splice(4, 0, { name: "status", cells: predictions.status });
  results.push(...trailing);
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
