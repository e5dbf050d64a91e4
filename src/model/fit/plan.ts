// What a fit's options come to, taken together.
import { smoothnessOf } from "../../covariance/families.js";
import { TIME_PARAMETERS } from "../../covariance/time.js";
import { InputError, optionName } from "../../errors.js";
import { RESPONSE_FAMILIES } from "../../likelihood/families/index.js";
import { AUTO_OPTIONS } from "../auto/plan.js";
import { familyNameOf } from "../input/response.js";
import { checkOptions, MCMC, methodOf, type Caller } from "../options/index.js";
import type { FitOptions, Settings } from "../types.js";

export interface Plan extends Pick<Settings, "method" | "covariance" | "model" | "inference" | "likelihood"> {
  nu: number | "auto";
}

const MIN_DRAWS = 20;
/** The automatic method orders the sites and finds their neighbours in its own way. */
const PAPER_OPTIONS = ["order", "reverse", "graph", "reference"] as const;

/** Whether options conflict, the option to blame, and the message. */
type Conflict = [found: unknown, option: string, message: string];

/** What a fit will do, with its defaults filled in; or why its options cannot go together. */
export function planOf(caller: Caller, options: FitOptions): Plan {
  checkOptions(caller, options);
  const { covariance = "matern", reference } = options;
  const method = methodOf(options);
  const hasNuPrior = typeof options.priors === "object" && options.priors.nu;
  const likelihood = familyNameOf(options);
  const model = options.model ?? (reference || likelihood ? "latent" : "response");
  const inference =
    options.inference ?? ((model === "latent" && !likelihood) || hasNuPrior ? "mcmc" : "grid");
  const settings = { method, covariance, model, inference, likelihood };

  const conflict = [
    ...likelihoodConflicts(settings, options),
    ...timeConflicts(settings, options),
    ...methodConflicts(settings, options),
    ...modelConflicts(settings, options),
  ].find(([found]) => found);
  if (conflict) throw new InputError(conflict[2], { option: conflict[1] });

  // A sampled nu starts from the value that "auto" chooses.
  const isChosen = covariance === "matern" && (options.nu ?? "auto") === "auto";
  return { ...settings, nu: isChosen ? "auto" : smoothnessOf(covariance, options.nu) };
}

/** A response family has no nugget and a link of its own, and its field is at the observed sites. */
function likelihoodConflicts({ likelihood, model }: Omit<Plan, "nu">, options: FitOptions): Conflict[] {
  const { fixed = {}, priors } = options;
  const gaussianOnly: [unknown, string, unknown?][] = [
    [model === "response", "model", "response"],
    [options.reference, "reference"],
    [options.errorSd, "errorSd"],
    [options.transform, "transform"],
    [priors === "variogram", "priors", "variogram"],
    [typeof priors === "object" && priors.tau2, "priors.tau2"],
  ];
  const named = optionName("likelihood", likelihood);
  return [
    [
      options.trials && likelihood !== "binomial",
      "trials",
      `${optionName("trials")} needs ${optionName("likelihood", "binomial")}.`,
    ],
    [
      likelihood && (fixed.tau2 ?? fixed.alpha) !== undefined,
      "fixed",
      `With ${named} there is no nugget, so neither tau2 nor alpha can be fixed.`,
    ],
    ...gaussianOnly.map(([isGiven, option, value]): Conflict => [
      likelihood && isGiven,
      option,
      `${optionName(option, value)} needs the Gaussian likelihood, and cannot go with ${named}.`,
    ]),
  ];
}

function timeConflicts({ method }: Omit<Plan, "nu">, options: FitOptions): Conflict[] {
  const { spaceTime, fixed = {} } = options;
  const named = optionName("spaceTime");
  const refusal = (what: string): string =>
    `${what} belongs to the paper's method, which has no time. Leave it out, or ${named}.`;
  return [
    [
      spaceTime && method === "paper",
      "method",
      `The paper's method has no time: ${named} needs ${optionName("method", "auto")}.`,
    ],
    ...PAPER_OPTIONS.map((name): Conflict => [spaceTime && options[name], name, refusal(optionName(name))]),
    [spaceTime && options.priors === "variogram", "priors", refusal(optionName("priors", "variogram"))],
    ...TIME_PARAMETERS.map((name): Conflict => [
      !spaceTime && fixed[name] !== undefined,
      "fixed",
      `A fixed ${name} needs ${named}.`,
    ]),
  ];
}

function methodConflicts({ method, model, likelihood }: Omit<Plan, "nu">, options: FitOptions): Conflict[] {
  const needs = (option: string, other: string, value?: string): string =>
    `${optionName(option, value)} needs ${optionName("method", other)}.`;
  const responseOnly = "applies only to the response model with the Gaussian likelihood";
  const hasLogLink = likelihood && RESPONSE_FAMILIES[likelihood].link === "log";
  const implied = options.method ? "" : " Without that, the other options given select the paper's method.";
  return method === "paper"
    ? AUTO_OPTIONS.map((name) => [options[name] !== undefined, name, needs(name, "auto") + implied])
    : [
        ...PAPER_OPTIONS.map((name): Conflict => [options[name], name, needs(name, "paper")]),
        [
          model === "latent" && options.poolRadius && options.poolRadius !== "auto",
          "poolRadius",
          `${optionName("poolRadius")} ${responseOnly}.`,
        ],
        [
          model === "latent" && options.calibrate === true && !hasLogLink,
          "calibrate",
          `${optionName("calibrate")} ${responseOnly}, and to the likelihoods with a log link.`,
        ],
      ];
}

function modelConflicts({ covariance, model, inference }: Omit<Plan, "nu">, options: FitOptions): Conflict[] {
  const { reference, fixed = {} } = options;
  const priors = typeof options.priors === "object" ? options.priors : {};
  return [
    [reference && model !== "latent", "reference", "A reference set needs the latent model."],
    [
      priors.nu && inference !== "mcmc",
      "priors.nu",
      `A prior on nu needs mcmc. For ${inference}, use ${optionName("nu", "auto")}.`,
    ],
    ...MCMC.map((name): Conflict => [
      inference !== "mcmc" && options[name] !== undefined,
      name,
      `${optionName(name)} needs the inference to be mcmc, and it is ${inference}.`,
    ]),
    [priors.nu && covariance !== "matern", "priors.nu", "A prior on nu needs the Matérn covariance."],
    [priors.nu && typeof options.nu === "number", "nu", "nu cannot be both fixed and given a prior."],
    [
      inference === "mcmc" && (options.draws ?? Infinity) < MIN_DRAWS,
      "draws",
      `MCMC needs at least ${MIN_DRAWS} draws.`,
    ],
    [
      [fixed.sigma2, fixed.tau2, fixed.alpha].every((value) => value !== undefined),
      "fixed",
      "Fix at most two of sigma2, tau2 and alpha, which is tau2 / sigma2.",
    ],
    [
      fixed.tau2 !== undefined && fixed.alpha !== undefined && fixed.tau2 * fixed.alpha === 0,
      "fixed",
      "For no nugget, fix only one of tau2 and alpha at 0.",
    ],
    [
      fixed.alpha === 0 && priors.tau2,
      "fixed",
      "tau2 cannot be both fixed, by an alpha of 0, and given a prior.",
    ],
    ...(["sigma2", "tau2", "phi"] as const).map((name): Conflict => [
      fixed[name] !== undefined && priors[name],
      "fixed",
      `${name} cannot be both fixed and given a prior.`,
    ]),
  ];
}
