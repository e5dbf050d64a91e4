// Errors, each shown beside its cause.
import { entryNameOf } from "../../job/options/wording.js";
import { find, say } from "../dom.js";
import { PageError } from "../worker/protocol.js";
import { controlId, suggest } from "./fields.js";

/** Opens the part of the form that holds an option's control, and offers the values that would cure the error. */
function reveal(option: string, choices: readonly string[]): void {
  const id = controlId(entryNameOf(option));
  const box = id && find(id).closest("details");
  if (box) box.open = true;
  if (id && choices.length > 0) suggest(id, choices);
}

export function clearErrors(): void {
  for (const error of document.querySelectorAll<HTMLElement>("[id$=-error]")) say(error, "");
  for (const control of document.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
}

export function showError(error: unknown): void {
  const element = find(`${error instanceof PageError ? error.place : "fit"}-error`);
  if (error instanceof PageError && error.option) reveal(error.option, error.choices);
  say(element, error instanceof Error ? error.message : String(error));
  element.scrollIntoView({ block: "nearest" });
  if (!(error instanceof PageError)) console.error(error);
}
