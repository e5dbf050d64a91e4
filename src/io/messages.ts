// Parts of messages about files.
import { InputError } from "../errors.js";

const LONGEST_QUOTE = 40;
const NAMES_SHOWN = 12;

/** A user's text in quotes, cut short, with control characters spelled out. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

/** The first few of some items, with commas between. */
export function listed(items: readonly string[]): string {
  const rest = items.length - NAMES_SHOWN;
  return items.slice(0, NAMES_SHOWN).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

/** The first line of what a library threw. Some throw bare strings. */
export function reason(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split("\n")[0].slice(0, 200);
}

/** A library's failure to read a file, as an error in the input. */
export function unreadable(name: string, format: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  // Reading past the end or through a broken structure fails in the language's own words, which tell a user nothing.
  const isDamage =
    error instanceof RangeError || error instanceof TypeError || /HDF5-DIAG/.test(reason(error));
  const cause = isDamage ? "it is damaged or incomplete" : reason(error).replace(/\.$/, "");
  return new InputError(`${name} cannot be read as ${format}: ${cause}.`);
}

export function warnOnce(warnings: string[], message: string): void {
  if (!warnings.includes(message)) warnings.push(message);
}
