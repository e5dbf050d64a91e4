// Runs each method on a study, and sets their scores side by side.
import { createCache, type CrossValidateOptions, type Observations } from "../../src/index.js";
import { scoreModel } from "../../src/model/validation/cross-validate.js";
import { mean } from "../../test/support/check.js";

export interface Finding {
  data: string;
  measure: string;
  auto?: number;
  paper?: number;
  noBarriers?: number;
  atMost?: number;
  atLeast?: number;
}

/** Without `test`, the options say how to cross-validate. */
export interface Split {
  train: Observations;
  test?: Observations;
}

export type Measures = Record<string, number>;
type Goal = Pick<Finding, "atMost" | "atLeast">;
/** A goal may depend on what the paper's method scored. */
export type Goals = Record<string, Goal | ((paper: number) => Goal)>;

export const AUTO_ONLY = Boolean(process.env.BORA_GP_AUTO_ONLY);

/** One finding for each measure that `goals` names. */
export async function compare(
  data: string,
  options: CrossValidateOptions,
  goals: Goals,
  measure: (options: CrossValidateOptions) => Promise<Measures>,
): Promise<Finding[]> {
  const hasBarriers = Boolean(options.barriers ?? options.domain);
  const auto = await measure(options);
  const paper = AUTO_ONLY ? undefined : await measure({ ...options, method: "paper" });
  const open =
    hasBarriers && !AUTO_ONLY
      ? await measure({ ...options, barriers: undefined, domain: undefined })
      : undefined;
  return Object.entries(goals).map(([name, goal]) => ({
    ...{ data, measure: name, auto: auto[name], paper: paper?.[name], noBarriers: open?.[name] },
    ...(typeof goal === "function" ? paper && goal(paper[name]) : goal),
  }));
}

/** Scores, averaged over the splits. */
export const scoresOn =
  (splits: Split[]) =>
  async (options: CrossValidateOptions): Promise<Measures> => {
    const shared = { ...options, cache: createCache() };
    const all = [];
    for (const { train, test } of splits)
      all.push((await scoreModel(train, { ...shared, holdout: test })).scores);
    const [RMSPE, CRPS, coverage] = ["rmspe", "crps", "coverage"].map((name) =>
      mean(all.map((one) => one[name])),
    );
    return { RMSPE, CRPS, coverage };
  };

export const rootMeanSquare = (errors: number[]): number =>
  Math.sqrt(mean(errors.map((error) => error * error)));
