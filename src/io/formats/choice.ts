// Choosing one part of a file that has several: an entry of an archive, a layer, a sheet or a band.
import { InputError } from "../../errors.js";
import { listed, quoted } from "../messages.js";
import type { InputFile } from "../types.js";

/** The file has several parts, and `InputFile.layer` names none of them. */
export class LayerChoiceError extends InputError {
  constructor(
    message: string,
    /** The values that `layer` can take. */
    readonly choices: readonly string[],
    option?: string,
  ) {
    super(message, { option });
  }

  /** The same error, naming the option with which a front end chooses. */
  curedBy(option: string): LayerChoiceError {
    return new LayerChoiceError(this.message, this.choices, option);
  }
}

/** `likely` are the parts to choose among when none is named. `kind` is what the format calls a part. */
export function choosePart(
  { name, layer }: Pick<InputFile, "name" | "layer">,
  kind: string,
  parts: readonly string[],
  likely = parts,
): string {
  const alike = parts.filter((part) => part.toLowerCase() === layer?.toLowerCase());
  const found = layer === undefined ? likely : parts.includes(layer) ? [layer] : alike;
  if (found.length === 1) return found[0];
  const choices = found.length > 0 ? found : parts;
  if (choices.length === 0) throw new InputError(`${name} has no ${kind}s.`);
  const paths = listed(choices.map((part) => `${name}/${part}`));
  throw new LayerChoiceError(
    layer === undefined
      ? `${name} has ${choices.length} ${kind}s: ${paths}. Name the one to read.`
      : `${name} has no ${kind} ${quoted(layer)}. It has ${paths}.`,
    choices,
  );
}

export function checkNoLayer({ name, layer }: InputFile): void {
  if (layer === undefined) return;
  throw new InputError(`${name} has no layers, sheets or entries, so it has no ${quoted(layer)}.`);
}
