// The names of results, which the terminal, the report and the workbench share.
import { counted } from "../../errors.js";
import { timeSpan } from "../../io/time/times.js";
import type { Estimate, ModelParameters, Settings } from "../../model/types.js";
import type { Scores } from "../../model/validation/types.js";

export interface Units {
  /** The unit of the response, such as "psu". */
  valueUnit?: string;
  /** The unit of planar coordinates, such as "m". On the sphere, distances are kilometres. */
  distanceUnit?: string;
}

export const distanceUnitOf = ({ surface }: Settings, { distanceUnit }: Units): string | undefined =>
  surface === "sphere" ? "km" : distanceUnit;

export const withUnit = (name: string, unit?: string): string =>
  unit && !name.includes(`(${unit})`) && !name.includes(`[${unit}]`) ? `${name} (${unit})` : name;

export const squared = (unit?: string): string | undefined =>
  unit && (/^[\p{L}°%‰]+$/u.test(unit) ? `${unit}²` : `(${unit})²`);

export const SCORES: Record<keyof Scores, string> = {
  rmspe: "RMSPE",
  mape: "MAPE",
  crps: "CRPS",
  coverage: "Coverage",
  width: "Width",
};
/** The scores that only some likelihoods have. */
export const FAMILY_SCORES = { logScore: "Log score", brier: "Brier score" };
/** The two models of a comparison: in full for the terminal, and briefly for tables and charts. */
export const CONTENDERS = { withBarriers: "BORA-GP (barriers)", withoutBarriers: "NNGP (no barriers)" };
export const MODEL_NAMES = { withBarriers: "With barriers", withoutBarriers: "Without barriers" };
export const DIAGNOSTICS = ["R-hat", "Bulk ESS", "Tail ESS"];
export const TRANSFORM_NAMES = { log: "logarithm", sqrt: "square root" };

/** The titles of maps' legends. `name` is the response's, with its unit. */
export const MAP_LABELS = {
  observed: (name: string) => `Observed ${name}`,
  mean: (name: string) => `Mean of ${name}`,
  sd: (name: string) => `Standard deviation of ${name}`,
  lower: (name: string) => `2.5% quantile of ${name}`,
  upper: (name: string) => `97.5% quantile of ${name}`,
  difference: (unit?: string) => withUnit("Mean with barriers minus mean without", unit),
  residual: (unit?: string) => withUnit("Observed minus predicted", unit),
};

export const DATED_BARRIER_LABEL = "barrier at this time";
export const QUANTILE_RESIDUAL_LABEL = "Randomised quantile residual";

/** The heading of an estimate's `mean`. */
export const centreOf = ({ inference }: Settings): string =>
  inference === "grid" || inference === "mcmc" ? "Mean" : "Estimate";

/** Each parameter that the model has, with its key among the chains. The coefficients come last. */
export function estimatesOf(
  parameters: ModelParameters,
): { key: string; name: string; estimate: Estimate }[] {
  const { beta, sigma2, tau2, phi, nu, ...others } = parameters;
  return [
    ...Object.entries({ sigma2, tau2, phi, nu, ...others }).flatMap(([name, estimate]) =>
      estimate ? { key: name, name, estimate } : [],
    ),
    ...Object.entries(beta).map(([name, estimate]) => ({ key: `beta.${name}`, name, estimate })),
  ];
}

const FAMILY_NAMES = {
  matern: "Matérn",
  exponential: "exponential",
  spherical: "spherical",
  gaussian: "Gaussian",
};
const LIKELIHOOD_NAMES = {
  binomial: "binomial",
  poisson: "Poisson",
  "negative-binomial": "negative binomial",
  gamma: "gamma",
  tweedie: "Tweedie",
  student: "Student's t",
};
const INFERENCE_NAMES = {
  grid: "posterior by grid",
  mcmc: "posterior by MCMC",
  ml: "maximum likelihood",
  reml: "restricted maximum likelihood",
};

const METHOD_NAMES = { auto: "Automatic method", paper: "The paper's method" };

/** What was fitted, in one line that starts with the method.  */
export const fitLine = (settings: Settings): string =>
  [METHOD_NAMES[settings.method ?? "paper"], ...describeFit(settings)].join(" · ");

/** What was fitted, as a list of short phrases. */
export function describeFit(settings: Settings): string[] {
  const { observations, neighbors, covariance, model, inference, transform, likelihood, time } = settings;
  return [
    counted(observations, "observation"),
    ...(time ? [`${counted(time.count, "time")}, ${timeSpan(time.kind, time.first, time.last)}`] : []),
    counted(neighbors, "neighbour"),
    `${FAMILY_NAMES[covariance]} covariance`,
    likelihood ? `${LIKELIHOOD_NAMES[likelihood]} likelihood` : `${model} model`,
    ...(transform ? [`fitted to the ${TRANSFORM_NAMES[transform]}`] : []),
    INFERENCE_NAMES[inference],
  ];
}
