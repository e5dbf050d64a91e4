// Checks of options. A name that would be ignored is an error: `barrier` for `barriers` would give a wrong map in silence.
import { InputError } from "./errors.js";

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export const isMissing = (cell: unknown): boolean => cell == null || cell === "" || Number.isNaN(cell);

/** Refuses any option of `owner` that is not `known`. `advice` has a sentence for some names that are often tried. */
export function checkNames(
  owner: string,
  options: unknown,
  known: readonly string[],
  advice: Readonly<Record<string, string>> = {},
): void {
  if (!isObject(options)) throw new InputError(`The options of ${owner} must be an object.`);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    const like = known.find((one) => one.slice(0, 3) === name.slice(0, 3).toLowerCase());
    const guess = like ? `Was ${like} meant?` : `It takes ${known.join(", ")}.`;
    throw new InputError(
      `${owner} has no option ${name}. ${Object.hasOwn(advice, name) ? advice[name] : guess}`,
    );
  }
}
