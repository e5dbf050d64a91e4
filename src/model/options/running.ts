// The options that control a run: its random numbers, threads, cancelling and progress.
import * as kinds from "./kinds.js";
import { ALL_COMMANDS, FIT_FUNCTIONS, type OptionTable, PROCESS_FUNCTIONS } from "./spec.js";

const functions = [
  ...FIT_FUNCTIONS,
  ...PROCESS_FUNCTIONS,
  "variogram",
  "model.predict",
  "model.simulate",
  "model.total",
  "model.neighbors",
  "model.correlation",
] as const;
const RUNNING = { functions, commands: ALL_COMMANDS, group: "Running" } as const;

export const RUN_OPTIONS = {
  seed: {
    ...RUNNING,
    functions: [...FIT_FUNCTIONS, "simulate", "model.simulate", "model.total"],
    kind: kinds.integer,
    help: "for MCMC, folds and totals (default: 1)",
  },
  threads: {
    ...RUNNING,
    kind: kinds.checkedOnUse(kinds.whole(1)),
    help: "the most threads to use; results do not depend on it",
  },
  signal: {
    functions,
    kind: kinds.kindOf(
      "",
      "an AbortSignal",
      (value: AbortSignal) => typeof value.throwIfAborted === "function",
    ),
  },
  onProgress: { functions, kind: kinds.kindOf("", "a function", (value) => typeof value === "function") },
} satisfies OptionTable;
