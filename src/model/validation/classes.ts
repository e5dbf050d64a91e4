// Classes of distance, by which scores are broken down.

/** A class with fewer rows than this is merged with the next. */
const MIN_CLASS_SIZE = 10;
/** Distances that differ by less than this share are equal, as the steps of a grid are. */
const ROUNDING = 1e-9;

/** The classes end near these quantiles. They are finer where predictions are hardest. */
export const CLASS_QUANTILES = { toData: [0.5, 0.8, 0.95], toBarriers: [0.05, 0.2, 0.5] };

export interface RowClass {
  from: number;
  to: number;
  positions: number[];
}

/** Rounds up to two significant digits. */
function roundUp(value: number): number {
  if (value === 0 || value === Infinity) return value;
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number((Math.ceil((value * (1 - ROUNDING / 2)) / unit) * unit).toPrecision(2));
}

export function classify(distances: Float64Array, quantiles: readonly number[]): RowClass[] {
  const sorted = distances.toSorted();
  const classes: RowClass[] = [];
  let [from, remaining] = [0, Array.from(distances.keys())];
  for (const quantile of quantiles) {
    const to = roundUp(sorted[Math.floor(quantile * (sorted.length - 1))]);
    const positions: number[] = [];
    const beyond: number[] = [];
    for (const i of remaining) (distances[i] <= to * (1 + ROUNDING) ? positions : beyond).push(i);
    if (Math.min(positions.length, beyond.length) < MIN_CLASS_SIZE) continue;
    classes.push({ from, to, positions });
    [from, remaining] = [to, beyond];
  }
  return [...classes, { from, to: Infinity, positions: remaining }];
}
