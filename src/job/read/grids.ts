// The grid that a job predicts on: made from a step and an extent, or taken from a raster.
import { counted, InputError, optionName } from "../../errors.js";
import { convertSites } from "../../io/crs/sites.js";
import { openCrs } from "../../io/crs/system.js";
import { axesOf, boundingBox, closedRoundPole } from "../../io/grid/grid.js";
import { type Extent, type Grid, gridSites, makeGrid } from "../../io/index.js";
import { windowWarnings } from "../../io/layer/warnings.js";
import type { Setting } from "../../io/setting.js";
import { columnsOf, matchColumns } from "../../io/table/names.js";
import type { Covariates, Settings, Sites, Targets } from "../../model/types.js";
import type { JobRun } from "../context.js";
import type { Step } from "../options/grids.js";
import type { JobOptions } from "../options/table.js";
import { rastersFor } from "./covariates.js";
import { openRaster, sampleCovariate } from "./rasters.js";

export interface TargetGrid {
  grid: Grid;
  /** The system of a planar grid. That of a raster may differ from the model's. */
  crs?: string;
  /** Some of the grid's cells as targets: in the model's coordinates, and with its covariates. */
  targetsAt(cells: Sites): Promise<Targets>;
}

/** A grid with this many cells takes long enough to be announced. */
const ANNOUNCED_CELLS = 100_000;

/** A step with a unit of length, in the unit of the sites' distances. */
export async function stepIn(
  setting: Setting,
  step: Step,
  option: "grid" | "referenceGrid",
): Promise<number | { degrees: number }> {
  if (typeof step === "number" || "degrees" in step) return step;
  const { coordinates, crs, unitMetres } = setting;
  const unit = "lon" in coordinates ? 1000 : crs ? (await openCrs(crs)).metres : unitMetres;
  if (unit) return step.metres / unit;
  throw new InputError(
    `The unit of ${columnsOf(coordinates).join(" and ")} is not known, so a step in metres or kilometres cannot be converted. ` +
      `Give ${optionName(option)} as a plain number in their unit, or name their system with ${optionName("crs")}.`,
    { option },
  );
}

/** The box that a grid covers unless one is given: the domain's, or else the observations'. */
export function defaultExtent({ domainExtent, extent }: Setting): Extent | undefined {
  return domainExtent ?? (extent && closedRoundPole(extent));
}

export function gridExtent(setting: Setting, sides?: number[]): Extent {
  if (!sides) {
    const extent = defaultExtent(setting);
    if (extent) return extent;
    throw new InputError(
      `This model does not record the extent of its data. Give that of the grid with ${optionName("extent", "W,S,E,N")}.`,
      { option: "extent" },
    );
  }
  const [west, south, east, north] = sides;
  if (!("lon" in setting.coordinates)) return { surface: "plane", west, south, east, north };
  return { surface: "sphere", west, south, east: east < west ? east + 360 : east, north };
}

async function gridOfRaster(
  path: string,
  setting: Setting,
  options: JobOptions,
  run: JobRun,
): Promise<Omit<TargetGrid, "targetsAt">> {
  if (options.extent) {
    throw new InputError(
      `${path} has an extent of its own, so ${optionName("extent")} cannot be used with it.`,
      { option: "extent" },
    );
  }
  const raster = await openRaster(path, options, run);
  const grid = raster.grid();
  run.warn(...raster.warnings);
  const onSphere = "lon" in setting.coordinates;
  if (grid.surface === "sphere" ? !onSphere && !setting.crs : onSphere && !raster.crs) {
    throw new InputError(
      onSphere
        ? `The observations are in longitude and latitude, but ${raster.name} is not, and declares no system. Assign one with gdal_translate -a_srs.`
        : `${raster.name} is in longitude and latitude, and the observations are planar. Name their system with ${optionName("crs")}.`,
    );
  }
  return { grid, crs: grid.surface === "plane" ? (raster.crs ?? setting.crs) : undefined };
}

/** Eleven rows and columns of points across a grid, which show where it lies in another system. */
function outlineOf(grid: Grid): Sites {
  return gridSites({ ...grid, columns: 11, rows: 11 });
}

/** `source` is a step, or the path of a raster. The `later` covariates are left to be filled in for each time. */
export async function readTargetGrid(
  source: Step | string,
  setting: Setting,
  covariates: Settings["covariates"],
  options: JobOptions,
  run: JobRun,
  later: readonly string[] = [],
): Promise<TargetGrid> {
  const { grid, crs } =
    typeof source === "string"
      ? await gridOfRaster(source, setting, options, run)
      : {
          grid: makeGrid(gridExtent(setting, options.extent), await stepIn(setting, source, "grid")),
          crs: setting.crs,
        };
  const inModel = (cells: Sites): Promise<Sites> =>
    convertSites(cells, crs, "lon" in setting.coordinates ? "sphere" : "plane", setting.crs);
  if (typeof source === "string" || options.extent) {
    const box =
      typeof source === "string"
        ? boundingBox(await inModel(outlineOf(grid)))
        : gridExtent(setting, options.extent);
    run.warn(...(await windowWarnings(setting, () => box)));
  }

  const rasters = await rastersFor(covariates, { ...options, grid: source }, run);
  const axisOf = (name: string): number | undefined => matchColumns(columnsOf(setting.coordinates), name)[0];
  const names = covariates.map(({ name }) => name).filter((name) => !later.includes(name));
  const lacking = names.filter((name) => axisOf(name) === undefined && !rasters.has(name));
  if (lacking.length > 0) {
    throw new InputError(
      `A grid has no values of the covariates (${lacking.join(", ")}). Give a raster of each, as in ` +
        `${optionName("covariateRaster", `${lacking[0]}=FILE`)}, or targets that have them with ${optionName("at")}.`,
      { option: "at" },
    );
  }
  const { columns, rows } = grid;
  if (columns * rows >= ANNOUNCED_CELLS) {
    run.context.onNotice?.(
      `The grid has ${counted(columns, "column")} and ${counted(rows, "row")}: ${counted(columns * rows, "cell")}.`,
    );
  }

  async function targetsAt(cells: Sites): Promise<Targets> {
    const sites = await inModel(cells);
    const values: Record<string, Covariates[string]> = {};
    for (const name of names) {
      const raster = rasters.get(name);
      const axis = axisOf(name) ?? 0;
      values[name] = raster ? await sampleCovariate(raster, cells, crs, run) : axesOf(sites)[axis];
      // The observations' longitudes may be a whole turn from the grid's, as 190 is from -170.
      if (!raster && axis === 0 && "lon" in sites && setting.middleLongitude !== undefined) {
        const middle = setting.middleLongitude;
        values[name] = Float64Array.from(
          sites.lon,
          (lon) => Number(lon) - 360 * Math.round((Number(lon) - middle) / 360),
        );
      }
    }
    return covariates.length > 0 ? { ...sites, covariates: values } : sites;
  }

  return { grid, crs, targetsAt };
}
