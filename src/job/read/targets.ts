// Where to predict: on a grid, or at the sites of a file.
import { InputError, optionName } from "../../errors.js";
import { extentOf } from "../../io/index.js";
import { windowWarnings } from "../../io/layer/warnings.js";
import type { Setting } from "../../io/setting.js";
import { type Frame, type ListedTargets, listTargets } from "../../io/table/frame.js";
import type { Settings } from "../../model/types.js";
import type { JobRun } from "../context.js";
import type { JobOptions } from "../options/table.js";
import { formatOf } from "../write/formats.js";
import { columnNames, type OptionColumns, readTargetColumns } from "./columns.js";
import { rastersFor, withRasters } from "./covariates.js";
import { readTargetGrid, type TargetGrid } from "./grids.js";
import { openRaster } from "./rasters.js";
import { openFurtherTable } from "./sites.js";

export type TargetList = ListedTargets & {
  columns: OptionColumns;
  /** The neighbours of each target, to use instead of searching. */
  sets?: number[][];
};
export type TargetSet = TargetGrid | TargetList;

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

/** `own` holds the columns and the system of the targets' file, where the user has named them. */
export async function readTargetSet(
  setting: Setting,
  covariates: Settings["covariates"],
  options: JobOptions,
  run: JobRun,
  own: Partial<Frame> = {},
): Promise<TargetSet> {
  const { at, grid = NaN } = options;
  const names = { ...setting.columnNames, ...columnNames("model.predict", options) };
  if (!at || (await isGridFile(at, options, run))) {
    readTargetColumns(undefined, names, run);
    return readTargetGrid(at ?? grid, setting, covariates, options, run);
  }
  const table = await openFurtherTable(at, options, run);
  try {
    const rasters = await rastersFor(covariates, options, run);
    const listed = await listTargets(
      table,
      setting,
      covariates.filter(({ name }) => !rasters.has(name)),
      own,
    );
    run.warn(...(await windowWarnings(setting, () => extentOf(listed.targets))));
    const targets = await withRasters(listed.targets, table, rasters, setting.crs, run);
    return { ...listed, targets, columns: readTargetColumns(table, names, run) };
  } finally {
    run.warn(...table.warnings);
  }
}
