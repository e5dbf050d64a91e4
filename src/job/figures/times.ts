// Which times a job's pictures show, and what a picture of one time is called.
import { InputError, optionName } from "../../errors.js";
import { MAX_REPORT_TIMES, MAX_SMALL_MULTIPLES } from "../../plot/time/limits.js";
import type { JobOptions } from "../options/table.js";

/** In the name of a figure, it asks for a file for each time. */
export const TIME_IN_NAME = "{time}";

export const isForEachTime = ({ figure }: JobOptions): boolean => figure?.includes(TIME_IN_NAME) ?? false;

export function checkTimeInName(options: JobOptions, hasTime: boolean): void {
  if (hasTime || !isForEachTime(options)) return;
  throw new InputError(
    `${TIME_IN_NAME} in the name of a figure needs a model that is fitted with ${optionName("timeColumn")}.`,
    { option: "figure" },
  );
}

/** The most times whose predictions are worth keeping. */
export const timesToMap = (options: JobOptions): number =>
  isForEachTime(options) ? Infinity : options.report ? MAX_REPORT_TIMES : MAX_SMALL_MULTIPLES;

/** Windows allows no colon in a name. */
export const figurePathAt = (pattern: string, label: string): string =>
  pattern.replaceAll(TIME_IN_NAME, label.replaceAll(":", "").replaceAll(" ", "-"));
