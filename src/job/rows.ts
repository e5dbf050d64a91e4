// Some of the rows of sites, columns or predictions.
import type { PredictionRows } from "../io/index.js";
import { type ResultOptions, resultsOf, withResults } from "../io/write/columns.js";
import { subsetOf } from "../model/input/rows.js";
import type { Observations, Targets } from "../model/types.js";

export function pick<T>(cells: ArrayLike<T>, rows: readonly number[]): T[] {
  return rows.map((row) => cells[row]);
}

export function pickSites<T extends Targets>(sites: T, rows: readonly number[]): T {
  return subsetOf(sites as T & Observations, rows) as T & Observations;
}

const ROWS_PER_PIECE = 20_000;

/** A batch in pieces, so that its text is never all in memory. */
export function* inPieces(batch: PredictionRows, options: ResultOptions): Generator<PredictionRows> {
  const { sites, predictions, leading, step } = batch;
  const count = predictions.status.length;
  if (count <= ROWS_PER_PIECE) return yield batch;
  for (let first = 0; first < count; first += ROWS_PER_PIECE) {
    const end = Math.min(count, first + ROWS_PER_PIECE);
    const rows = Array.from({ length: end - first }, (_, i) => first + i);
    const results = resultsOf(predictions, options).map((cells) => cells.subarray(first, end));
    yield {
      step,
      sites: pickSites(sites, rows),
      predictions: withResults(results, predictions.status.slice(first, end), options),
      leading: leading?.map(({ name, cells }) => ({ name, cells: pick(cells, rows) })),
    };
  }
}
