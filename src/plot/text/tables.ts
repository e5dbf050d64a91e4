// Results as rows of text, which the report and the workbench show as tables.

import type { Estimate, Model } from "../../model/types.js";
import {
  centreOf,
  DIAGNOSTICS,
  distanceUnitOf,
  estimatesOf,
  squared,
  TRANSFORM_NAMES,
  type Units,
} from "./labels.js";
import { formatNumber, formatToStep } from "./numbers.js";

/** The first cell of each row is its heading. */
export interface Table {
  head: string[];
  rows: string[][];
}

const LINK_NAMES = {
  binomial: "logit",
  poisson: "log",
  "negative-binomial": "log",
  gamma: "log",
  tweedie: "log",
  student: undefined,
};

/** Digits down to a tenth of the standard deviation, and at least three. */
function estimateCells({ mean, sd, lower, upper }: Estimate, isChosen: boolean): string[] {
  if (sd === 0) return [formatNumber(mean), isChosen ? "chosen" : "fixed", ""];
  // Such a spread is rounding error, as in a direction that can take only two values.
  if (sd < 1e-9 * Math.abs(mean)) return [formatNumber(mean), "", ""];
  const text = (value: number): string =>
    sd < Math.abs(value) / 10 ? formatToStep(value, sd / 10) : formatNumber(value);
  const interval = Number.isNaN(lower + upper) ? "–" : `${text(lower)} to ${text(upper)}`;
  return [text(mean), formatNumber(sd, 2), interval];
}

/** The strengths are a few values that predictions average over, not a posterior distribution. */
function strengthCells({ mean, lower, upper }: Estimate): string[] {
  const [average, least, greatest] = [mean, lower, upper].map((value) => formatNumber(value, 2));
  return [average, "", lower < upper ? `averages ${least} to ${greatest}` : ""];
}

export function parameterTable(
  model: Pick<Model, "parameters" | "settings" | "chains">,
  units: Units,
): Table {
  const { parameters, settings, chains } = model;
  const distance = distanceUnitOf(settings, units);
  const variance =
    settings.transform || LINK_NAMES[settings.likelihood ?? "student"] ? undefined : squared(units.valueUnit);
  const meanings: Record<string, (string | undefined)[] | undefined> = {
    sigma2: ["partial sill", variance],
    tau2: ["nugget", variance],
    phi: ["decay", distance && `per ${distance}`],
    nu: ["smoothness"],
    range: [distance],
    longShare: [`the long-scale part's share of ${parameters.lastingShare ? "what changes" : "sigma2"}`],
    longRange: ["that part's range", distance],
    timeRange: ["the range in time", settings.time?.kind === "date" ? "days" : undefined],
    lastingShare: ["the share of sigma2 that is the same at all times"],
    lastingRange: ["that part's range", distance],
    anisotropyRatio: ["longest range over shortest"],
    anisotropyAngle: [`degrees anticlockwise from ${settings.surface === "sphere" ? "east" : "x"}`],
    df: ["degrees of freedom"],
    barrierStrength: ["0 ignores barriers"],
  };
  const label = (key: string, name: string): string => {
    const meaning = meanings[key]?.filter(Boolean).join(", ");
    return meaning ? `${name} (${meaning})` : name;
  };

  const diagnostics = (key: string): string[] => {
    if (!chains) return [];
    if (!Object.hasOwn(chains.diagnostics, key)) return ["", "", ""];
    const { rhat, essBulk, essTail } = chains.diagnostics[key];
    return [formatToStep(rhat, 0.001), formatToStep(essBulk, 1), formatToStep(essTail, 1)];
  };
  return {
    head: ["Parameter", centreOf(settings), "SD", "95% interval", ...(chains ? DIAGNOSTICS : [])],
    rows: estimatesOf(parameters)
      .filter(({ key }) => key !== "tau2" || !settings.likelihood)
      .map(({ key, name, estimate }) => [
        label(key, name),
        ...(key === "barrierStrength"
          ? strengthCells(estimate)
          : estimateCells(estimate, settings.chosen?.includes(key) ?? false)),
        ...diagnostics(key),
      ]),
  };
}

export function parameterNote({ settings, choice }: Pick<Model, "settings" | "choice">): string {
  const { transform, chosen, likelihood, time } = settings;
  const link = likelihood && LINK_NAMES[likelihood];
  return [
    `The partial sill is the variance of the field${likelihood ? "" : ", and the nugget that of the noise in one observation"}.`,
    link && `The field and the coefficients are on the ${link} scale.`,
    "Correlation is a function of phi × distance, and is weak beyond the range.",
    time && "The part of the field that changes is weakly correlated at lags beyond timeRange.",
    chosen?.length &&
      "A “chosen” value was picked from a list by how well it fits the data. The intervals leave out its uncertainty.",
    choice?.options.calibrate &&
      "Local calibration rescales the variances of predictions from place to place.",
    transform && `All are on the scale of the ${TRANSFORM_NAMES[transform]}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
