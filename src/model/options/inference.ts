// The options that say how the parameters are estimated.
import * as kinds from "./kinds.js";
import { FIT_COMMANDS, FIT_FUNCTIONS, FOR_FITTING, type OptionTable } from "./spec.js";

const INFERENCE = { ...FOR_FITTING, group: "Inference", impliesPaper: true } as const;

/** The options that only MCMC uses. */
export const MCMC = ["chains", "draws", "warmup"] as const;

export const INFERENCE_OPTIONS = {
  inference: {
    ...INFERENCE,
    kind: kinds.choice(["grid", "mcmc", "ml", "reml"]),
    help: "how to estimate the parameters (default: grid; mcmc for the Gaussian latent model and for a prior on nu)",
    field: {
      label: "Inference",
      choices: {
        grid: "Posterior by grid",
        mcmc: "Posterior by MCMC",
        ml: "Maximum likelihood",
        reml: "Restricted maximum likelihood",
      },
      wide: true,
    },
  },
  chains: { ...INFERENCE, kind: kinds.whole(1, 64), help: "MCMC: the number of chains (default: 4)" },
  draws: {
    ...INFERENCE,
    functions: [...FIT_FUNCTIONS, "simulate", "model.simulate", "model.total"],
    commands: [...FIT_COMMANDS, "total"],
    helpFor: { total: "the joint draws from which the interval comes (default: 1000)" },
    kind: kinds.whole(1),
    help: "MCMC: draws kept from each chain (default: 1000)",
    field: {
      label: "MCMC draws",
      unset: "1000",
      wide: true,
      disabledWhen: (typed) => typed("inference") !== "mcmc",
    },
  },
  warmup: {
    ...INFERENCE,
    kind: kinds.whole(0),
    help: "MCMC: tuning iterations of each chain (default: 250)",
  },
} satisfies OptionTable;
