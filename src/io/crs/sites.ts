// Sites from one coordinate system to another.
import type { Sites } from "../../model/types.js";
import { axesOf } from "../grid/grid.js";
import type { Extent } from "../types.js";
import { LON_LAT, openCrs } from "./system.js";

/**
 * `from` and `to` are the systems of planar coordinates. Where either is needed and unknown, the sites are returned as
 * they are. A site that has no place in the new system gets coordinates that are not finite.
 */
export async function convertSites(
  sites: Sites,
  from: string | undefined,
  surface: Extent["surface"],
  to: string | undefined,
): Promise<Sites> {
  const [fromCrs, toCrs] = ["lon" in sites ? LON_LAT : from, surface === "sphere" ? LON_LAT : to];
  if (!fromCrs || !toCrs || fromCrs === toCrs) return sites;
  const [source, target] = [await openCrs(fromCrs), await openCrs(toCrs)];
  const [xs, ys] = axesOf(sites);
  const [x, y] = [new Float64Array(xs.length), new Float64Array(xs.length)];
  for (let i = 0; i < xs.length; i++)
    [x[i], y[i]] = target.fromLonLat(source.toLonLat([xs[i] ?? NaN, ys[i] ?? NaN]));
  return surface === "sphere" ? { lon: x, lat: y } : { x, y };
}
