// Map projections. Longitude and latitude get the equidistant projection that suits them: cylindrical, conic or polar.
// All three are cut along one meridian, so shapes can be clipped as plain polygons in longitude and latitude,
// whichever way their rings wind and however they cross themselves.
import { InputError, nameRows } from "../../errors.js";
import type { Column, Sites } from "../../model/types.js";

/** Plain data, so that it can pass between threads. */
export type Projection =
  | { kind: "plane" }
  /** `lon` is the central meridian, and `lat` the parallel that is true to scale: a pole, for "polar". */
  | { kind: "cylindrical" | "conic" | "polar"; lon: number; lat: number };

export type Point = [x: number, y: number];
export type Box = [left: number, bottom: number, right: number, top: number];
/** Writes the transformed (x, y) into `out`. */
export type Transform = (x: number, y: number, out: Point) => void;

const RADIANS = Math.PI / 180;

export function coordinatesOf(sites: Sites): { x: Column; y: Column; sphere: boolean } {
  const sphere = "lon" in sites;
  const [x, y] = sphere ? [sites.lon, sites.lat] : [sites.x, sites.y];
  if (x?.length === undefined || y?.length === undefined) {
    throw new InputError("Sites need the columns x and y, or lon and lat.");
  }
  if (x.length !== y.length) {
    throw new InputError(
      `The sites' two coordinates have ${x.length} and ${y.length} rows. They must match.`,
    );
  }
  return { x, y, sphere };
}

/** The coordinates of some rows. */
export function sitesAt(sites: Sites, rows: readonly number[]): Sites {
  const { x, y, sphere } = coordinatesOf(sites);
  const [first, second] = [x, y].map((column) => rows.map((row) => column[row]));
  return sphere ? { lon: first, lat: second } : { x: first, y: second };
}

/** Calls `visit` for each site that has both its coordinates. */
export function eachSite(sites: Sites, visit: (x: number, y: number, row: number) => void): void {
  const { x, y } = coordinatesOf(sites);
  for (let row = 0; row < x.length; row++) {
    const first = x[row] ?? NaN;
    const second = y[row] ?? NaN;
    if (Number.isFinite(first) && Number.isFinite(second)) visit(first, second, row);
  }
}

/** Data go all round the Earth if their widest gap in longitude is narrower than this. */
const MAX_GLOBAL_GAP_DEGREES = 30;

export function chooseProjection(all: Sites[]): Projection {
  const spheres = all.filter((sites) => coordinatesOf(sites).sphere);
  if (spheres.length === 0) return { kind: "plane" };
  if (spheres.length < all.length) {
    throw new InputError("One map cannot show both planar sites (x, y) and geographic ones (lon, lat).");
  }

  const occupied = new Uint8Array(360);
  const boxes = all.map((sites) => {
    const box = emptyBox();
    eachSite(sites, (lon, lat, row) => {
      if (Math.abs(lat) > 90) {
        const where = nameRows([row], sites.lines);
        throw new InputError(`The latitude in ${where} is ${lat}. Are the two coordinates swapped?`, [row]);
      }
      occupied[((Math.floor(lon) % 360) + 360) % 360] = 1;
      extend(box, lon, lat);
    });
    return box;
  });
  const [west, south, east, north] = union(boxes);
  const gap = widestGap(occupied);
  const span = 360 - gap.width;
  const isGlobal = gap.width < MAX_GLOBAL_GAP_DEGREES;
  // A map all round the Earth is cut where the longitudes of its widest set of sites begin and end.
  const widest = boxes.reduce((a, b) => (b[2] - b[0] > a[2] - a[0] ? b : a));
  const middle = east - west <= span ? (west + east) / 2 : gap.middle - 180;
  const lon = isGlobal ? (widest[0] + widest[2]) / 2 : middle;

  const lat = (south + north) / 2;
  const poleward = Math.max(-south, north);
  const equatorward = Math.max(0, south, -north);
  if (equatorward >= 25 && (poleward > 80 || (span > 100 && poleward > 55))) {
    return { kind: "polar", lon: span > 240 ? 0 : lon, lat: 90 * Math.sign(lat) };
  }
  const stretch = Math.cos(equatorward * RADIANS) / Math.cos(poleward * RADIANS);
  if (equatorward >= 10 && span <= 100 && stretch > 1.25) return { kind: "conic", lon, lat };
  return { kind: "cylindrical", lon: isGlobal ? Math.round(lon) : lon, lat: north - south > 100 ? 0 : lat };
}

function widestGap(occupied: Uint8Array): { width: number; middle: number } {
  const widest = { width: 0, middle: 0 };
  for (let degree = 0, width = 0; degree < 720; degree++) {
    width = occupied[degree % 360] ? 0 : width + 1;
    if (width > widest.width) Object.assign(widest, { width, middle: degree + 1 - width / 2 });
  }
  return widest;
}

/** The same longitude, within 180° of the central meridian. A planar x is unchanged. */
export function centered(projection: Projection, x: number): number {
  return projection.kind === "plane" ? x : x - 360 * Math.floor((x - projection.lon + 180) / 360);
}

/** `forward` takes `centered` longitudes. `inverse` gives them, or NaN off the Earth. Map units are degrees of arc. */
export function transforms(projection: Projection): { forward: Transform; inverse: Transform } {
  const put: Transform = (x, y, out) => {
    out[0] = x;
    out[1] = y;
  };
  if (projection.kind === "plane") return { forward: put, inverse: put };

  const { kind, lon: center, lat: parallel } = projection;
  const putOnEarth: Transform = (east, lat, out) =>
    Math.abs(east) <= 180 && Math.abs(lat) <= 90 ? put(center + east, lat, out) : put(NaN, NaN, out);
  if (kind === "cylindrical") {
    const squeeze = Math.cos(parallel * RADIANS);
    return {
      forward: (lon, lat, out) => put((lon - center) * squeeze, lat, out),
      inverse: (x, y, out) => putOnEarth(x / squeeze, y, out),
    };
  }
  // Parallels are circles about the cone's apex, which lies at the origin.
  const side = Math.sign(parallel);
  const turn = Math.sin(Math.abs(parallel) * RADIANS) * RADIANS;
  const apex = kind === "polar" ? 90 : Math.abs(parallel) + Math.cos(parallel * RADIANS) / turn;
  return {
    forward(lon, lat, out) {
      const radius = apex - side * lat;
      const angle = turn * (lon - center);
      put(radius * Math.sin(angle), -side * radius * Math.cos(angle), out);
    },
    inverse: (x, y, out) =>
      putOnEarth(Math.atan2(x, -side * y) / turn, side * (apex - Math.sqrt(x * x + y * y)), out),
  };
}

export function emptyBox(): Box {
  return [Infinity, Infinity, -Infinity, -Infinity];
}

export function extend(box: Box, x: number, y: number): void {
  if (x < box[0]) box[0] = x;
  if (y < box[1]) box[1] = y;
  if (x > box[2]) box[2] = x;
  if (y > box[3]) box[3] = y;
}

export function union(boxes: Box[]): Box {
  const side = (i: number): number[] => boxes.map((box) => box[i]);
  return [Math.min(...side(0)), Math.min(...side(1)), Math.max(...side(2)), Math.max(...side(3))];
}
