// Where to predict: on a grid, or at the sites of a file.
import { InputError, optionName } from "../../errors.js";
import { type Extent, extentOf, type Grid, makeGrid } from "../../io/index.js";
import { windowWarnings } from "../../io/layer/warnings.js";
import type { Setting } from "../../io/setting.js";
import { type Frame, type ListedTargets, listTargets } from "../../io/table/frame.js";
import type { Settings } from "../../model/types.js";
import type { JobRun } from "../context.js";
import type { JobOptions } from "../options/table.js";
import { columnNames, type OptionColumns, readTargetColumns } from "./columns.js";
import { openFurtherTable } from "./sites.js";

export type TargetList = ListedTargets & {
  columns: OptionColumns;
  /** The neighbours of each target, to use instead of searching. */
  sets?: number[][];
};
export type TargetSet = { grid: Grid } | TargetList;

function gridExtent({ coordinates, extent }: Setting, sides?: number[]): Extent {
  if (!sides && extent) return extent;
  if (!sides) {
    throw new InputError(
      `This model does not record the extent of its data. Give that of the grid with ${optionName("extent", "W,S,E,N")}.`,
      { option: "extent" },
    );
  }
  const [west, south, east, north] = sides;
  if (!("lon" in coordinates)) return { surface: "plane", west, south, east, north };
  return { surface: "sphere", west, south, east: east < west ? east + 360 : east, north };
}

/** `own` holds the columns and the system of the targets' file, where the user has named them. */
export async function readTargetSet(
  setting: Setting,
  covariates: Settings["covariates"],
  options: JobOptions,
  run: JobRun,
  own: Partial<Frame> = {},
): Promise<TargetSet> {
  const names = { ...setting.columnNames, ...columnNames("model.predict", options) };
  if (!options.at) {
    if (covariates.length > 0) {
      const listed = covariates.map(({ name }) => name).join(", ");
      throw new InputError(
        `A grid has no values of the covariates (${listed}). Give targets that have them with ${optionName("at")}.`,
        { option: "at" },
      );
    }
    const extent = gridExtent(setting, options.extent);
    readTargetColumns(undefined, names, run);
    run.warn(...(await windowWarnings(setting, () => extent)));
    return { grid: makeGrid(extent, options.grid ?? NaN) };
  }
  const table = await openFurtherTable(options.at, options, run);
  try {
    const listed = await listTargets(table, setting, covariates, own);
    run.warn(...(await windowWarnings(setting, () => extentOf(listed.targets))));
    return { ...listed, columns: readTargetColumns(table, names, run) };
  } finally {
    run.warn(...table.warnings);
  }
}
