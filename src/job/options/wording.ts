// How each front end writes an option in a message. It hands one of these to `setOptionWording`.
import { isObject } from "../../checks.js";
import { type InputError, optionName, type OptionWording } from "../../errors.js";
import { typedStep } from "./grids.js";
import { flagOf, OPTIONS } from "./table.js";

/** The name of the entry that a message's option stands for. */
export function entryNameOf(option: string): string {
  return Object.keys(OPTIONS).find((name) => OPTIONS[name].alias === option) ?? option;
}

/** A value as it is typed after its flag. */
export function asTyped(value: unknown): string {
  return String(
    isObject(value) ? (typedStep(value) ?? Object.entries(value).map((entry) => entry.join("="))) : value,
  );
}

/** The library's one option `coordinates` is two in the front ends. */
function wordingOf(word: OptionWording): OptionWording {
  return (option, value) => {
    if (option !== "coordinates") return word(entryNameOf(option), value);
    if (!isObject(value)) return `${word("lonlat")} or ${word("coords")}`;
    return word("lon" in value ? "lonlat" : "coords", Object.values(value));
  };
}

export const asFlag = wordingOf((name, value) =>
  value === undefined || value === true ? `--${flagOf(name)}` : `--${flagOf(name)} ${asTyped(value)}`,
);

export const asBatchKey = wordingOf(
  (name, value) => `"${flagOf(name)}"${value === undefined ? "" : `: ${JSON.stringify(value)}`}`,
);

export const asFormField: OptionWording = (option, value) => {
  const { field } = OPTIONS[entryNameOf(option)] ?? {};
  if (!field) return `the command's ${asFlag(option, value)}`;
  if (value === undefined || value === true) return `“${field.label}”`;
  const shown = option === "coordinates" ? Object.values(value as object).join(", ") : asTyped(value);
  return `“${field.label}: ${field.choices?.[shown] ?? shown}”`;
};

/** An error's message, followed by its option if the message leaves that out. */
export function messageWithOption({ message, option }: InputError): string {
  if (option === undefined || !OPTIONS[option]?.commands?.length) return message;
  const name = optionName(option);
  // With a value, a field's label has a colon in place of its closing quotation mark.
  return message.includes(name.replace(/”$/, "")) ? message : `${message} See ${name}.`;
}
