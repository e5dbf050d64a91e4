// What results are called: the same on the terminal, in the report and on the page.
import { counted } from "../../errors.js";
import type { Estimate, ModelParameters, Scores, Settings } from "../../model/types.js";

export const SCORES: Record<keyof Scores, string> = {
  rmspe: "RMSPE",
  mape: "MAPE",
  crps: "CRPS",
  coverage: "Coverage",
  width: "Width",
};
export const CONTENDERS = { withBarriers: "BORA-GP (barriers)", withoutBarriers: "NNGP (no barriers)" };
export const DIAGNOSTICS = ["R-hat", "Bulk ESS", "Tail ESS"];

/** The heading of an estimate's `mean`. */
export const centreOf = ({ inference }: Settings): string =>
  inference === "grid" || inference === "mcmc" ? "Mean" : "Estimate";

/** Each parameter that the model has, with its key among the chains. */
export function estimatesOf({
  beta,
  sigma2,
  tau2,
  phi,
  nu,
}: ModelParameters): { key: string; name: string; estimate: Estimate }[] {
  return [
    ...Object.entries({ sigma2, tau2, phi, nu }).flatMap(([name, estimate]) =>
      estimate ? { key: name, name, estimate } : [],
    ),
    ...Object.entries(beta).map(([name, estimate]) => ({ key: `beta.${name}`, name, estimate })),
  ];
}

const FAMILIES = {
  matern: "Matérn",
  exponential: "exponential",
  spherical: "spherical",
  gaussian: "Gaussian",
};
const METHODS = {
  grid: "posterior by grid",
  mcmc: "posterior by MCMC",
  ml: "maximum likelihood",
  reml: "restricted maximum likelihood",
};

/** What was fitted, in a few words each. */
export function describeFit({ observations, neighbors, covariance, model, inference }: Settings): string[] {
  return [
    counted(observations, "observation"),
    counted(neighbors, "neighbour"),
    `${FAMILIES[covariance]} covariance`,
    `${model} model`,
    METHODS[inference],
  ];
}
