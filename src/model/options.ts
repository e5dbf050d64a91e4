// The options that each function takes, and the values that each option may have.
import { checkNames, isObject } from "../checks.js";
import { InputError } from "../errors.js";
import { ORDERINGS } from "../graph/order.js";
import { FAMILIES, NU_RANGE, smoothnessOf, type Family } from "../covariance/table.js";
import type {
  CrossValidateOptions,
  DrawOptions,
  FitOptions,
  Fixed,
  PredictOptions,
  Priors,
  ProcessOptions,
  VariogramOptions,
} from "./types.js";

/** What is wanted of a value, when it is not that. */
type Check = (value: unknown) => string | undefined;

const anything: Check = () => undefined;
const wants =
  (wanted: string, test: (value: never) => boolean): Check =>
  (value) =>
    test(value as never) ? undefined : wanted;
const oneOf = (choices: readonly string[]): Check =>
  wants(`one of ${choices.join(", ")}`, (value) => choices.includes(value));
const whole = (least: number, most = 1e7): Check =>
  wants(
    `a whole number from ${least} to ${most.toLocaleString("en-US")}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );
const isPositive = (value: number): boolean => Number.isFinite(value) && value > 0;
const isPair = (value: unknown): value is [number, number] => Array.isArray(value) && value.length === 2;
const positive = wants("a number above 0", isPositive);
const notNegative = wants("a number, 0 or more", (value) => value === 0 || isPositive(value));
const listOf = (wanted: string, test: (value: number) => boolean): Check =>
  wants(
    wanted,
    (value: number[]) =>
      Array.isArray(value) && value.length <= 1000 && value.every((one) => Number.isFinite(one) && test(one)),
  );
const range = (least: number, most: number): Check =>
  wants(
    `[low, high] with low < high, both ${most < Infinity ? `from ${least} to ${most}` : "above 0"}`,
    (value: number[]) =>
      isPair(value) &&
      value.every(isPositive) &&
      least <= value[0] &&
      value[0] < value[1] &&
      value[1] <= most,
  );
const inverseGamma = wants(
  "[shape, scale], both above 0",
  (value: number[]) => isPair(value) && value.every(isPositive),
);

const PRIORS: Record<keyof Priors, Check> = {
  sigma2: inverseGamma,
  tau2: inverseGamma,
  phi: range(0, Infinity),
  nu: range(...NU_RANGE),
};
const FIXED: Record<keyof Fixed, Check> = {
  sigma2: positive,
  tau2: notNegative,
  alpha: notNegative,
  phi: positive,
};

type Name =
  | keyof (FitOptions &
      PredictOptions &
      ProcessOptions &
      DrawOptions &
      VariogramOptions &
      CrossValidateOptions)
  | "at"
  | "beta";

const OPTIONS: Record<Name, Check> = {
  threads: anything,
  signal: wants("an AbortSignal", (value: AbortSignal) => typeof value.throwIfAborted === "function"),
  onProgress: wants("a function", (value) => typeof value === "function"),
  barriers: anything,
  domain: anything,
  neighbors: whole(1),
  order: oneOf(ORDERINGS),
  reverse: wants("true or false", (value) => typeof value === "boolean"),
  onBarrier: oneOf(["snap", "drop", "error"]),
  graph: anything,
  cache: anything,
  at: anything,
  covariance: oneOf(FAMILIES),
  nu: anything,
  priors: (value) => (value === "variogram" ? undefined : checkPart("priors", value, PRIORS)),
  fixed: (value) => checkPart("fixed", value, FIXED),
  model: oneOf(["response", "latent"]),
  inference: oneOf(["grid", "mcmc", "ml", "reml"]),
  reference: anything,
  chains: whole(1, 64),
  draws: whole(1),
  warmup: whole(0),
  seed: wants("a whole number", Number.isSafeInteger),
  metadata: anything,
  sets: anything,
  of: oneOf(["y", "mean", "w"]),
  clamp: wants(
    "[low, high] with low ≤ high, where either may be null",
    (value: (number | null)[]) =>
      isPair(value) &&
      value.every((bound) => bound == null || typeof bound === "number") &&
      (value[0] ?? -Infinity) <= (value[1] ?? Infinity),
  ),
  quantiles: listOf("a list of probabilities strictly between 0 and 1", (value) => value > 0 && value < 1),
  exceedance: listOf("a list of numbers", () => true),
  sigma2: positive,
  tau2: notNegative,
  phi: positive,
  beta: anything,
  bins: whole(1, 1000),
  cutoff: positive,
  folds: whole(2),
  blocks: positive,
  holdout: anything,
};

const RUN: Name[] = ["threads", "signal", "onProgress"];
const GRAPH: Name[] = [
  "barriers",
  "domain",
  "neighbors",
  "order",
  "reverse",
  "onBarrier",
  "graph",
  "cache",
  ...RUN,
];
const PROCESS: Name[] = ["sigma2", "tau2", "phi", "nu", "covariance", ...GRAPH];
export const MCMC = ["chains", "draws", "warmup"] as const;
const FIT: Name[] = [
  "covariance",
  "nu",
  "priors",
  "fixed",
  "model",
  "reference",
  "inference",
  ...MCMC,
  "seed",
  "metadata",
  ...GRAPH,
];

const TAKES = {
  fit: FIT,
  fitGroups: FIT,
  crossValidate: ["folds", "blocks", "holdout", "clamp", ...FIT],
  // These two answer for the fit or the process that has the same options, so they take all of those.
  neighbors: ["at", ...FIT, "sigma2", "tau2", "phi"],
  insideBarriers: [...FIT, "sigma2", "tau2", "phi"],
  variogram: ["bins", "cutoff", "covariance", "nu", ...RUN],
  logLikelihood: ["beta", ...PROCESS],
  covariance: ["sets", ...PROCESS],
  simulate: ["draws", "seed", ...PROCESS],
  "model.predict": ["of", "clamp", "quantiles", "exceedance", "sets", ...RUN],
  "model.simulate": ["draws", "seed", "of", "clamp", ...RUN],
  "model.neighbors": RUN,
  "model.correlation": RUN,
} satisfies Record<string, Name[]>;

export type Caller = keyof typeof TAKES;

/** For an option that belongs to another step of the work. */
function adviceFor(caller: Caller): Record<string, string> {
  const each = (names: Name[], say: (name: Name) => string): string[][] =>
    names.map((name) => [name, say(name)]);
  if (caller.startsWith("model."))
    return Object.fromEntries(each(FIT, () => "A model keeps the options of its fit."));
  if (!TAKES[caller].includes("fixed")) return {};
  return Object.fromEntries([
    ...each(TAKES["model.predict"], () => "Give it to model.predict."),
    ...each(["sigma2", "tau2", "phi"], (name) => `To hold it fixed, give fixed: { ${name} }.`),
  ]);
}

function checkPart(name: string, given: unknown, checks: Record<string, Check>): string | undefined {
  if (!isObject(given)) return "an object";
  checkNames(name, given, Object.keys(checks));
  checkValues(given, checks, `${name}.`);
  return undefined;
}

function checkValues(given: object, checks: Record<string, Check>, prefix: string): void {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const wanted = value === null && checks[name] !== anything ? "given or left out" : checks[name](value);
    const found =
      wanted &&
      (typeof value === "object" || typeof value === "string" ? JSON.stringify(value) : String(value));
    if (wanted) throw new InputError(`${prefix}${name} must be ${wanted}; found ${found?.slice(0, 80)}.`);
  }
}

export function checkOptions(caller: Caller, options: object): void {
  checkNames(caller, options, TAKES[caller], adviceFor(caller));
  checkValues(options, OPTIONS, "");
}

/** The covariance that the building blocks are given. */
export function processOf(
  caller: Caller,
  options: ProcessOptions,
): {
  family: Family;
  nu: number;
  phi: number;
  sigma2: number;
  tau2: number;
} {
  checkOptions(caller, options);
  const { covariance: family = "matern", sigma2, phi, tau2 = 0 } = options;
  if (sigma2 === undefined || phi === undefined)
    throw new InputError("The options must give sigma2 and phi.");
  return { family, nu: smoothnessOf(family, options.nu), phi, sigma2, tau2 };
}
