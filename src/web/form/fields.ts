// The controls that are made from the option table, and the options that they hold.
import { InputError, optionName } from "../../errors.js";
import { parseValue } from "../../job/options/parse.js";
import { type JobOptions, OPTIONS } from "../../job/options/table.js";
import { bounds, toggle } from "../../model/options/kinds.js";
import type { FormField, Group, OptionSpec } from "../../model/options/spec.js";
import { field, find, make } from "../dom.js";
import { PageError, placeOf } from "../worker/protocol.js";

/** The elements of index.html that take the controls. Those of any other group go under Model. */
const CONTAINERS: Partial<Record<Group, string>> = {
  Columns: "reading-fields",
  Reading: "reading-fields",
  Barriers: "barriers-fields",
  Figures: "figures-fields",
};

type Entry = [name: string, spec: OptionSpec, field: FormField];

const GENERATED = Object.entries(OPTIONS).flatMap(([name, spec]): Entry[] =>
  spec.field && !spec.field.id ? [[name, spec, spec.field]] : [],
);

const namesWhere = (isWanted: (group?: Group) => boolean): string[] =>
  GENERATED.filter(([, { group }]) => isWanted(group)).map(([name]) => name);

/** The id of an option's control, if the page has one. */
export function controlId(option: string): string | undefined {
  const spec = OPTIONS[option]?.field;
  return spec && (spec.id ?? option);
}

function menu(
  id: string,
  unset: string,
  choices: readonly string[],
  names?: FormField["choices"],
): HTMLElement {
  const items = choices.map((value) => make("option", { value }, names?.[value] ?? value));
  return make("select", { id }, make("option", { value: "" }, unset), ...items);
}

function labelledControls([id, { kind }, { label, unset, choices, wide }]: Entry): HTMLElement[] {
  const labelled = (text: string, control: HTMLElement): HTMLElement =>
    make("label", { className: wide ? "wide" : "" }, text, control);
  if (kind === bounds) {
    const end = (endId: string): HTMLElement =>
      make("input", { id: endId, type: "number", step: "any", placeholder: unset ?? "" });
    return [labelled(`${label} from`, end(id)), labelled(`${label} to`, end(`${id}-high`))];
  }
  if (kind === toggle)
    return [make("label", { className: "wide switch" }, make("input", { id, type: "checkbox" }), label)];
  if (kind.column) return [labelled(label, menu(id, unset ?? "None", []))];
  if (kind.choices) return [labelled(label, menu(id, unset ?? "Default", kind.choices, choices))];
  return [labelled(label, make("input", { id, placeholder: unset ?? "" }))];
}

export function makeFields(): void {
  for (const entry of GENERATED) {
    const [, { group = "Model", impliesPaper }] = entry;
    const ofModel = impliesPaper ? "paper-fields" : "model-fields";
    find(CONTAINERS[group] ?? ofModel).append(...labelledControls(entry));
  }
}

/** Offers a table's columns in each menu of columns, keeping the picks that still apply. */
export function offerColumnsInFields(columns: readonly string[]): void {
  for (const [id] of GENERATED.filter(([, { kind }]) => kind.column)) {
    const { value, firstChild } = field(id);
    field(id).replaceChildren(
      firstChild as Node,
      ...columns.map((name) => make("option", { value: name }, name)),
    );
    field(id).value = columns.includes(value) ? value : "";
  }
}

/** Empty for a control that is empty, disabled or absent. */
function typed(option: string): string {
  const id = controlId(option);
  return id && !field(id).disabled ? field(id).value.trim() : "";
}

export function disableFields(): void {
  for (const [id, , { disabledWhen }] of GENERATED)
    if (disabledWhen) field(id).disabled = disabledWhen(typed);
}

/** What a control holds, in the form that a batch job would give it; undefined if the user has not set it. */
function givenFor(option: string): unknown {
  const { kind } = OPTIONS[option];
  if (field(option).disabled) return undefined;
  if (kind === toggle) return field(option).checked || undefined;
  const controls = kind === bounds ? [field(option), field(`${option}-high`)] : [field(option)];
  // A number field with other text in it reads as empty.
  if (controls.some(({ validity }) => validity?.badInput))
    throw new InputError(`${optionName(option)} must be a number.`);
  const texts = controls.map(({ value }) => (kind.column ? value : value.trim()));
  return texts.some(Boolean) ? texts.join() : undefined;
}

/** The options that the user has set, of those named. No default is ever sent: giving some options selects a method. */
export function readFields(
  names: readonly string[] = namesWhere((group) => group !== "Figures"),
): JobOptions {
  const entries = names.flatMap((option) => {
    try {
      const given = givenFor(option);
      return given === undefined ? [] : [[option, parseValue(option, OPTIONS[option].kind, given)]];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      field(option).ariaInvalid = "true";
      throw new PageError(placeOf(option), error.message, { option });
    }
  });
  return Object.fromEntries(entries);
}

/** The options that decide which columns a file has. */
export const readReadingFields = (): JobOptions =>
  readFields([...namesWhere((group) => group === "Reading"), "timeColumn"]);

export const readFigureFields = (): JobOptions => readFields(namesWhere((group) => group === "Figures"));

/** Lists the values that a text field can take, for the user to pick from. */
export function suggest(id: string, choices: readonly string[]): void {
  document.getElementById(`${id}-choices`)?.remove();
  field(id).after(
    make("datalist", { id: `${id}-choices` }, ...choices.map((value) => make("option", { value }))),
  );
  field(id).setAttribute("list", `${id}-choices`);
}
