// Writes the report and the figure that a command asks for.
import type { JobRun } from "../context.js";
import type { Write } from "../files.js";
import type { JobOptions } from "../options/table.js";
import { figureOf, figuresOfTimes, isPng } from "./figure.js";
import { reportOf, withChecks } from "./report.js";
import { DEFAULT_DPI } from "./size.js";
import type { Subject } from "./subject.js";
import { checkTimeInName, figurePathAt, isForEachTime } from "./times.js";

/** Returns the paths that it wrote. */
export async function writeReportAndFigure(
  create: (path: string) => Write,
  given: Subject,
  options: JobOptions,
  run: JobRun,
  earlierWarnings?: readonly string[],
): Promise<string[]> {
  const { report, figure, dpi = DEFAULT_DPI } = options;
  checkTimeInName(options, given.model.settings.time !== undefined);
  const subject = report ? await run.timed("report", () => withChecks(given, options, run)) : given;
  if (report)
    await create(report)(await run.timed("report", () => reportOf(subject, options, run, earlierWarnings)));
  const written = report ? [report] : [];
  if (!figure) return written;

  async function writeFigure(path: string, svg: string): Promise<void> {
    const rasterizer = isPng(path) ? await import("../../plot/image/rasterize.node.js") : undefined;
    await create(path)((await rasterizer?.rasterize(svg, dpi, (warning) => run.warn(warning))) ?? svg);
    written.push(path);
  }
  await run.timed("figure", async () => {
    if (!isForEachTime(options)) return writeFigure(figure, await figureOf(subject, options, run));
    for (const { time, svg } of await figuresOfTimes(subject, options, run))
      await writeFigure(figurePathAt(figure, time), svg);
  });
  return written;
}
