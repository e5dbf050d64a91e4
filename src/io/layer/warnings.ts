// Warnings about barriers that were projected into the system of planar sites.
import { rounded, optionName } from "../../errors.js";
import { readShapes } from "../../geometry/shapes.js";
import type { BarrierOptions } from "../../model/types.js";
import { openCrs } from "../crs/system.js";
import type { Setting } from "../setting.js";
import type { Extent } from "../types.js";
import { unprojected, windowFor } from "../crs/window.js";

/** Kilometres taken for metres, or the wrong zone, put the sites in open sea far from every barrier, which no other check notices. */
export async function placementWarnings(
  { cut, crs, extent }: Setting,
  { barriers = [], domain }: Pick<BarrierOptions, "barriers" | "domain">,
): Promise<string[]> {
  if (!cut || !crs || !extent || domain) return [];
  const { west, south, east, north } = extent;
  const reach = Math.hypot(east - west, north - south);
  const { polygons, lines } = readShapes(barriers, "barriers", "plane");
  for (const path of [...polygons.flat(), ...lines]) {
    for (let at = 2; at < path.length; at += 2) {
      const meets = (axis: number, low: number, high: number): boolean =>
        Math.max(path[at + axis], path[at + axis - 2]) >= low - reach &&
        Math.min(path[at + axis], path[at + axis - 2]) <= high + reach;
      if (meets(0, west, east) && meets(1, south, north)) return [];
    }
  }
  const system = await openCrs(crs);
  const [lon, lat] = system.toLonLat([(west + east) / 2, (south + north) / 2]);
  return [
    `No edge of a barrier comes near the sites, which their coordinate system puts at longitude ${lon.toFixed(1)} ` +
      `and latitude ${lat.toFixed(1)}, ${rounded((reach * system.metres) / 1000)} km across. ` +
      `If that is wrong, check ${optionName("crs")} and its unit.`,
  ];
}

/** Reprojected barriers end at the edge of their window, and beyond it land would be taken for water. */
export async function windowWarnings(
  { cut, crs, extent }: Setting,
  targets: () => Extent,
): Promise<string[]> {
  if (!cut || !crs || !extent) return [];
  const system = await openCrs(crs);
  const [window, box] = [windowFor(system, extent), unprojected(system, targets())];
  const slack = 1e-3;
  const fits = (turn: number): boolean =>
    !!box && box.west + turn >= window.west - slack && box.east + turn <= window.east + slack;
  if (
    box &&
    box.south >= window.south - slack &&
    box.north <= window.north + slack &&
    [-360, 0, 360].some(fits)
  )
    return [];
  return [
    "The targets reach beyond the region round the observations for which the barriers were reprojected. " +
      "Those out there are not masked by barriers.",
  ];
}
