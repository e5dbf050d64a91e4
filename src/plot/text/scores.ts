// Cross-validation in words: its table, what was held out, and what follows from the scores.
import { counted } from "../../errors.js";
import type {
  CrossValidation,
  DetailedCrossValidation,
  DetailedScores,
  Scores,
} from "../../model/validation/types.js";
import { FAMILY_SCORES, MODEL_NAMES, SCORES, type Units } from "./labels.js";
import { formatExactly, formatNumber, formatPercent } from "./numbers.js";
import type { Table } from "./tables.js";

/** A validation whose fits were given the structure that the automatic method chose on all the data. */
export interface QuickValidation extends DetailedCrossValidation {
  keepsChoices?: boolean;
}

/** A caller may give a report the scores alone. */
export const isDetailed = (scores: CrossValidation): scores is DetailedCrossValidation =>
  "predictions" in scores;

export function scoreTable(validation: CrossValidation): Table {
  const further = (["logScore", "brier"] as const).filter((name) => name in validation.withoutBarriers);
  const row = (name: string, scores: (Scores & Partial<DetailedScores>) | null): string[][] => {
    if (!scores) return [];
    const { rmspe, mape, crps, coverage, width, intervalScore } = scores;
    const interval = isDetailed(validation) ? [formatNumber(intervalScore ?? NaN)] : [];
    return [
      [
        name,
        ...[rmspe, mape, crps].map((score) => formatNumber(score)),
        formatPercent(coverage),
        formatNumber(width),
        ...interval,
        ...further.map((name) => formatNumber(scores[name] ?? NaN)),
      ],
    ];
  };
  return {
    head: [
      "Model",
      ...Object.values(SCORES),
      ...(isDetailed(validation) ? ["Interval score"] : []),
      ...further.map((name) => FAMILY_SCORES[name]),
    ],
    rows: [
      ...row(MODEL_NAMES.withBarriers, validation.withBarriers),
      ...row(MODEL_NAMES.withoutBarriers, validation.withoutBarriers),
      ...row("Plain regression", isDetailed(validation) ? validation.regression : null),
    ],
  };
}

function describeDesign(validation: CrossValidation, { distanceUnit }: Units): string {
  const scored = counted(validation.count, "observation");
  if (!isDetailed(validation)) return `${scored} held out, and predicted by fits that did not use them.`;
  const { heldOut, folds, side = NaN } = validation.design;
  if (heldOut === "holdout") return `The model was fitted once, and scored on a separate set of ${scored}.`;
  if (heldOut === "future")
    return `Each of ${counted(folds, "later period")} was predicted by a new fit to the times before it, which scores ${scored}.`;
  const dealt = {
    rows: "The observations were",
    blocks: `Square blocks of side ${[formatExactly(side), distanceUnit].filter(Boolean).join(" ")} were`,
    groups: "Whole groups of observations were",
    stations: "Whole stations were",
    times: "Whole times were",
  };
  const used = validation.predictions.fold.reduce((last, fold) => Math.max(last, fold), 0) + 1;
  const kept = (validation as QuickValidation).keepsChoices
    ? " The new fits kept the automatic choices of the full one, such as its smoothness."
    : "";
  const which =
    used === folds
      ? "Each fold was"
      : used === 1
        ? "To save time only one fold was"
        : `To save time only ${used} folds were each`;
  return `${dealt[heldOut]} split at random into ${folds} folds. ${which} held out and predicted by a new fit to the other ${folds - 1}, which scores ${scored}.${kept}`;
}

export function scoreNote(validation: CrossValidation, units: Units): string {
  const further = isDetailed(validation)
    ? " The interval score adds to the width a penalty for misses. Plain regression has no spatial effect."
    : "";
  const logScore =
    "logScore" in validation.withoutBarriers
      ? " The log score is minus the mean log of the predictive probability or density, and lower is better."
      : "";
  return (
    `${describeDesign(validation, units)} Lower is better for the root mean square error (RMSPE), the mean absolute ` +
    `error (MAPE) and the continuous ranked probability score (CRPS). Coverage and width are those of the 95% intervals.${further}${logScore}`
  );
}

/** Coverage within this of 95% is not worth remarking on, however many observations were scored. */
const COVERAGE_TOLERANCE = 0.02;
/** Errors whose ratio is within this of 1 are called equal. */
const ERROR_TOLERANCE = 0.02;

/** Two standard errors of the coverage of `count` independent intervals that are right. */
export const coverageMargin = (level: number, count: number): number =>
  2 * Math.sqrt((level * (1 - level)) / count);

/** The share of values inside their central interval of this probability. */
export const coverageAt = (pit: Float64Array, level: number): number =>
  pit.reduce((count, p) => count + Number(Math.abs(p - 0.5) <= level / 2), 0) / pit.length;

/** What the scores say, in a sentence each on errors, intervals and barriers. */
export function scoreFindings(validation: CrossValidation, { valueUnit }: Units): string[] {
  const { count, withBarriers, withoutBarriers } = validation;
  const { rmspe, coverage: plainCoverage } = withBarriers ?? withoutBarriers;
  // An interval of counts holds more than 95% even when it is right. Its randomised form does not.
  const scored = isDetailed(validation)
    ? (validation.predictions.withBarriers ?? validation.predictions.withoutBarriers)
    : undefined;
  const coverage = scored?.logScore ? coverageAt(scored.pit, 0.95) : plainCoverage;
  const ties = Math.abs(coverage - plainCoverage) > 1e-3 ? " when values on their ends count in part" : "";
  const amount = (value: number): string => [formatNumber(value), valueUnit].filter(Boolean).join(" ");
  const baseline = isDetailed(validation)
    ? `, against ${amount(validation.regression.rmspe)} with no spatial model`
    : "";
  const isOff = Math.abs(coverage - 0.95) > Math.max(COVERAGE_TOLERANCE, coverageMargin(0.95, count));
  const degree = Math.abs(coverage - 0.95) < 1.5 * COVERAGE_TOLERANCE ? "a little " : "";
  const verdict = !isOff
    ? "which is consistent with 95%"
    : coverage < 0.95
      ? `so they are ${degree}too narrow`
      : `so they are ${degree}wider than they need be`;
  const findings = [
    `On ${counted(count, "held-out observation")}, the root mean square error is ${amount(rmspe)}${baseline}.`,
    `The 95% intervals hold ${formatPercent(coverage)} of those observations${ties}, ${verdict}.`,
  ];
  if (!withBarriers) return findings;
  const change = rmspe / withoutBarriers.rmspe - 1;
  const effect = `${change < 0 ? "lower" : "higher"} by ${formatPercent(Math.abs(change), 0)} with the barriers than without them`;
  return [
    ...findings,
    `That error is ${Math.abs(change) > ERROR_TOLERANCE ? effect : "about the same without the barriers"}.`,
  ];
}
