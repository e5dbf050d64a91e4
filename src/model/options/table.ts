// The library's part of the option table. src/job/options/ adds the options that only the front ends have.
import type {
  DrawOptions,
  FitOptions,
  PredictOptions,
  ProcessOptions,
  TotalOptions,
  VariogramOptions,
} from "../types.js";
import type { CrossValidateOptions } from "../validation/types.js";
import { AUTO_METHOD_OPTIONS } from "./auto.js";
import { GRAPH_OPTIONS } from "./graph.js";
import { INFERENCE_OPTIONS } from "./inference.js";
import { MODEL_OPTIONS } from "./model.js";
import { PREDICTION_OPTIONS } from "./prediction.js";
import { RESPONSE_OPTIONS } from "./response.js";
import { RUN_OPTIONS } from "./running.js";
import type { LibraryFunction, OptionSpec, OptionTable } from "./spec.js";
import { VALIDATION_OPTIONS } from "./validation.js";

/** An option that has a type and no entry does not compile. */
type TypedName = keyof (FitOptions &
  PredictOptions &
  ProcessOptions &
  DrawOptions &
  TotalOptions &
  VariogramOptions &
  CrossValidateOptions);

export const LIBRARY_OPTIONS = {
  ...GRAPH_OPTIONS,
  ...AUTO_METHOD_OPTIONS,
  ...MODEL_OPTIONS,
  ...RESPONSE_OPTIONS,
  ...INFERENCE_OPTIONS,
  ...PREDICTION_OPTIONS,
  ...VALIDATION_OPTIONS,
  ...RUN_OPTIONS,
} satisfies Record<TypedName, OptionSpec>;

/** The entries of the options that a function takes. */
export function entriesOf(
  taker: LibraryFunction,
  table: OptionTable = LIBRARY_OPTIONS,
): [name: string, spec: OptionSpec][] {
  return Object.entries(table).filter(([, { functions }]) => functions?.includes(taker));
}

/** Those of `options` that a function takes, for one function to hand on to another. */
export function optionsFor<T extends object>(taker: LibraryFunction, options: T): Partial<T> {
  const taken = new Set(entriesOf(taker).map(([name]) => name));
  return Object.fromEntries(Object.entries(options).filter(([name]) => taken.has(name))) as Partial<T>;
}

/** The method that the caller names, or else that the other options imply. The paper's has no time. */
export function methodOf(options: FitOptions): "auto" | "paper" {
  const table: OptionTable = LIBRARY_OPTIONS;
  const isImplied = Object.entries(options).some(
    ([name, value]) => value != null && table[name]?.impliesPaper,
  );
  return options.method ?? (isImplied && !options.spaceTime ? "paper" : "auto");
}
