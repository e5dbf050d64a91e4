// Writes the report and the figure that a command asks for.
import type { JobRun } from "../context.js";
import type { Write } from "../files.js";
import type { JobOptions } from "../options/table.js";
import { figureOf, isPng } from "./figure.js";
import { reportOf, withChecks } from "./report.js";
import { DEFAULT_DPI } from "./size.js";
import type { Subject } from "./subject.js";

export async function writeReportAndFigure(
  create: (path: string) => Write,
  given: Subject,
  options: JobOptions,
  run: JobRun,
  earlierWarnings?: readonly string[],
): Promise<void> {
  const { report, figure, dpi = DEFAULT_DPI } = options;
  const subject = report ? await run.timed("report", () => withChecks(given, options, run)) : given;
  if (report)
    await create(report)(await run.timed("report", () => reportOf(subject, options, run, earlierWarnings)));
  if (!figure) return;
  const content = await run.timed("figure", async () => {
    const svg = await figureOf(subject, options, run);
    if (!isPng(figure)) return svg;
    const { rasterize } = await import("../../plot/image/rasterize.node.js");
    return rasterize(svg, dpi, (warning) => run.warn(warning));
  });
  await create(figure)(content);
}
