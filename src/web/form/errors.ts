// Errors, each shown beside its cause.
import { entryNameOf } from "../../job/options/wording.js";
import { find, say } from "../dom.js";
import { PageError } from "../worker/protocol.js";
import { controlId } from "./fields.js";

/** Opens the part of the form that holds an option's control. */
function reveal(option: string): void {
  const id = controlId(entryNameOf(option));
  const box = id && find(id).closest("details");
  if (box) box.open = true;
}

export function clearErrors(): void {
  for (const error of document.querySelectorAll<HTMLElement>("[id$=-error]")) say(error, "");
  for (const control of document.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
}

export function showError(error: unknown): void {
  const element = find(`${error instanceof PageError ? error.place : "fit"}-error`);
  if (error instanceof PageError && error.option) reveal(error.option);
  say(element, error instanceof Error ? error.message : String(error));
  element.scrollIntoView({ block: "nearest" });
  if (!(error instanceof PageError)) console.error(error);
}
