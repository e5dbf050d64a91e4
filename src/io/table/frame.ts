// The frame that the observations' coordinates are in, and further files of sites brought into it.
import { InputError } from "../../errors.js";
import type { Settings, Sites, Targets } from "../../model/types.js";
import { onlyReading, spelled, toTargets } from "./columns.js";
import { openCrs, type Point } from "../crs/system.js";
import { axesOf } from "../grid/grid.js";
import { columnsOf, matchColumns } from "./names.js";
import { LON_LAT } from "../text/json.js";
import type { Coordinates, Table } from "../types.js";
import type { Columns } from "../write/columns.js";

/** How the observations are placed. Every other file of sites is brought into the same frame. */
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

export const ofKind = (table: Table, geographic: boolean): Coordinates[] =>
  table.coordinates.filter((reading) => "lon" in reading === geographic);

/** The coordinates of a further file: the frame's columns if it has them, or else what its names say. */
export function coordinatesIn(table: Table, frame: Frame): Coordinates {
  const { coordinates } = frame;
  if (columnsOf(coordinates).every((name) => matchColumns(table.columns, name).length > 0))
    return coordinates;
  const alike = ofKind(table, "lon" in coordinates);
  return onlyReading(table, alike.length > 0 ? alike : undefined);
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
      `The sites of ${name} are ${theirs} and the observations are ${ours}, with no system to join them.`,
    );
  }
  const [source, target] = [await openCrs(from), await openCrs(to)];
  const [xs, ys] = axesOf(sites);
  const [x, y] = [new Float64Array(xs.length), new Float64Array(xs.length)];
  for (let i = 0; i < xs.length; i++) {
    const point: Point = [xs[i] ?? NaN, ys[i] ?? NaN];
    [x[i], y[i]] = target.fromLonLat(source.toLonLat(point));
    if (Number.isFinite(point[0] + point[1]) && !Number.isFinite(x[i] + y[i])) {
      throw new InputError(
        `In ${name}, (${point.join(", ")}) has no place in the observations' coordinate system.`,
        [i],
      );
    }
  }
  const rest = Object.entries(sites).filter(([key]) => !["lon", "lat", "x", "y"].includes(key));
  const moved: Sites = onSphere ? { lon: x, lat: y } : { x, y };
  return { ...Object.fromEntries(rest), ...moved } as T;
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
  const targets = await intoFrame(sites, table.name, frame, own.crs ?? table.crs);
  const used = [...columnsOf(coordinates), ...covariates.map(({ name }) => name)].map((name) =>
    spelled(table, name),
  );
  const leading = table.columns.flatMap((name, column) =>
    table.isNetcdf && !used.includes(name) ? [] : { name, cells: table.text(column) },
  );
  return { table, targets, leading };
}
