// Results as rows of text, for the report and the workbench to set as tables.
import { counted } from "../../errors.js";
import type { CrossValidation, Estimate, Model, Scores, Settings } from "../../model/types.js";
import { squared } from "../charts/chart.js";
import { formatNumber, formatToStep } from "./numbers.js";
import { centreOf, CONTENDERS, DIAGNOSTICS, estimatesOf, SCORES } from "./labels.js";

/** The first cell of each row is its heading. */
export interface Table {
  head: string[];
  rows: string[][];
}

export interface Units {
  /** The unit of the response, such as "psu". */
  valueUnit?: string;
  /** The unit of planar coordinates, such as "m". On the sphere, distances are kilometres. */
  distanceUnit?: string;
}

export function distanceUnitOf({ surface }: Settings, { distanceUnit }: Units): string | undefined {
  return surface === "sphere" ? "km" : distanceUnit;
}

/** Digits down to a tenth of the standard deviation, and at least three. */
function estimateCells({ mean, sd, lower, upper }: Estimate): string[] {
  if (sd === 0) return [formatNumber(mean), "fixed", ""];
  const text = (value: number): string =>
    sd < Math.abs(value) / 10 ? formatToStep(value, sd / 10) : formatNumber(value);
  const interval = Number.isNaN(lower + upper) ? "–" : `${text(lower)} to ${text(upper)}`;
  return [text(mean), formatNumber(sd, 2), interval];
}

export function parameterTable(
  model: Pick<Model, "parameters" | "settings" | "chains">,
  units: Units,
): Table {
  const { parameters, settings, chains } = model;
  const distance = distanceUnitOf(settings, units);
  const meanings: Record<string, (string | undefined)[] | undefined> = {
    sigma2: ["partial sill", squared(units.valueUnit)],
    tau2: ["nugget", squared(units.valueUnit)],
    phi: ["decay", distance && `per ${distance}`],
    nu: ["smoothness"],
  };
  const label = (key: string, name: string): string =>
    meanings[key] ? `${name} (${meanings[key].filter(Boolean).join(", ")})` : name;

  const diagnostics = (key: string): string[] => {
    if (!chains) return [];
    if (!Object.hasOwn(chains.diagnostics, key)) return ["", "", ""];
    const { rhat, essBulk, essTail } = chains.diagnostics[key];
    return [formatToStep(rhat, 0.001), formatToStep(essBulk, 1), formatToStep(essTail, 1)];
  };
  return {
    head: ["Parameter", centreOf(settings), "SD", "95% interval", ...(chains ? DIAGNOSTICS : [])],
    rows: estimatesOf(parameters).map(({ key, name, estimate }) => [
      label(key, name),
      ...estimateCells(estimate),
      ...diagnostics(key),
    ]),
  };
}

export function scoreTable({ withBarriers, withoutBarriers }: CrossValidation): Table {
  const cells = ({ rmspe, mape, crps, coverage, width }: Scores): string[] => [
    ...[rmspe, mape, crps].map((score) => formatNumber(score)),
    `${(100 * coverage).toFixed(1)}%`,
    formatNumber(width),
  ];
  const nngp = [CONTENDERS.withoutBarriers, ...cells(withoutBarriers)];
  return {
    head: ["Model", ...Object.values(SCORES)],
    rows: withBarriers ? [[CONTENDERS.withBarriers, ...cells(withBarriers)], nngp] : [nngp],
  };
}

export function scoreNote({ count }: CrossValidation): string {
  return (
    `${counted(count, "observation")}, each predicted without its own value. Lower is better for the root mean ` +
    `square error (RMSPE), the mean absolute error (MAPE) and the continuous ranked probability score (CRPS). ` +
    `Coverage and width are those of the 95% intervals.`
  );
}
