// From what a user typed, or wrote as JSON, to a job's options.
import { InputError, optionName } from "../../errors.js";
import type { Kind } from "../../model/options/kinds.js";
import type { CommandName } from "../../model/options/spec.js";
import { dashed, entriesOfCommand, flagOf, type JobOptions, OPTIONS } from "./table.js";

/** Takes a value as typed ("0,") or as JSON ([0, null]). */
export function parseValue<T>(option: string, kind: Kind<T>, given: unknown): T {
  const value = kind.convert(given);
  if (kind.accepts(value)) return value;
  const found = JSON.stringify(kind.repeats && Array.isArray(given) && given.length === 1 ? given[0] : given);
  throw new InputError(
    `${optionName(option)} is ${found}, and must be ${kind.wantedAsText ?? kind.wanted}.`,
    { option },
  );
}

/** The keys of `given` are flags without their dashes in front, as "prior-phi" or as "priorPhi". */
export function parseOptions(command: CommandName, given: Readonly<Record<string, unknown>>): JobOptions {
  const names = new Map(entriesOfCommand(command).map(([name]) => [flagOf(name), name]));
  const options: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const name = names.get(dashed(key));
    if (!name) throw new InputError(`${command} has no option ${JSON.stringify(key)}.`);
    if (name in options)
      throw new InputError(`${optionName(name)} is given twice, in two spellings.`, { option: name });
    if (value !== undefined && value !== null) options[name] = parseValue(name, OPTIONS[name].kind, value);
  }
  for (const option of Object.keys(options)) {
    const other = OPTIONS[option].conflicts?.find((one) => one in options);
    if (other)
      throw new InputError(`${optionName(option)} and ${optionName(other)} cannot be used together.`, {
        option,
      });
  }
  return options;
}
