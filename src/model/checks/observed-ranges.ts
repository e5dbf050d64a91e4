// The ranges of the data that a model was fitted to, against which its predictions are checked.
import { TRANSFORMS } from "../../predict/transform.js";
import type { Sample } from "../input/observations.js";

export type Range = [low: number, high: number];

export interface ObservedRanges {
  /** On the data's scale. Left out where a predicted mean is not comparable with the values. */
  value?: Range;
  /** One for each covariate, in order; null for a categorical one. */
  covariates: (Range | null)[];
}

function rangeAt(column: Float64Array, rows: Int32Array): Range {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < rows.length; i++) {
    low = Math.min(low, column[rows[i]]);
    high = Math.max(high, column[rows[i]]);
  }
  return [low, high];
}

export function observedRanges(
  { values, covariates, transform, offsets, trials }: Sample,
  rows: Int32Array,
): ObservedRanges {
  const fitted = rangeAt(values, rows);
  return {
    value:
      offsets || trials
        ? undefined
        : transform
          ? (fitted.map(TRANSFORMS[transform].inverse) as Range)
          : fitted,
    covariates: covariates.map((covariate) => (covariate.levels ? null : rangeAt(covariate.values, rows))),
  };
}
