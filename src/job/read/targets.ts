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
import { libraryTimes, sortedTimes, timeLabels } from "../../io/time/times.js";
import type { Table } from "../../io/types.js";
import { columnsAt } from "../../model/options/columns.js";
import type { Settings, Targets } from "../../model/types.js";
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
  changingCovariates,
  isTimeColumn,
  readTargetTimes,
  type TargetTimes,
  timeHeading,
  withChanging,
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
  // A NetCDF file's own time axis is kept whole only when its times are wanted.
  const table = await openFurtherTable(
    path,
    { ...options, timeColumn: options.atTimes ? undefined : timeColumn },
    run,
  );
  try {
    const isTimed = time !== undefined && hasOwnTimes(table, timeColumn, time, options, run);
    const isGiven = (name: string): boolean =>
      matchColumns(table.columns, name).length > 0 && (isTimed || !time || !isTimeColumn(time, name));
    const all = await rastersFor(covariates, options, run);
    const changing = changingCovariates(time, covariates, all, isGiven);
    const read = covariates.filter(({ name }) => !all.has(name) && !changing.names.includes(name));
    const listed = await listTargets(table, setting, read, own);
    run.warn(...(await windowWarnings(setting, () => extentOf(listed.targets))));
    const rasters = new Map([...all].filter(([name]) => !changing.rasters.has(name)));
    const targets = await withRasters(listed.targets, table, rasters, setting.crs, run);
    if (!time) return { ...listed, targets };
    if (!isTimed) {
      const times = readTargetTimes({ ...setting, time }, changing, { file: table.name }, options, run);
      return { ...listed, targets, times };
    }

    const times = table.times(timeColumn, time.kind);
    run.warn(...maskSpanWarnings(time, times.values, "targets"));
    // A NetCDF file's times are numbers that mean nothing without their unit.
    const labels = table.isNetcdf
      ? [{ name: timeHeading(time), cells: timeLabels(time.kind, times.values) }]
      : [];
    return {
      table,
      leading: [...labels, ...listed.leading],
      targets: await withChanging({ ...targets, time: libraryTimes(times) }, setting, changing, run),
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
  const changing = changingCovariates(time, covariates, rasters, () => false);
  // A raster of targets brings its times, as a table does, unless a period was chosen among them.
  const raster = at && options.time === undefined ? await openRaster(at, options, run) : undefined;
  const slices = raster?.bands.map(raster.times).find((times) => times?.kind === time.kind);
  return {
    ...(await readTargetGrid(source, setting, covariates, options, run, changing.names)),
    times: readTargetTimes(
      { ...setting, time },
      changing,
      { own: slices && sortedTimes(slices.values) },
      options,
      run,
    ),
  };
}

/** All the targets at the first time, then at the next, as one table. `rows` has the original row of each. */
export async function atAllTimes(
  targets: Targets,
  times: TargetTimes,
): Promise<{ targets: Targets; rows: number[]; steps: number[] }> {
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
  const time = libraryTimes({ kind: times.kind, values: Float64Array.from(pick(times.values, steps)) });
  return { rows, steps, targets: await times.complete({ ...pickSites(targets, rows), time }) };
}

/** The list with a row of its own for each target at each time. `rows` has the file's row of each. */
export async function withOwnTimes(
  list: TargetList,
  times: TargetTimes,
): Promise<TargetList & { rows: number[] }> {
  const { targets, rows, steps } = await atAllTimes(list.targets, times);
  const leading = list.leading.map(({ name, cells }) => ({ name, cells: pick(cells, rows) }));
  return {
    ...{ table: list.table, targets, rows, columns: columnsAt("model.predict", list.columns, rows) },
    leading: [{ name: times.column, cells: pick(times.labels, steps) }, ...leading],
  };
}
