// Covariates that come from rasters: sampled at the observations, at listed targets and at the cells of a grid.
import { counted, InputError, nameRows, optionName, rounded } from "../../errors.js";
import { choosePart } from "../../io/formats/choice.js";
import { type Raster, readRaster } from "../../io/index.js";
import { quoted } from "../../io/messages.js";
import { matchColumns } from "../../io/table/names.js";
import type { Table } from "../../io/types.js";
import type { Observations, Sites } from "../../model/types.js";
import type { JobRun } from "../context.js";
import { baseName, splitNamedPath } from "../files.js";
import type { JobOptions } from "../options/table.js";

export interface RasterCovariate {
  name: string;
  raster: Raster;
  band: string;
  /** Whether it was given as a covariate raster, and is not merely a band of the grid's file. */
  explicit: boolean;
}

/** The rasters of one run, so that each file is read once. */
const opened = new WeakMap<JobRun, Map<string, Promise<Raster>>>();

export function openRaster(path: string, options: JobOptions, run: JobRun): Promise<Raster> {
  const { depth, index } = options;
  // In space and time, a choice of time is the observations' period, and each site finds its own slice.
  const time = options.timeColumn ? undefined : options.time;
  const rasters = opened.get(run) ?? new Map<string, Promise<Raster>>();
  const raster =
    rasters.get(path) ??
    run.context.files.read(path).then((file) => readRaster(file, { depth, time, index }));
  opened.set(run, rasters.set(path, raster));
  return raster;
}

const bandsNamed = (raster: Raster, names: readonly string[]): Omit<RasterCovariate, "explicit">[] =>
  names.flatMap((name) =>
    matchColumns(raster.bands, name)
      .slice(0, 1)
      .map((i) => ({ name, raster, band: raster.bands[i] })),
  );

/** The covariates that rasters can supply. `wanted` are those named already, which pick among a file's bands. */
export async function rasterCovariates(
  wanted: readonly string[],
  options: JobOptions,
  run: JobRun,
): Promise<RasterCovariate[]> {
  const found: RasterCovariate[] = [];
  for (const given of options.covariateRaster ?? []) {
    const { name, path } = splitNamedPath(given);
    const raster = await openRaster(path, options, run);
    const named = bandsNamed(raster, name === undefined ? wanted : [name]);
    if (named.length === 0) {
      const band = choosePart(raster, "band", raster.bands);
      // A band with no name of its own goes by its file's.
      const own = band.replace(
        /^Band(\d+)$/,
        (_, number) => baseName(raster.name).split(".")[0] + (number === "1" ? "" : number),
      );
      named.push({ name: name ?? own, raster, band });
    }
    found.push(...named.map((one) => ({ ...one, explicit: true })));
  }
  const twice = found.find(({ name }, i) => found.findIndex((other) => other.name === name) < i);
  if (twice) {
    throw new InputError(
      `Two rasters would give the covariate ${quoted(twice.name)}. Name each, as in ${optionName("covariateRaster", "NAME=FILE")}.`,
      { option: "covariateRaster" },
    );
  }
  if (typeof options.grid !== "string") return found;
  const bands = bandsNamed(await openRaster(options.grid, options, run), wanted);
  return [...found, ...bands.map((one) => ({ ...one, explicit: false }))];
}

export function findCovariate(
  sources: readonly RasterCovariate[],
  name: string,
): RasterCovariate | undefined {
  return sources[
    matchColumns(
      sources.map((source) => source.name),
      name,
    )[0]
  ];
}

export async function sampleCovariate(
  { raster, band }: RasterCovariate,
  sites: Sites,
  crs: string | undefined,
  run: JobRun,
): Promise<Float64Array> {
  const values = await raster.sample(sites, { band, crs });
  run.warn(...raster.warnings);
  return values;
}

/** The values at the rows of a table. Rows at which the raster has none get a warning, unless they lack a response too. */
export async function sampleAtRows(
  source: RasterCovariate,
  { sites, table, crs }: { sites: Sites & Partial<Pick<Observations, "value">>; table: Table; crs?: string },
  run: JobRun,
): Promise<Float64Array> {
  const values = await sampleCovariate(source, sites, crs, run);
  const lacking = [...values.keys()].filter(
    (row) => Number.isNaN(values[row]) && !Number.isNaN(sites.value?.[row] ?? 0),
  );
  const { name } = source.raster;
  if (values.every(Number.isNaN)) {
    throw new InputError(
      `${name} has no value at any site of ${table.name}. Check that it covers them, and the coordinate system of each.`,
    );
  }
  if (lacking.length > 0) {
    run.warn(
      `${name} has no value at ${counted(lacking.length, "site")} of ${table.name} (${nameRows(lacking, table.lines)}), ` +
        `so ${quoted(source.name)} is missing there.`,
    );
  }
  return values;
}

/** A model fitted to depths in metres would be misled by a raster of heights, or of feet. */
export function warnIfUnlike(
  source: RasterCovariate,
  column: ArrayLike<unknown>,
  sampled: Float64Array,
  run: JobRun,
): void {
  const rows = [...sampled.keys()].filter((row) =>
    Number.isFinite(Number(column[row] ?? NaN) + sampled[row]),
  );
  const meanOf = (value: (row: number) => number): number =>
    rows.reduce((sum, row) => sum + value(row), 0) / rows.length;
  const [own, theirs] = [meanOf((row) => Number(column[row])), meanOf((row) => sampled[row])];
  if (
    !(
      meanOf((row) => (Number(column[row]) - sampled[row]) ** 2) >
      meanOf((row) => (Number(column[row]) - own) ** 2)
    )
  )
    return;
  run.warn(
    `The observations' ${quoted(source.name)} (mean ${rounded(own)}) is unlike ${source.raster.name} at the same sites ` +
      `(mean ${rounded(theirs)}), which gives it to the targets. Check the unit and the sign.`,
  );
}
