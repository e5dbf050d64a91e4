// Where and when to predict: on a grid, or at the sites of a file.
import { InputError, optionName } from "../../errors.js";
import { axesOf } from "../../io/grid/grid.js";
import { extentOf } from "../../io/index.js";
import { windowWarnings } from "../../io/layer/warnings.js";
import { checkLimit, LIMITS } from "../../io/limits.js";
import { quoted } from "../../io/messages.js";
import type { Setting, TimeSetting } from "../../io/setting.js";
import { type Frame, type ListedTargets, listTargets } from "../../io/table/frame.js";
import { matchColumns } from "../../io/table/names.js";
import { hasTimeColumns } from "../../io/time/column.js";
import { libraryTimes, timeLabels } from "../../io/time/times.js";
import type { Table } from "../../io/types.js";
import { columnsAt } from "../../model/options/columns.js";
import type { Covariates, Settings, Targets } from "../../model/types.js";
import type { JobRun } from "../context.js";
import type { JobOptions } from "../options/table.js";
import { pick, pickSites } from "../rows.js";
import { formatOf } from "../write/formats.js";
import { columnNames, type OptionColumns, readTargetColumns } from "./columns.js";
import { rastersFor, withRasters } from "./covariates.js";
import { readTargetGrid, type TargetGrid } from "./grids.js";
import { maskSpanWarnings } from "./masks.js";
import { openRaster } from "./rasters.js";
import { openFurtherTable } from "./sites.js";
import {
  covariatesAt,
  followsTime,
  isTimeColumn,
  readTargetTimes,
  type TargetTimes,
  timeHeading,
} from "./times.js";

export type TargetList = ListedTargets & {
  columns: OptionColumns;
  /** The neighbours of each target, to use instead of searching. */
  sets?: number[][];
};
/** With `times`, all the targets are predicted at each of them. */
export type TargetSet = (TargetGrid | TargetList) & { times?: TargetTimes };

/** A file of targets that is a raster is the grid, when the output can hold one. A GeoTIFF can hold nothing else. */
async function isGridFile(path: string, options: JobOptions, run: JobRun): Promise<boolean> {
  const format = formatOf(options);
  if ((format !== "geotiff" && format !== "netcdf") || (path === "-" && format === "netcdf")) return false;
  try {
    (await openRaster(path, options, run)).grid();
    return true;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (format === "netcdf") return false;
    throw new InputError(
      `A GeoTIFF holds a grid. ${error.message} Use ${optionName("grid")}, or write .csv, .geojson or .nc.`,
      { option: "grid" },
    );
  }
}

/** Whether the targets keep the times that their file gives them. */
function hasOwnTimes(
  table: Table,
  column: string,
  { column: fitted }: TimeSetting,
  options: JobOptions,
  run: JobRun,
): boolean {
  // A column that was named for the targets alone must be there, and reading it says so.
  if (column === fitted && !hasTimeColumns(table.columns, column)) return false;
  if (!options.atTimes?.length) return true;
  run.warn(
    `${table.name} has times in ${quoted(column)}. Those of ${optionName("atTimes")} were used instead.`,
  );
  return false;
}

