// Tables of sites from files, and the frame that their coordinates are in.
import { InputError, optionName } from "../../errors.js";
import { LayerChoiceError } from "../../io/formats/choice.js";
import { onlyCoordinates, warnIfDegrees } from "../../io/table/columns.js";
import { matchesWgs84, openCrs } from "../../io/crs/system.js";
import { coordinatesIn, type Frame, intoFrame, coordinatesOfKind, systemIn } from "../../io/table/frame.js";
import { type Coordinates, readTable, type Table, type TableOptions, toTargets } from "../../io/index.js";
import { columnsOf } from "../../io/table/names.js";
import { decodeText } from "../../io/text/decode.js";
import type { Sites } from "../../model/types.js";
import type { JobRun } from "../context.js";
import { isCrsFile, landScale, readWithSidecars, versionWithSidecars } from "../files.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { columnNames } from "./columns.js";

type Reading = TableOptions & Pick<JobOptions, "layer">;

function open(
  path: string,
  { layer, ...reading }: Reading,
  { context: { files, shared } }: JobRun,
): Promise<Table> {
  const read = async (): Promise<Table> => readTable(await readWithSidecars(files, path, layer), reading);
  return (
    shared?.tables?.get(JSON.stringify([versionWithSidecars(files, path), layer, reading]), read) ?? read()
  );
}

/** A time or depth that the job uses as a column is kept whole, and not sliced. */
function readingOf(options: JobOptions): Reading {
  const { value, by, covariates = [], covariateRaster, grid, timeColumn, factors = [] } = options;
  const ownCovariates = covariateRaster || typeof grid === "string" ? [] : covariates;
  const stack = [
    ...(by ? [by] : []),
    ...Object.values(columnNames("crossValidate", options)),
    ...ownCovariates,
    ...factors,
    ...(timeColumn ? [timeColumn] : []),
  ];
  const sharesTime = options.mask !== undefined && options.time !== undefined && !timeColumn;
  return {
    variable: value,
    ...(stack.length > 0 && { stack }),
    ...(sharesTime && { sharesTime }),
    ...passedTo("readTable", options),
  };
}

/** The observations' table. */
export function openTable(path: string, options: JobOptions, run: JobRun): Promise<Table> {
  return open(path, readingOf(options), run).catch((error) => {
    throw error instanceof LayerChoiceError ? error.curedBy("layer") : error;
  });
}

/** A choice of NetCDF slice is meant for the observations; other files use it only if they can. */
export function openFurtherTable(path: string, options: JobOptions, run: JobRun): Promise<Table> {
  return open(path, { ...readingOf(options), layer: undefined, lenient: true }, run);
}

/** The sites of a further file, in the frame of the observations. */
export async function readSites(
  path: string,
  frame: Frame,
  options: JobOptions,
  run: JobRun,
): Promise<Sites> {
  const table = await openFurtherTable(path, options, run);
  const sites = toTargets(table, { coordinates: coordinatesIn(table, frame) });
  run.warn(...table.warnings);
  return intoFrame(sites, table.name, frame, table.crs);
}

/** The text of a system that is given outright or in a file. */
export async function crsText(crs: string | undefined, run: JobRun): Promise<string | undefined> {
  return crs && isCrsFile(crs) ? decodeText(await run.context.files.read(crs), []).trim() : crs;
}

export function namedCoordinates({ coords, lonlat }: JobOptions): Coordinates | undefined {
  return lonlat ? { lon: lonlat[0], lat: lonlat[1] } : coords && { x: coords[0], y: coords[1] };
}

export async function frameOf(table: Table, options: JobOptions, run: JobRun): Promise<Frame> {
  const given = await crsText(options.crs, run);
  const system = given ? await openCrs(given) : undefined;
  // A file may have both planar and geographic columns. A coordinate system, or the built-in coast, settles which.
  const wantsLand = [...(options.barriers ?? []), options.domain ?? ""].some(landScale);
  const likely = system
    ? coordinatesOfKind(table, system.geographic)
    : wantsLand
      ? coordinatesOfKind(table, true)
      : [];
  const coordinates =
    namedCoordinates(options) ?? onlyCoordinates(table, likely.length > 0 ? likely : undefined);
  const [lon, lat] = columnsOf(coordinates);
  if (system?.geographic) {
    if (matchesWgs84(system)) return { coordinates: { lon, lat } };
    throw new InputError(
      `Longitudes and latitudes are taken to be on WGS 84, and ${optionName("crs")} names another datum. Convert them first.`,
      { option: "crs" },
    );
  }
  if (system && "lon" in coordinates) {
    throw new InputError(
      `${optionName("crs")} names a projection, but ${lon} and ${lat} are in degrees. Leave it out, name planar columns with ` +
        `${optionName("coords")}, or, if it is the system of the barriers, give it as ${optionName("barriersCrs")}.`,
      { option: "crs" },
    );
  }
  if (!given && !namedCoordinates(options)) warnIfDegrees(table, coordinates);
  return "lon" in coordinates
    ? { coordinates }
    : { coordinates, crs: await systemIn(table, coordinates, given) };
}
