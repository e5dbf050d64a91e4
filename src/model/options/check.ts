// Checks a library caller's options against the option table.
import { checkNames, isObject } from "../../checks.js";
import { InputError } from "../../errors.js";
import type { Kind } from "./kinds.js";
import type { LibraryFunction, OptionTable } from "./spec.js";
import { entriesOf, LIBRARY_OPTIONS } from "./table.js";

const TABLE: OptionTable = LIBRARY_OPTIONS;
const MAX_SHOWN_CHARACTERS = 80;

const namesOf = (taker: LibraryFunction): string[] =>
  entriesOf(taker).flatMap(([name]) => (name.includes(".") ? [] : name));

/** Advice on options that belong to another step of the work. */
function adviceFor(taker: LibraryFunction): Record<string, string> {
  const each = (names: string[], say: (name: string) => string): string[][] =>
    names.map((name) => [name, say(name)]);
  if (taker.startsWith("model."))
    return Object.fromEntries(each(namesOf("fit"), () => "A model keeps the options of its fit."));
  if (!TABLE.fixed.functions?.includes(taker)) return {};
  return Object.fromEntries([
    ...each(namesOf("model.predict"), () => "Give it to model.predict."),
    ...each(["sigma2", "tau2", "phi"], (name) => `To hold it fixed, give fixed: { ${name} }.`),
  ]);
}

/** The keys that an option may have as an object: its kind's, or those with entries such as "priors.phi". */
function partsOf(option: string, kind: Kind): Kind["parts"] {
  const entries = Object.entries(TABLE).filter(([name]) => name.startsWith(`${option}.`));
  if (entries.length === 0) return kind.parts;
  return Object.fromEntries(entries.map(([name, part]) => [name.slice(option.length + 1), part.kind]));
}

/** What the value must be, if it is not that. */
function shortfall(kind: Kind, value: unknown): string | undefined {
  if (value === null) return "given or left out";
  if (!kind.column) return kind.accepts(value) ? undefined : kind.wanted;
  const isColumn = typeof value === "object" && typeof (value as ArrayLike<unknown>).length === "number";
  return isColumn ? undefined : `an array of ${kind.column}, one to a row`;
}

function checkValue(option: string, kind: Kind, value: unknown): void {
  if (value === undefined || kind.checkedOnUse) return;
  const parts = isObject(value) && partsOf(option, kind);
  if (parts) {
    checkNames(option, value, Object.keys(parts));
    for (const [name, part] of Object.entries(parts)) checkValue(`${option}.${name}`, part, value[name]);
    return;
  }
  const wanted = shortfall(kind, value);
  if (!wanted) return;
  const found =
    typeof value === "object" || typeof value === "string" ? JSON.stringify(value) : String(value);
  throw new InputError(`${option} must be ${wanted}; found ${found.slice(0, MAX_SHOWN_CHARACTERS)}.`, {
    option,
  });
}

export function checkOptions(taker: LibraryFunction, options: object): void {
  checkNames(taker, options, namesOf(taker), adviceFor(taker));
  for (const [name, value] of Object.entries(options))
    if (value !== undefined) checkValue(name, TABLE[name].kind, value);
}
