// What a fit's options come to, taken together.
import { InputError } from "../../errors.js";
import { smoothnessOf } from "../../covariance/families.js";
import { checkOptions, MCMC, type Caller } from "../options/index.js";
import type { FitOptions, Settings } from "../types.js";

export interface Plan extends Pick<Settings, "covariance" | "model" | "inference"> {
  nu: number | "auto";
}

const FEWEST_DRAWS = 20;

/** What a fit will do, with its defaults filled in; or why its options cannot go together. */
export function planOf(caller: Caller, options: FitOptions): Plan {
  checkOptions(caller, options);
  const { covariance = "matern", reference, fixed = {} } = options;
  const priors = typeof options.priors === "object" ? options.priors : {};
  const model = options.model ?? (reference ? "latent" : "response");
  const inference = options.inference ?? (model === "latent" || priors.nu ? "mcmc" : "grid");
  const conflicts: [unknown, string][] = [
    [reference && model !== "latent", "A reference set needs the latent model."],
    [
      model === "latent" && inference !== "mcmc",
      `The latent model is fitted by mcmc, and not by ${inference}.`,
    ],
    [priors.nu && inference !== "mcmc", `A prior on nu needs mcmc. For ${inference}, use nu "auto".`],
    [
      inference !== "mcmc" && MCMC.some((name) => options[name] !== undefined),
      `chains, draws and warmup need the inference to be mcmc, and it is ${inference}.`,
    ],
    [priors.nu && covariance !== "matern", "A prior on nu needs the Matérn covariance."],
    [priors.nu && typeof options.nu === "number", "nu cannot be both fixed and given a prior."],
    [
      inference === "mcmc" && (options.draws ?? Infinity) < FEWEST_DRAWS,
      `MCMC needs at least ${FEWEST_DRAWS} draws.`,
    ],
    [
      [fixed.sigma2, fixed.tau2, fixed.alpha].every((value) => value !== undefined),
      "Fix at most two of sigma2, tau2 and alpha, which is tau2 / sigma2.",
    ],
    [
      fixed.tau2 !== undefined && fixed.alpha !== undefined && fixed.tau2 * fixed.alpha === 0,
      "For no nugget, fix only one of tau2 and alpha at 0.",
    ],
    [fixed.alpha === 0 && priors.tau2, "tau2 cannot be both fixed, by an alpha of 0, and given a prior."],
    ...(["sigma2", "tau2", "phi"] as const).map((name): [unknown, string] => [
      fixed[name] !== undefined && priors[name],
      `${name} cannot be both fixed and given a prior.`,
    ]),
  ];
  const conflict = conflicts.find(([found]) => found);
  if (conflict) throw new InputError(conflict[1]);

  // A sampled nu starts from the best rung of the ladder.
  const auto = covariance === "matern" && (options.nu ?? "auto") === "auto";
  return { covariance, model, inference, nu: auto ? "auto" : smoothnessOf(covariance, options.nu) };
}
