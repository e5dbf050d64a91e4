// Tables of sites from files, and the frame that their coordinates are in.
import { InputError } from "../errors.js";
import { onlyReading } from "../io/table/columns.js";
import { openCrs } from "../io/crs/system.js";
import { type Frame, ofKind } from "../io/table/frame.js";
import { type Coordinates, readTable, type Table } from "../io/index.js";
import { columnsOf } from "../io/table/names.js";
import { decodeText } from "../io/text/decode.js";
import { isCrsFile, landScale, readInput } from "./files.js";
import type { Options } from "./options.js";

/** A choice of NetCDF slice is meant for the observations; other files use it only if they can. */
export async function openTable(path: string, options: Options, isMain: boolean): Promise<Table> {
  const file = await readInput(path);
  const { missing, decimal, encoding, depth, time, index, value: variable } = options;
  return readTable(file, {
    missing,
    decimal,
    encoding,
    depth,
    time,
    index,
    variable,
    lenient: !isMain,
  });
}

/** The text of a system that is given outright or in a file. */
export async function crsText(crs?: string): Promise<string | undefined> {
  return crs && isCrsFile(crs) ? decodeText(await readInput(crs), []).trim() : crs;
}

export function namedCoordinates({ coords, lonlat }: Options): Coordinates | undefined {
  return lonlat ? { lon: lonlat[0], lat: lonlat[1] } : coords && { x: coords[0], y: coords[1] };
}

export async function frameOf(table: Table, options: Options): Promise<Frame> {
  const given = await crsText(options.crs);
  const system = given ? await openCrs(given) : undefined;
  // With both kinds of column, a system or the built-in coast leaves one reading that can work.
  const wantsLand = [...(options.barriers ?? []), options.domain ?? ""].some(landScale);
  const likely = system ? ofKind(table, system.geographic) : wantsLand ? ofKind(table, true) : [];
  const coordinates = namedCoordinates(options) ?? onlyReading(table, likely.length > 0 ? likely : undefined);
  const [lon, lat] = columnsOf(coordinates);
  if (system?.geographic) {
    const [x, y] = system.toLonLat([10, 50]);
    if (Math.hypot(x - 10, y - 50) < 1e-4) return { coordinates: { lon, lat } };
    throw new InputError(
      "Longitudes and latitudes are taken to be on WGS 84, and --crs names another datum. Convert them first.",
    );
  }
  if (system && "lon" in coordinates) {
    throw new InputError(
      `--crs names a projection, but ${lon} and ${lat} are in degrees. Leave it out, name planar columns with ` +
        `--coords, or, if it is the system of the barriers, pass it as --barriers-crs.`,
    );
  }
  return "lon" in coordinates ? { coordinates } : { coordinates, crs: given ?? table.crs };
}
