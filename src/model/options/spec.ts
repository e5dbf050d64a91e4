// What an entry of the option table says, and the sets of functions and commands that entries share.
import type { Kind } from "./kinds.js";

export type LibraryFunction =
  | "fit"
  | "fitGroups"
  | "crossValidate"
  | "neighbors"
  | "insideBarriers"
  | "variogram"
  | "logLikelihood"
  | "covariance"
  | "simulate"
  | "model.predict"
  | "model.simulate"
  | "model.total"
  | "model.neighbors"
  | "model.correlation"
  | "readTable"
  | "report";

export type CommandName = "map" | "fit" | "predict" | "total" | "neighbors" | "cv" | "variogram";

/** The headings of the command's help, in order. A heading also decides where the workbench puts a field. */
export const GROUPS = [
  "Columns",
  "Reading",
  "Barriers",
  "Graph",
  "Model",
  "Inference",
  "Targets",
  "Validation",
  "Bins",
  "Output",
  "Figures",
  "Running",
] as const;

export type Group = (typeof GROUPS)[number];

/** An option's control in the workbench. It starts empty, and an empty control sends no option. */
export interface FormField {
  label: string;
  /** What the empty control shows. */
  unset?: string;
  /** What to call each choice, where its name will not do. */
  choices?: Readonly<Record<string, string>>;
  /** The id of a control that is written in index.html. Without it, the control is made from the option's kind. */
  id?: string;
  wide?: boolean;
  /** Disables the control when other options, as they are typed, leave it no meaning. */
  disabledWhen?(typed: (option: string) => string): boolean;
}

/** An entry's key is the option's name in the library. "priors.phi" is the key `phi` of the option `priors`. */
export interface OptionSpec<T = unknown> {
  kind: Kind<T>;
  /** The functions that take it. The front ends pass it on to these. */
  functions?: readonly LibraryFunction[];
  /** The commands that take it. A batch job takes what `map` does. */
  commands?: readonly CommandName[];
  group?: Group;
  help?: string;
  /** For the commands in which it means something else. */
  helpFor?: Partial<Record<CommandName, string>>;
  /** The flag and batch key. Default: the name with dashes, as in on-barrier. */
  flag?: string;
  /** Another name by which the library's messages refer to it. */
  alias?: string;
  /** Options that the front ends refuse together with this one. */
  conflicts?: readonly string[];
  field?: FormField;
  /** Whether giving it selects the paper's method, when the caller names no method. */
  impliesPaper?: boolean;
}

export type OptionTable = Readonly<Record<string, OptionSpec>>;

/** `neighbors` and `insideBarriers` describe what a fit would do, so they take every option of a fit. */
export const FIT_FUNCTIONS = ["fit", "fitGroups", "crossValidate", "neighbors", "insideBarriers"] as const;
export const PROCESS_FUNCTIONS = ["logLikelihood", "covariance", "simulate"] as const;
export const FIT_COMMANDS = ["map", "fit", "cv"] as const;
export const ALL_COMMANDS = [...FIT_COMMANDS, "predict", "total", "neighbors", "variogram"] as const;

/** To spread into the entry of an option of every fit. */
export const FOR_FITTING = { functions: FIT_FUNCTIONS, commands: FIT_COMMANDS } as const;

/** To spread into the entry of an option of every prediction. */
export const FOR_PREDICTING = { functions: ["model.predict"], commands: ["map", "predict"] } as const;
