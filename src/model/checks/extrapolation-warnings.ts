// The findings about some predictions, in words.
import { optionName, rounded } from "../../errors.js";
import type { Findings, Flagged } from "./extrapolation.js";
import type { Range } from "./observed-ranges.js";

/** Negative means are many when they are at least this number, and this share of the predictions. */
const MANY_NEGATIVE = { count: 3, share: 0.01 };

/** Names some targets: by their rows, or as cells of a grid. */
export type TargetNamer = (flagged: Pick<Flagged, "count" | "rows">) => string;

function span([low, high]: Range): string {
  return rounded(low) === rounded(high) ? rounded(low) : `${rounded(low)} to ${rounded(high)}`;
}

function farWarnings({ surface, near, far, farAndCutOff }: Findings, named: TargetNamer): string[] {
  const unit = surface === "sphere" ? " km" : "";
  if (near === 0 && far.count + farAndCutOff.count > 0) {
    const nearest = Math.min(far.range[0], farAndCutOff.range[0]);
    const causes =
      surface === "sphere"
        ? "that their longitude and latitude columns are not swapped, and are in degrees"
        : "that they are in the same units and coordinate system as the observations, and that x and y are not swapped";
    return [
      `Every target is far from all the data: the nearest is ${rounded(nearest)}${unit} away. Check ${causes}.`,
    ];
  }
  if (far.count === 0) return [];
  return [
    `The data say little about ${named(far)}, at a distance of ${span(far.range)}${unit} from the nearest observation. ` +
      `Use ${optionName("diagnostics", true)} to see where predictions rest on data.`,
  ];
}

function meanWarnings({ means, predicted }: Findings, named: TargetNamer): string[] {
  if (!means) return [];
  const { observed, outside, negative } = means;
  const warnings: string[] = [];
  if (outside.count > 0) {
    warnings.push(
      `The mean is far outside the observed range, ${span(observed)}, at ${named(outside)}: ${span(outside.range)}. ` +
        `The model overshoots there. Check for outliers, or bound the predictions with ${optionName("clamp")}.`,
    );
  }
  if (negative.count >= Math.max(MANY_NEGATIVE.count, MANY_NEGATIVE.share * predicted)) {
    warnings.push(
      `No observation is negative, but the mean is negative at ${named(negative)}, down to ${rounded(negative.range[0])}. ` +
        `If negative values are impossible, fit with ${optionName("transform", observed[0] > 0 ? "log" : "sqrt")}, ` +
        `or bound the predictions with ${optionName("clamp", [0, null])}.`,
    );
  }
  return warnings;
}

export function findingWarnings(findings: Findings, named: TargetNamer): string[] {
  const covariates = findings.covariates
    .filter(({ outside }) => outside.count > 0)
    .map(
      ({ name, observed, outside }) =>
        `The covariate "${name}" is far outside its fitted range, ${span(observed)}, at ${named(outside)}: ` +
        `${span(outside.range)}. The regression is extrapolated there. Check its unit, and for codes that mean missing.`,
    );
  const warnings = [...farWarnings(findings, named), ...covariates, ...meanWarnings(findings, named)];
  if (findings.hasNegativePivot) {
    warnings.push(
      "The covariance matrix of some targets' neighbours is not positive definite to working precision, so their " +
        `predictions may be wrong. Allow a nugget (tau2), or lower ${optionName("nu")}.`,
    );
  }
  return warnings;
}
