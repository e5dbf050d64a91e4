// The report that the command and the page write: `report`, with a variogram, units and credit found for it.
import { InputError } from "../../errors.js";
import { openCrs } from "../../io/crs/system.js";
import type { Setting } from "../../io/setting.js";
import type { Table } from "../../io/types.js";
import type { RunOptions } from "../../model/types.js";
import { variogram } from "../../model/blocks/variogram.js";
import { report, type ReportContents } from "./report.js";

const UNITS: Record<string, string> = { "1.000": "m", "1000": "km", "0.3048": "ft" };

/** The unit of planar coordinates: their system's, or else the one in their heading. */
export async function distanceUnitIn(
  { coordinates, crs }: Setting,
  table?: Table,
): Promise<string | undefined> {
  if ("lon" in coordinates) return "km";
  return (crs && UNITS[(await openCrs(crs)).metres.toPrecision(4)]) || table?.unit(coordinates.x);
}

/** A report is still worth having when the data allow no variogram; `warn` is told why. */
export async function jobReport(
  contents: ReportContents,
  { valueName, unit, land }: Setting,
  { warn, ...control }: Pick<RunOptions, "threads" | "signal"> & { warn?: (warning: string) => void },
): Promise<string> {
  const { model, observations } = contents;
  const { covariance } = model.settings;
  const nu = covariance === "matern" ? model.parameters.nu?.mean : undefined;
  const warnings = [...(contents.warnings ?? [])];
  const fitted =
    observations &&
    (await variogram(observations, { covariance, nu, ...control }).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      const warning = `The report has no variogram. ${error.message}`;
      warnings.push(warning);
      warn?.(warning);
      return undefined;
    }));
  const credits = land ? [`Coast: Natural Earth, 1:${land}, in the public domain.`] : [];
  return report({ ...contents, valueName, valueUnit: unit, variogram: fitted, warnings, credits });
}
