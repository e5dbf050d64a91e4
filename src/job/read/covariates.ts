// Gathers the covariates of a table's rows, from its own columns and from rasters.
import { InputError } from "../../errors.js";
import { toObservations } from "../../io/index.js";
import { quoted } from "../../io/messages.js";
import { matchColumns } from "../../io/table/names.js";
import type { ObservationColumns, Table } from "../../io/types.js";
import type { Covariates, Observations, Settings, Targets } from "../../model/types.js";
import type { JobRun } from "../context.js";
import type { JobOptions } from "../options/table.js";
import {
  findCovariate,
  type RasterCovariate,
  rasterCovariates,
  sampleAtRows,
  sampleCovariate,
  warnIfUnlike,
} from "./rasters.js";

const hasColumn = (table: Table, name: string): boolean => matchColumns(table.columns, name).length > 0;

/** A covariate that is listed and is a column comes from the table. Rasters supply the other listed ones, and add theirs. */
export async function observationsWithRasters(
  table: Table,
  columns: ObservationColumns,
  crs: string | undefined,
  options: JobOptions,
  run: JobRun,
): Promise<Observations> {
  const listed = options.covariates ?? [];
  const sources = await rasterCovariates(listed, options, run);
  const own = listed.filter((name) => hasColumn(table, name) || !findCovariate(sources, name));
  const observations = toObservations(table, { ...columns, covariates: own, factors: options.factors });
  const covariates: Record<string, Covariates[string]> = { ...observations.covariates };
  for (const source of sources.filter((one) => findCovariate(sources, one.name) === one)) {
    const names = Object.keys(covariates);
    const column = covariates[names[matchColumns(names, source.name)[0]]];
    if (column) warnIfUnlike(source, column, await sampleCovariate(source, observations, crs, run), run);
    else covariates[source.name] = await sampleAtRows(source, { sites: observations, table, crs }, run);
  }
  return { ...observations, covariates };
}

/** The raster for each of a model's covariates that has one. A covariate raster that the model has no use for is refused. */
export async function rastersFor(
  covariates: Settings["covariates"],
  options: JobOptions,
  run: JobRun,
): Promise<Map<string, RasterCovariate>> {
  const names = covariates.map(({ name }) => name);
  const sources = await rasterCovariates(names, options, run);
  const rasters = new Map<string, RasterCovariate>();
  for (const source of sources) {
    const covariate = covariates[matchColumns(names, source.name)[0]];
    if (covariate?.levels || (!covariate && source.explicit)) {
      throw new InputError(
        covariate
          ? `The covariate ${quoted(covariate.name)} is categorical, and ${source.raster.name} can give only numbers.`
          : `The model has no covariate ${quoted(source.name)} for ${source.raster.name} to give. It has ${names.join(", ") || "none"}.`,
        { option: "covariateRaster" },
      );
    }
    if (covariate && !rasters.has(covariate.name)) rasters.set(covariate.name, source);
  }
  return rasters;
}

/** The sites of a further file, with the covariates that rasters give them. */
export async function withRasters<T extends Targets>(
  sites: T,
  table: Table,
  rasters: Map<string, RasterCovariate>,
  crs: string | undefined,
  run: JobRun,
): Promise<T> {
  const covariates: Record<string, Covariates[string]> = { ...sites.covariates };
  for (const [name, source] of rasters)
    covariates[name] = await sampleAtRows(source, { sites, table, crs }, run);
  return { ...sites, covariates };
}
