// `total`: a weighted sum over targets, from a saved model; in space and time, one for each time.
import { InputError, optionName } from "../../errors.js";
import { metresPer, openCrs } from "../../io/crs/system.js";
import { cellAreas } from "../../io/grid/areas.js";
import { gridSites } from "../../io/index.js";
import { checkLimit, LIMITS } from "../../io/limits.js";
import type { Setting } from "../../io/setting.js";
import { timeLabels } from "../../io/time/times.js";
import { columnsAt } from "../../model/options/columns.js";
import type { Targets, Total } from "../../model/types.js";
import { JobRun, type WritingContext } from "../context.js";
import { extensionOf, inputPaths } from "../files.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { type OptionColumns, readColumns } from "../read/columns.js";
import type { TargetGrid } from "../read/grids.js";
import { atAllTimes, type TargetList } from "../read/targets.js";
import { readSavedModel } from "./predict.js";

const FIGURES = ["mean", "sd", "median", "lower", "upper", "count"] as const;

export type TotalFigures = Pick<Total, (typeof FIGURES)[number]>;

export interface TotalSummary extends TotalFigures {
  /** In space and time. A date is ISO 8601 text. */
  series?: ({ time: string | number } & TotalFigures)[];
  /** Of a grid: the unit of the cells' areas, which are the weights. */
  areaUnit?: string;
  seconds: Record<string, number>;
  warnings: string[];
}

interface Weighted {
  targets: Targets;
  columns: OptionColumns;
  areaUnit?: string;
}

function weightedList({ targets, table, columns }: TargetList, { weights }: JobOptions): Weighted {
  return {
    targets,
    columns: { ...columns, ...(weights ? readColumns(table, { weights: String(weights) }) : {}) },
  };
}

/** Areas are in km², wherever the unit of the coordinates is known. */
async function weightedGrid(
  { grid, crs, targetsAt }: TargetGrid,
  setting: Setting,
  options: JobOptions,
): Promise<Weighted> {
  if (options.weights) {
    throw new InputError(
      `The weights of a grid are its cells' areas. For ${optionName("weights")}, give ${optionName("at", "FILE")}.`,
      {
        option: "weights",
      },
    );
  }
  checkLimit(
    "The grid of a total",
    grid.columns * grid.rows,
    LIMITS.jointTargets,
    "cells",
    "Take a larger step.",
  );
  const metres =
    grid.surface === "sphere" ? metresPer("km") : crs ? (await openCrs(crs)).metres : setting.unitMetres;
  const weights = cellAreas(grid).map((area) => area * (metres ? metres / 1000 : 1) ** 2);
  const areaUnit = metres ? "km²" : "the square of the coordinates' unit";
  return { targets: await targetsAt(gridSites(grid)), columns: { weights }, areaUnit };
}

/** The library names rows, which a grid's user never sees; and a grid is expected to have cells in barriers. */
const forGrid = (warnings: string[]): string[] =>
  warnings
    .filter((warning) => !/inside a barrier/.test(warning))
    .map((warning) => warning.replace(/ \(rows? [^)]*\)/, ""));

const figuresOf = (total: TotalFigures): TotalFigures =>
  Object.fromEntries(FIGURES.map((name) => [name, total[name]])) as TotalFigures;

/** Its cells are numbers and dates, so none needs quotes. */
function csvOf(rows: object[]): string {
  const cell = (value: unknown): string => (Number.isNaN(value) ? "" : String(value));
  return [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(cell))]
    .map((row) => `${row}\n`)
    .join("");
}

export async function runTotal(
  source: string,
  options: JobOptions,
  context: WritingContext,
): Promise<TotalSummary> {
  const run = new JobRun(context);
  const { at, grid, out } = options;
  if (!at && !grid) {
    throw new InputError(
      `Say what to add up, with ${optionName("at", "FILE")} or ${optionName("grid", "STEP")}.`,
      {
        option: "at",
      },
    );
  }
  if (!/^(|\.csv|\.txt)$/i.test(extensionOf(out ?? "")))
    throw new InputError(`Cannot write ${out}: totals must end in .csv.`, { option: "out" });
  context.outputs.check([out], inputPaths(source, options, context.files));
  const { model, setting, targetSet } = await readSavedModel(source, options, run);
  const isGrid = "grid" in targetSet;
  const weighted = isGrid
    ? await weightedGrid(targetSet, setting, options)
    : weightedList(targetSet, options);
  const repeated = targetSet.times && (await atAllTimes(weighted.targets, targetSet.times));
  const request = {
    ...passedTo("model.total", options),
    ...run.runOptions(options.threads),
    ...(repeated ? columnsAt("model.total", weighted.columns, repeated.rows) : weighted.columns),
  };
  const total = await run.timed("predict", () => model.total((repeated ?? weighted).targets, request));
  run.warn(...(isGrid ? forGrid(total.warnings) : total.warnings));

  const { kind = "number" } = setting.time ?? {};
  const labels = timeLabels(kind, total.series?.map(({ time }) => time) ?? []);
  const series = total.series?.map((one, i) => ({
    time: kind === "date" ? labels[i] : one.time,
    ...figuresOf(one),
  }));
  if (out) await context.outputs.transaction((create) => create(out)(csvOf(series ?? [figuresOf(total)])));
  const { areaUnit } = weighted;
  return {
    ...figuresOf(total),
    ...(series && { series }),
    ...(areaUnit && { areaUnit }),
    seconds: run.seconds,
    warnings: run.warnings,
  };
}
