// The figure of a job, as SVG. The plotting code loads only when one is made.
import { counted, InputError, optionName } from "../../errors.js";
import type { FigureLayout } from "../../plot/map/figure.js";
import type { MappedResults } from "../../plot/map/result-maps.js";
import type { JobRun } from "../context.js";
import { extensionOf } from "../files.js";
import type { JobOptions } from "../options/table.js";
import { meanWithoutBarriers } from "./checks.js";
import { DEFAULT_MULTIPLE_WIDTH_MM, sizeOf } from "./size.js";
import { mappedResultsOf, type Subject } from "./subject.js";
import { checkTimeInName, TIME_IN_NAME } from "./times.js";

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
  if (hasObservations) checkTimeInName(options, options.timeColumn !== undefined);
  if (new Set(panels).size < panels.length) refuse("panels", `${optionName("panels")} names a map twice.`);
  const needsFit = panels.find((panel) => panel === "observed" || panel === "difference");
  if (needsFit && !hasObservations)
    refuse(
      "panels",
      `The panel "${needsFit}" needs the observations, so it cannot be drawn from a saved model. Use map.`,
    );
  if (
    panels.includes("difference") &&
    !options.barriers?.length &&
    !(options.domain ?? options.mask ?? options.maskColumn)
  ) {
    refuse(
      "panels",
      `The panel "difference" shows what barriers change, so it needs ${optionName("barriers")} or ${optionName("domain")}.`,
    );
  }
  sizeOf(options);
}

async function contentsOf(
  subject: Subject,
  options: JobOptions,
  run: JobRun,
): Promise<[MappedResults, FigureLayout]> {
  const { panels = ["mean", "sd"], title } = options;
  const withoutBarriers = panels.includes("difference") ? await meanWithoutBarriers(subject, run) : undefined;
  return [
    await mappedResultsOf({ ...subject, withoutBarriers }, options),
    { panels, title: [title, subject.group].filter(Boolean).join(", ") || undefined, ...sizeOf(options) },
  ];
}

export async function figureOf(subject: Subject, options: JobOptions, run: JobRun): Promise<string> {
  const { figureSvg } = await import("../../plot/map/figure.js");
  const [results, layout] = await contentsOf(subject, options, run);
  return figureSvg(results, {
    ...layout,
    multipleWidth: sizeOf({ ...options, panelWidth: options.panelWidth ?? DEFAULT_MULTIPLE_WIDTH_MM })
      .panelWidth,
    onTimes(shown, all) {
      const count = subject.mapData?.timeCount ?? all;
      if (shown < count)
        run.warn(
          `The figure shows ${shown} of the ${counted(count, "time")}, evenly spread. Choose them with ${optionName("atTimes")}, ` +
            `or put ${TIME_IN_NAME} in the name of the command's figure to get a file for each.`,
        );
    },
  });
}

export async function figuresOfTimes(
  subject: Subject,
  options: JobOptions,
  run: JobRun,
): Promise<Iterable<{ time: string; svg: string }>> {
  const { figuresByTime } = await import("../../plot/map/figure.js");
  return figuresByTime(...(await contentsOf(subject, options, run)));
}
