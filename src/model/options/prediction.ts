// The options that say what is predicted.
import * as kinds from "./kinds.js";
import { FOR_PREDICTING, type OptionTable } from "./spec.js";

const TARGETS = { ...FOR_PREDICTING, group: "Targets" } as const;

export const PREDICTION_OPTIONS = {
  at: {
    ...TARGETS,
    functions: ["neighbors"],
    commands: ["map", "predict", "total", "neighbors"],
    kind: kinds.file,
    help: "the sites to predict at",
    conflicts: ["grid", "extent"],
    field: { label: "Targets", id: "targets" },
  },
  of: {
    ...TARGETS,
    functions: ["model.predict", "model.simulate", "model.total"],
    commands: ["map", "predict", "total"],
    helpFor: { total: "new observations, their expectations (default), or the spatial effect" },
    kind: kinds.choice(["y", "mean", "w"]),
    help: "a new observation (default), its expectation, or the spatial effect",
  },
  diagnostics: {
    ...TARGETS,
    kind: kinds.toggle,
    help: "add each target's distance to the data, and the share of variance that the data explain there",
  },
  clamp: {
    ...TARGETS,
    functions: ["model.predict", "model.simulate", "model.total", "crossValidate"],
    commands: ["map", "predict", "total", "cv"],
    helpFor: { total: "bounds on each target's value; either may be empty, as in 0," },
    kind: kinds.bounds,
    help: "bounds on the mean, the interval and the quantiles; either may be empty, as in 0,",
    field: { label: "Clamp", unset: "no bound" },
  },
  quantiles: {
    ...TARGETS,
    kind: kinds.list("P,Q", kinds.probability),
    help: "further columns with these quantiles",
  },
  exceedance: {
    ...TARGETS,
    kind: kinds.list("A,B", kinds.number),
    help: "further columns with the probability of exceeding these",
  },
  sets: { functions: ["model.predict", "covariance"], kind: kinds.anything },
} satisfies OptionTable;
