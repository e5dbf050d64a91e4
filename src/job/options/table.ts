// The whole option table: the library's options, and those of reading and writing files.
// Flags, help, batch keys and the workbench's form all come from it.
import {
  type CommandName,
  GROUPS,
  type LibraryFunction,
  type OptionSpec,
  type OptionTable,
} from "../../model/options/spec.js";
import { entriesOf, LIBRARY_OPTIONS } from "../../model/options/table.js";
import { FIGURE_OPTIONS } from "./figures.js";
import { GRID_OPTIONS } from "./grids.js";
import { OUTPUT_OPTIONS } from "./output.js";
import { READING_OPTIONS } from "./reading.js";
import { TIME_OPTIONS } from "./time.js";

const TABLE = {
  ...LIBRARY_OPTIONS,
  ...READING_OPTIONS,
  ...TIME_OPTIONS,
  ...GRID_OPTIONS,
  ...OUTPUT_OPTIONS,
  ...FIGURE_OPTIONS,
};

export const OPTIONS: OptionTable = TABLE;

/** A job's options, parsed and checked. Files and columns are still names. */
export type JobOptions = {
  [Name in keyof typeof TABLE]?: (typeof TABLE)[Name] extends OptionSpec<infer T> ? T : never;
};

/** For a name that is known only at run time. */
export const valueOf = (options: JobOptions, name: string): unknown => options[name as keyof JobOptions];

export const dashed = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Without its two dashes, which is also how a batch job's key is written. */
export const flagOf = (name: string): string => OPTIONS[name]?.flag ?? dashed(name);

/** The entries of a command's options, in the order of its help. */
export function entriesOfCommand(command: CommandName): [name: string, spec: OptionSpec][] {
  const taken = Object.entries(OPTIONS).filter(([, { commands }]) => commands?.includes(command));
  const rank = ({ group = "Running" }: OptionSpec): number => GROUPS.indexOf(group);
  return taken.sort(([, a], [, b]) => rank(a) - rank(b));
}

/** The options that pass to a function as they are. Those that name files or columns must be read first. */
export function passedTo(taker: LibraryFunction, options: JobOptions): object {
  const passed: Record<string, unknown> = {};
  for (const [name, { kind }] of entriesOf(taker, OPTIONS)) {
    const value = valueOf(options, name);
    if (value === undefined || kind.file || kind.column) continue;
    const [option, part] = name.split(".");
    passed[option] = part ? { ...(passed[option] as object), [part]: value } : value;
  }
  return passed;
}
