// The observations' coordinate frame, and the conversion of other files of sites into it.
import { InputError, optionName } from "../../errors.js";
import type { Settings, Targets } from "../../model/types.js";
import { onlyCoordinates, exactName, toTargets } from "./columns.js";
import { convertSites } from "../crs/sites.js";
import { inUnit, LON_LAT, type Point } from "../crs/system.js";
import { axesOf } from "../grid/grid.js";
import { warnOnce } from "../messages.js";
import { columnsOf, matchColumns } from "./names.js";

import type { Coordinates, Table } from "../types.js";
import type { Columns } from "../write/columns.js";

/** The observations' coordinate columns and system. Every other file of sites is brought into the same frame. */
export interface Frame {
  coordinates: Coordinates;
  /** Only for planar coordinates. */
  crs?: string;
}

export interface ListedTargets {
  table: Table;
  targets: Targets;
  /** The file's own columns, which lead each row of the output. */
  leading: Columns;
}

export const coordinatesOfKind = (table: Table, geographic: boolean): Coordinates[] =>
  table.coordinates.filter((pair) => "lon" in pair === geographic);

/** The coordinates of a further file: the frame's columns if it has them, or else what its names say. */
export function coordinatesIn(table: Table, frame: Frame): Coordinates {
  const { coordinates } = frame;
  if (columnsOf(coordinates).every((name) => matchColumns(table.columns, name).length > 0))
    return coordinates;
  const alike = coordinatesOfKind(table, "lon" in coordinates);
  return onlyCoordinates(table, alike.length > 0 ? alike : undefined);
}

/** Sites that are in the system `crs`, or else in degrees or in the frame's own, brought into the frame. */
export async function intoFrame<T extends Targets>(
  sites: T,
  name: string,
  frame: Frame,
  crs?: string,
): Promise<T> {
  const from = "lon" in sites ? LON_LAT : (crs ?? frame.crs);
  const onSphere = "lon" in frame.coordinates;
  const to = onSphere ? LON_LAT : frame.crs;
  if (from === to || (!to && !("lon" in sites))) return sites;
  if (!from || !to) {
    const [theirs, ours] = onSphere ? ["planar", "in degrees"] : ["in degrees", "planar"];
    throw new InputError(
      `The sites of ${name} are ${theirs} and the observations are ${ours}, and no coordinate system relates the two. Name that of the planar ones with ${optionName("crs")}.`,
    );
  }
  const moved = await convertSites(sites, from, onSphere ? "sphere" : "plane", to);
  const [[xs, ys], [x, y]] = [axesOf(sites), axesOf(moved)];
  for (let i = 0; i < xs.length; i++) {
    const point: Point = [xs[i] ?? NaN, ys[i] ?? NaN];

    if (Number.isFinite(point[0] + point[1]) && !Number.isFinite(Number(x[i]) + Number(y[i]))) {
      throw new InputError(
        `In ${name}, (${point.join(", ")}) has no place in the observations' coordinate system.`,
        [i],
      );
    }
  }
  const rest = Object.entries(sites).filter(([key]) => !["lon", "lat", "x", "y"].includes(key));

  return { ...Object.fromEntries(rest), ...moved } as T;
}

/** The unit of planar coordinates, from a file's units or a column name such as x_km. */
export function planarUnit(table: Table, coordinates: Coordinates): string | undefined {
  if ("lon" in coordinates) return undefined;
  return table.unit(coordinates.x) ?? /[_ .](km)$/i.exec(exactName(table, coordinates.x))?.[1];
}

/** The system of a table's planar coordinates: the one given, in the unit that the table states, or else its own. */
export async function systemIn(
  table: Table,
  coordinates: Coordinates,
  given?: string,
): Promise<string | undefined> {
  if (given === undefined) return table.crs;
  const crs = await inUnit(given, planarUnit(table, coordinates));
  if (crs !== given) {
    const unit = planarUnit(table, coordinates);
    warnOnce(
      table.warnings,
      `The coordinates of ${table.name} are in ${unit}, and were taken so, though their system has another unit.`,
    );
  }
  return crs;
}

/** `own` holds the columns and the system of the targets' file, where the user has named them. */
export async function listTargets(
  table: Table,
  frame: Frame,
  covariates: Settings["covariates"],
  own: Partial<Frame> = {},
): Promise<ListedTargets> {
  const coordinates = own.coordinates ?? coordinatesIn(table, frame);
  const sites = toTargets(table, { coordinates, covariates });
  const targets = await intoFrame(sites, table.name, frame, await systemIn(table, coordinates, own.crs));
  const used = [...columnsOf(coordinates), ...covariates.map(({ name }) => name)].map((name) =>
    exactName(table, name),
  );
  const leading = table.columns.flatMap((name, column) =>
    table.isNetcdf && !used.includes(name) ? [] : { name, cells: table.text(column) },
  );
  return { table, targets, leading };
}
