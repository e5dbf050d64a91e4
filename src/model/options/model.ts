// The options that define the model: its covariance, its priors and the parameters that are known.
import { FAMILIES, NU_RANGE } from "../../covariance/families.js";
import { TRANSFORMS, type Transform } from "../../predict/transform.js";
import * as kinds from "./kinds.js";
import { FIT_COMMANDS, FIT_FUNCTIONS, FOR_FITTING, type OptionTable, PROCESS_FUNCTIONS } from "./spec.js";

const MODEL = { ...FOR_FITTING, group: "Model" } as const;
const COVARIANCE = {
  functions: [...FIT_FUNCTIONS, ...PROCESS_FUNCTIONS, "variogram"],
  commands: [...FIT_COMMANDS, "variogram"],
  group: "Model",
} as const;
const PRIOR = { ...MODEL, conflicts: ["priors"], impliesPaper: true } as const;
const KNOWN_PARAMETER = { functions: [...PROCESS_FUNCTIONS, "neighbors", "insideBarriers"] } as const;

const inverseGamma = kinds.pair("A,B", kinds.positive, "the shape and the scale, both above 0");
const smoothness = kinds.between(...NU_RANGE);

export const MODEL_OPTIONS = {
  covariance: {
    ...COVARIANCE,
    kind: kinds.choice(FAMILIES),
    help: "the covariance family (default: matern)",
    field: {
      label: "Covariance",
      choices: { matern: "Matérn", exponential: "Exponential", spherical: "Spherical", gaussian: "Gaussian" },
    },
    impliesPaper: true,
  },
  nu: {
    ...COVARIANCE,
    kind: kinds.checkedOnUse(kinds.orAuto(smoothness)),
    help: "the Matérn smoothness, from 0.1 to 5 (default: auto)",
    helpFor: { variogram: "the Matérn smoothness of the curve; not auto (default: 1)" },
    field: {
      label: "Smoothness nu",
      unset: "auto",
      disabledWhen: (typed) => !["", "matern"].includes(typed("covariance")),
    },
    impliesPaper: true,
  },
  "priors.sigma2": {
    ...PRIOR,
    flag: "prior-sigma2",
    kind: inverseGamma,
    help: "inverse gamma prior of the partial sill: shape and scale",
  },
  "priors.tau2": {
    ...PRIOR,
    flag: "prior-tau2",
    kind: inverseGamma,
    help: "inverse gamma prior of the nugget: shape and scale",
  },
  "priors.phi": {
    ...PRIOR,
    flag: "prior-phi",
    kind: kinds.range(kinds.positive),
    help: "uniform prior of the decay",
  },
  "priors.nu": {
    ...PRIOR,
    flag: "prior-nu",
    kind: kinds.range(smoothness),
    help: "uniform prior of the smoothness, sampled by MCMC",
  },
  priors: {
    ...MODEL,
    kind: { ...kinds.choice(["variogram"]), wanted: 'an object, or "variogram"', wantedAsText: "variogram" },
    help: "set the priors from the variogram, as the paper does",
    impliesPaper: true,
  },
  fixed: {
    ...MODEL,
    kind: kinds.record({
      sigma2: kinds.positive,
      tau2: kinds.notNegative,
      alpha: kinds.notNegative,
      phi: kinds.positive,
      timeRange: kinds.positive,
      lastingShare: kinds.numeric("a number from 0 to below 1", (value) => value >= 0 && value < 1),
      lastingRange: kinds.positive,
    }),
    help: "hold sigma2, tau2, alpha (tau2 / sigma2) or phi fixed, as in phi=0.003,alpha=0.01; in time, also timeRange, lastingShare or lastingRange",
    impliesPaper: true,
  },
  model: {
    ...MODEL,
    kind: kinds.choice(["response", "latent"]),
    help: "the model (default: response; latent with a reference set or a likelihood that is not Gaussian)",
    impliesPaper: true,
  },
  reference: {
    ...MODEL,
    kind: kinds.file,
    help: "the latent model's reference set (default: the observed sites)",
    impliesPaper: true,
  },
  errorSd: {
    ...MODEL,
    functions: [...FIT_FUNCTIONS, "variogram"],
    kind: kinds.numberColumn,
    help: "the known standard deviation of each observation's error, added to the nugget",
    field: { label: "Known error sd", unset: "None" },
  },
  transform: {
    ...MODEL,
    functions: [...FIT_FUNCTIONS, "variogram"],
    commands: [...FIT_COMMANDS, "variogram"],
    kind: kinds.choice(Object.keys(TRANSFORMS) as Transform[]),
    help: "fit on this scale; predictions are on the data's",
    field: { label: "Transform", unset: "None", choices: { log: "Logarithm", sqrt: "Square root" } },
  },
  metadata: { functions: FIT_FUNCTIONS, kind: kinds.anything },
  sigma2: { ...KNOWN_PARAMETER, kind: kinds.positive },
  tau2: { ...KNOWN_PARAMETER, kind: kinds.notNegative },
  phi: { ...KNOWN_PARAMETER, kind: kinds.positive },
  beta: { functions: ["logLikelihood"], kind: kinds.anything },
} satisfies OptionTable;
