// The options that say how observations arise from the field, and those of a total.
import { RESPONSE_FAMILIES } from "../../likelihood/families/index.js";
import * as kinds from "./kinds.js";
import { FIT_COMMANDS, FIT_FUNCTIONS, FOR_FITTING, type OptionTable } from "./spec.js";

const AT_SITES_AND_TARGETS = {
  functions: [...FIT_FUNCTIONS, "model.predict", "model.simulate", "model.total"],
  commands: [...FIT_COMMANDS, "predict", "total"],
  group: "Model",
  kind: kinds.numberColumn,
} as const;
const TOTAL = { functions: ["model.total"], commands: ["total"], group: "Targets" } as const;

export const RESPONSE_OPTIONS = {
  likelihood: {
    ...FOR_FITTING,
    group: "Model",
    kind: kinds.choice(["gaussian", ...Object.keys(RESPONSE_FAMILIES)]),
    help: "the distribution of the response (default: gaussian)",
    field: {
      label: "Likelihood",
      unset: "Gaussian",
      choices: {
        gaussian: "Gaussian",
        binomial: "Binomial (presence)",
        poisson: "Poisson (counts)",
        "negative-binomial": "Negative binomial (clumped counts)",
        gamma: "Gamma (positive amounts)",
        tweedie: "Tweedie (amounts with zeros)",
        student: "Student's t (outliers)",
      },
    },
  },
  trials: {
    ...AT_SITES_AND_TARGETS,
    help: "the number of binomial trials (default: 1)",
    field: { label: "Trials", unset: "1", disabledWhen: (typed) => typed("likelihood") !== "binomial" },
  },
  offset: {
    ...AT_SITES_AND_TARGETS,
    functions: [...AT_SITES_AND_TARGETS.functions, "variogram"],
    help: "a term added to the linear predictor, such as the log of the effort (default: 0)",
    field: { label: "Offset", unset: "None" },
  },
  weights: {
    ...TOTAL,
    kind: kinds.numberColumn,
    help: "each target's weight, such as its area (default: 1)",
  },
  above: {
    ...TOTAL,
    kind: kinds.number,
    help: "add up the weights of the targets whose value is above this",
  },
} satisfies OptionTable;
