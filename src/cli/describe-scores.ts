// The scores of a cross-validation, as text for people to read.
import { counted } from "../errors.js";
import type {
  ByModel,
  DetailedCrossValidation,
  DetailedScores,
  DistanceClass,
  ValidationDesign,
} from "../model/validation/types.js";
import * as words from "../plot/text/labels.js";
import { aligned, figure } from "./describe.js";

const MODELS = { ...words.CONTENDERS, regression: "Plain regression" };
const SCORES = { ...words.SCORES, intervalScore: "Interval score", ...words.FAMILY_SCORES };
const SCORES_BY_CLASS = ["rmspe", "crps", "coverage"] as const;

function scoreRows(byModel: ByModel<DetailedScores>, names: readonly (keyof DetailedScores)[]): string[][] {
  const models = [byModel.withBarriers ?? [], byModel.withoutBarriers, byModel.regression].flat();
  return names
    .filter((name) => name in byModel.regression)
    .map((name) => [SCORES[name], ...models.map((scores) => figure(scores[name] ?? NaN))]);
}

/** One class would only repeat the overall scores. */
function breakdown(title: string, classes: DistanceClass[] | null): string[][] {
  if (!classes || classes.length < 2) return [];
  const rows = classes.flatMap((one, k) => {
    const { from, to, count } = one;
    const span = k === 0 ? `up to ${to}` : to === Infinity ? `over ${from}` : `${from} to ${to}`;
    const scores = scoreRows(one, SCORES_BY_CLASS).map(([name, ...cells]) => [`    ${name}`, ...cells]);
    return [[`  ${span} (${counted(count, "row")})`], ...scores];
  });
  return [[], [title], ...rows];
}

function describeDesign({ heldOut, folds, side }: ValidationDesign): string {
  if (heldOut === "holdout") return "";
  const units = {
    rows: "single rows",
    blocks: `blocks of side ${side}`,
    groups: "whole groups",
    stations: "whole stations",
    times: "whole times",
    future: "later times, each predicted from those before it",
  };
  return `, in ${counted(folds, "fold")} of ${units[heldOut]}`;
}

export function describeScores(result: Omit<DetailedCrossValidation, "predictions">): string {
  const { withBarriers, withoutBarriers, regression } = MODELS;
  const table = aligned([
    ["", ...(result.withBarriers ? [withBarriers] : []), withoutBarriers, regression],
    ...scoreRows(result, Object.keys(SCORES) as (keyof DetailedScores)[]),
    ...breakdown("By distance to the data", result.byDistanceToData),
    ...breakdown("By distance to barriers", result.byDistanceToBarriers),
  ]);
  return `${counted(result.count, "observation")} held out${describeDesign(result.design)}\n\n${table}`;
}