async function readTargetList(
  path: string,
  setting: Setting,
  covariates: Settings["covariates"],
  options: JobOptions,
  run: JobRun,
  own: Partial<Frame>,
): Promise<Omit<TargetList, "columns"> & Pick<TargetSet, "times">> {
  const { time } = setting;
  const { timeColumn = time?.column ?? "" } = options;
  const table = await openFurtherTable(path, { ...options, timeColumn }, run);
  try {
    const rasters = await rastersFor(covariates, options, run);
    const isTimed = time !== undefined && hasOwnTimes(table, timeColumn, time, options, run);
    const unread = covariates.filter(({ name }) => !rasters.has(name));
    const isGiven = (name: string): boolean => matchColumns(table.columns, name).length > 0;
    const byTime = unread.filter(
      (one) =>
        time && followsTime(time, one) && (!isGiven(one.name) || (!isTimed && isTimeColumn(time, one.name))),
    );
    const read = unread.filter((one) => !byTime.includes(one));
    const listed = await listTargets(table, setting, read, own);
    run.warn(...(await windowWarnings(setting, () => extentOf(listed.targets))));
    const targets = await withRasters(listed.targets, table, rasters, setting.crs, run);
    if (!time) return { ...listed, targets };
    if (!isTimed)
      return { ...listed, targets, times: readTargetTimes(time, byTime, table.name, options, run) };

    const times = table.times(timeColumn, time.kind);
    run.warn(...maskSpanWarnings(time, times.values, "targets"));
    const filled = covariatesAt(time, byTime, times.values) as Covariates;
    // A NetCDF file's times are numbers that mean nothing without their unit.
    const labels = table.isNetcdf
      ? [{ name: timeHeading(time), cells: timeLabels(time.kind, times.values) }]
      : [];
    return {
      table,
      leading: [...labels, ...listed.leading],
      targets: { ...targets, time: libraryTimes(times), covariates: { ...targets.covariates, ...filled } },
    };
  } finally {
    run.warn(...table.warnings);
  }
}

/** `own` holds the columns and the system of the targets' file, where the user has named them. */
export async function readTargetSet(
  setting: Setting,
  covariates: Settings["covariates"],
  options: JobOptions,
  run: JobRun,
  own: Partial<Frame> = {},
): Promise<TargetSet> {
  const { at, grid = NaN } = options;
  const { time } = setting;
  const needless = (["atTimes", "timeColumn"] as const).find((name) => !time && options[name] !== undefined);
  if (needless) {
    throw new InputError(
      `${optionName(needless)} needs a model in space and time, which is fitted with ${optionName("timeColumn")}.`,
      { option: needless },
    );
  }
  const names = { ...setting.columnNames, ...columnNames("model.predict", options) };
  if (at && !(await isGridFile(at, options, run))) {
    const list = await readTargetList(at, setting, covariates, options, run, own);
    const columns = readTargetColumns(list.table, names, run);
    run.warn(...list.table.warnings);
    return { ...list, columns };
  }
  readTargetColumns(undefined, names, run);
  const source = at ?? grid;
  if (!time) return readTargetGrid(source, setting, covariates, options, run);
  const rasters = await rastersFor(covariates, { ...options, grid: source }, run);
  const byTime = covariates.filter((one) => followsTime(time, one) && !rasters.has(one.name));
  const others = covariates.filter((one) => !byTime.includes(one));
  return {
    ...(await readTargetGrid(source, setting, others, options, run)),
    times: readTargetTimes(time, byTime, "The grid", options, run),
  };
}

/** All the targets at the first time, then at the next, as one table. `rows` has the original row of each. */
export function atAllTimes(
  targets: Targets,
  times: TargetTimes,
): { targets: Targets; rows: number[]; steps: number[] } {
  const { length } = axesOf(targets)[0];
  const count = length * times.values.length;
  checkLimit(
    "The list of targets at all times",
    count,
    LIMITS.jointTargets,
    "rows",
    "Take fewer times, or fewer targets.",
  );
  const rows = Array.from({ length: count }, (_, i) => i % length);
  const steps = rows.map((_, i) => Math.floor(i / length));
  const repeated = pickSites(targets, rows);
  const filled = Object.entries(times.covariates).map(([name, cells]) => [name, pick(cells, steps)]);
  const time = libraryTimes({ kind: times.kind, values: Float64Array.from(pick(times.values, steps)) });
  return {
    rows,
    steps,
    targets: { ...repeated, time, covariates: { ...repeated.covariates, ...Object.fromEntries(filled) } },
  };
}

/** The list with a row of its own for each target at each time. `rows` has the file's row of each. */
export function withOwnTimes(list: TargetList, times: TargetTimes): TargetList & { rows: number[] } {
  const { targets, rows, steps } = atAllTimes(list.targets, times);
  const leading = list.leading.map(({ name, cells }) => ({ name, cells: pick(cells, rows) }));
  return {
    ...{ table: list.table, targets, rows, columns: columnsAt("model.predict", list.columns, rows) },
    leading: [{ name: times.column, cells: pick(times.labels, steps) }, ...leading],
  };
}
