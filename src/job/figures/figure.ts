// The figure of a job, as SVG. The plotting code loads only when one is made.
import { InputError, optionName } from "../../errors.js";
import type { JobRun } from "../context.js";
import { extensionOf } from "../files.js";
import type { JobOptions } from "../options/table.js";
import { meanWithoutBarriers } from "./checks.js";
import { sizeOf } from "./size.js";
import { mappedResultsOf, type Subject } from "./subject.js";

export const isPng = (path: string): boolean => extensionOf(path).toLowerCase() === ".png";

function refuse(option: string, message: string): never {
  throw new InputError(message, { option });
}

/** Refuses, before any long work, the options of a report or a figure that cannot be drawn. */
export function checkFigureOptions(options: JobOptions, hasObservations: boolean): void {
  const { figure, panels = [] } = options;
  for (const [scale, range] of [
    ["colorScale", "colorRange"],
    ["sdScale", "sdRange"],
  ] as const) {
    const [low, high] = options[range] ?? [];
    if (low != null && low === high) refuse(range, `The two ends of ${optionName(range)} must differ.`);
    if (options[scale] === "log" && options[range]?.some((end) => end !== null && end <= 0))
      refuse(range, `With ${optionName(scale, "log")}, ${optionName(range)} must be above 0.`);
  }
  if (!figure) {
    const unused = (["panels", "panelWidth", "dpi"] as const).find((name) => options[name] !== undefined);
    if (unused) refuse(unused, `${optionName(unused)} applies only with ${optionName("figure", "FILE")}.`);
    return;
  }
  if (!/^\.(svg|png)$/i.test(extensionOf(figure)))
    refuse("figure", `Cannot write ${figure}: a figure must end in .svg or .png.`);
  if (new Set(panels).size < panels.length) refuse("panels", `${optionName("panels")} names a map twice.`);
  const needsFit = panels.find((panel) => panel === "observed" || panel === "difference");
  if (needsFit && !hasObservations)
    refuse(
      "panels",
      `The panel "${needsFit}" needs the observations, so it cannot be drawn from a saved model. Use map.`,
    );
  if (panels.includes("difference") && !options.barriers?.length && !options.domain) {
    refuse(
      "panels",
      `The panel "difference" shows what barriers change, so it needs ${optionName("barriers")} or ${optionName("domain")}.`,
    );
  }
  sizeOf(options);
}

export async function figureOf(subject: Subject, options: JobOptions, run: JobRun): Promise<string> {
  const { panels = ["mean", "sd"], title } = options;
  const withoutBarriers = panels.includes("difference") ? await meanWithoutBarriers(subject, run) : undefined;
  const { figureSvg } = await import("../../plot/map/figure.js");
  return figureSvg(await mappedResultsOf({ ...subject, withoutBarriers }, options), {
    panels,
    title: [title, subject.group].filter(Boolean).join(", ") || undefined,
    ...sizeOf(options),
  });
}
