// Explains why most of the sites lie in barriers, which is nearly always a mistake in the input.
import { optionName } from "../errors.js";
import type { Barriers } from "../geometry/barriers.js";
import { BLOCKED, locate } from "../geometry/locate.js";
import { embedAll } from "../geometry/surface.js";
import type { Run } from "../kernels/run.js";

export interface Diagnosis {
  advice: string;
  /** The option that would cure it. */
  option: string;
}

const DEGREES = 180 / Math.PI;

/** Whether most of the points would be in open water with their longitude and latitude exchanged. */
async function fitWhenSwapped(run: Run, barriers: Barriers, points: Float64Array): Promise<boolean> {
  const [lon, lat]: number[][] = [[], []];
  for (let at = 0; at < points.length; at += 3) {
    lon.push(DEGREES * Math.atan2(points[at + 1], points[at]));
    lat.push(DEGREES * Math.atan2(points[at + 2], Math.hypot(points[at], points[at + 1])));
  }
  if (lon.some((value) => Math.abs(value) > 90)) return false;
  const basins = await locate(run, barriers, embedAll("sphere", lat, lon));
  return basins.filter((basin) => basin !== BLOCKED).length > basins.length / 2;
}

/** `sample` holds some of the blocked sites. */
export async function diagnose(
  run: Run,
  barriers: Barriers,
  sample: Float64Array,
  hasDomain: boolean,
): Promise<Diagnosis> {
  const onSphere = barriers.surface === "sphere";
  const lakes = "The built-in coast counts lakes as land";
  if (onSphere && (await fitWhenSwapped(run, barriers, sample))) {
    return {
      advice:
        "Longitude and latitude may be swapped: exchanged, most of these sites lie in open water." +
        (hasDomain ? "" : ` If they are not, the sites are on land or in a lake. ${lakes}.`),
      option: "coordinates",
    };
  }
  if (hasDomain) {
    return {
      advice: `Check that the domain is in the coordinates of the sites, and is not meant as ${optionName("barriers")}.`,
      option: "barriers",
    };
  }
  const region = `If the polygons are the region that holds the data, ${optionName("domain")} was probably meant.`;
  return {
    advice: onSphere ? `${lakes}: for a lake, give its own outline as the domain. ${region}` : region,
    option: "domain",
  };
}
