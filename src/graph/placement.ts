// Locates sites in the domain, and deals with those inside a barrier. A snapped site keeps its coordinates for the
// covariance, and its neighbours are searched for from a viewpoint on the nearest shore.
import { blame, counted, InputError, optionName, rounded, type Origin } from "../errors.js";
import type { Barriers } from "../geometry/barriers.js";
import { boxOf, diagonal, nearestSquared } from "../geometry/boxes.js";
import { shareEdges } from "../geometry/edges.js";
import { BLOCKED, locate } from "../geometry/locate.js";
import { nearestShore } from "../geometry/shore.js";
import { Visibility } from "../geometry/visibility.js";
import { copyPoint, pickIntegers, pickPoints, pickValues } from "../geometry/surface.js";
import { forEachEpoch, locateInTime, permanentOf, Timeline, type Obstacles } from "../geometry/timeline.js";
import type { Run } from "../kernels/run.js";
import { indicesOf } from "../numerics/arrays.js";
import { diagnose } from "./misplaced.js";
import { spacingInSpace } from "./time/places.js";
import { sortSpatially } from "./tree.js";

export type OnBarrier = "snap" | "drop" | "error";

/** Sites in spatial order. */
export interface LocatedSites {
  rows: Int32Array;
  points: Float64Array;
  /** Where the search for each site's neighbours starts: `points` itself when none was snapped. */
  viewpoints: Float64Array;
  /** Among the barriers that always hold; but BLOCKED under any that holds at the site's time. */
  basins: Int32Array;
  /** Only in space and time. */
  times?: Float64Array;
}

export interface Placement extends LocatedSites {
  /** The warnings, with rows named as the caller knows them. */
  warnings(origin: Origin): string[];
}

export interface PlacementRules {
  onBarrier: OnBarrier | undefined;
  hasDomain: boolean;
  origin: Origin;
  /** What messages call a site. */
  noun: string;
}

const MAX_SAMPLED_SITES = 32;
/** A site that is no further into a barrier than this share of the sites' spacing is on its edge, but for rounding. */
const SHORELINE_SHARE = 0.02;

const FAR_AWAY =
  "The barriers are nowhere near the sites and block nothing. Check that both are in the same coordinate system.";

/** Sorts `points` in place, and locates them. */
export async function sortAndLocate(
  run: Run,
  obstacles: Obstacles,
  points: Float64Array,
  givenTimes?: Float64Array,
): Promise<LocatedSites> {
  await run.yield();
  const rows = await sortSpatially(run, points);
  const times = givenTimes && pickValues(givenTimes, rows);
  return {
    rows,
    points,
    viewpoints: points,
    times,
    basins: await locateInTime(run, obstacles, points, times),
  };
}

export function pickSites(
  { rows, points, viewpoints, basins, times }: LocatedSites,
  sites: Int32Array,
): LocatedSites {
  const picked = pickPoints(points, sites);
  return {
    rows: pickIntegers(rows, sites),
    points: picked,
    viewpoints: viewpoints === points ? picked : pickPoints(viewpoints, sites),
    basins: pickIntegers(basins, sites),
    times: times && pickValues(times, sites),
  };
}

/** Some of the sites, in a spatial order of their own. */
export async function subset(run: Run, sites: LocatedSites, kept: Int32Array): Promise<LocatedSites> {
  return pickSites(sites, pickIntegers(kept, await sortSpatially(run, pickPoints(sites.points, kept))));
}

/** The sites with those that are blocked moved to the end. */
export function withBlockedLast(sites: LocatedSites): LocatedSites {
  const { basins } = sites;
  if (!basins.includes(BLOCKED)) return sites;
  const order = new Int32Array(basins.length);
  for (let site = 0, open = 0, blocked = order.length; site < order.length; site++)
    order[basins[site] === BLOCKED ? --blocked : open++] = site;
  return pickSites(sites, order);
}

/** The distinct locations, each represented by its first row; and the index among them of each given site. */
export async function distinct(
  run: Run,
  placed: LocatedSites,
): Promise<{ sites: LocatedSites; siteOf: Int32Array }> {
  const keyOf = (points: Float64Array, i: number): string =>
    `${points[3 * i]} ${points[3 * i + 1]} ${points[3 * i + 2]}`;
  const first = new Map<string, number>();
  await run.forRanges(placed.rows.length, 8192, (start, end) => {
    for (let site = start; site < end; site++) {
      const other = first.get(keyOf(placed.points, site));
      if (other === undefined || placed.rows[site] < placed.rows[other])
        first.set(keyOf(placed.points, site), site);
    }
  });
  const sites = await subset(run, placed, Int32Array.from(first.values()));
  sites.rows.forEach((_, site) => first.set(keyOf(sites.points, site), site));
  return { sites, siteOf: placed.rows.map((_, site) => first.get(keyOf(placed.points, site)) ?? -1) };
}

export async function place(
  run: Run,
  obstacles: Obstacles,
  points: Float64Array,
  { onBarrier, hasDomain, origin, noun }: PlacementRules,
  times?: Float64Array,
): Promise<Placement> {
  const placed = await sortAndLocate(run, obstacles, points, times);
  const barriers = permanentOf(obstacles);
  const { rows, basins } = placed;
  const inside = indicesOf(basins, BLOCKED);
  if (!obstacles || inside.length === 0) {
    const far = barriers !== undefined && !hasDomain && (await isFarFrom(run, barriers, placed));
    return { ...placed, warnings: () => (far ? [FAR_AWAY] : []) };
  }

  const where =
    (hasDomain ? "outside the domain, on its edge or in a barrier" : "inside or on a barrier") +
    (obstacles instanceof Timeline ? " at the time" : "");
  const state = (sites: number[], names: Origin): string => {
    const { names: list } = blame(
      names,
      sites.map((site) => rows[site]),
    );
    return `${counted(sites.length, noun)} ${sites.length === 1 ? "lies" : "lie"} ${where} (${list})`;
  };
  const refuse = (sites: number[], rest: string, option: string): InputError =>
    new InputError(state(sites, origin) + rest, {
      rows: blame(
        origin,
        sites.map((site) => rows[site]),
      ).rows,
      option,
    });

  const choice = `Correct them, or use ${optionName("onBarrier", "snap")} or ${optionName("onBarrier", "drop")}.`;
  const isMisplaced = barriers && (await areMostInland(run, barriers, placed, inside));
  const sample = pickPoints(points, sampleOf(inside));
  const diagnosis = isMisplaced ? await diagnose(run, barriers, sample, hasDomain) : undefined;
  const most = diagnosis ? [`That is most of the ${counted(rows.length, noun)}. ${diagnosis.advice}`] : [];
  const insisted = onBarrier === "snap" || (onBarrier === "drop" && inside.length < rows.length);
  if (diagnosis && !insisted) throw refuse(inside, `. ${most[0]}`, diagnosis.option);
  if (onBarrier === "drop" && inside.length === rows.length) {
    throw refuse(inside, `, so none is left. Use ${optionName("onBarrier", "snap")}.`, "onBarrier");
  }

  if (onBarrier === "drop") {
    const kept = rows.map((_, site) => site).filter((site) => basins[site] !== BLOCKED);
    const warnings = (names: Origin): string[] => [[`${state(inside, names)}: left out.`, ...most].join(" ")];
    return { ...(await subset(run, placed, kept)), warnings };
  }

  const step = spacingInSpace(placed);
  const { viewpoints, depths } = await snap(run, obstacles, placed, step);
  const unit = obstacles.surface === "sphere" ? " km" : "";
  const deepest = depths.reduce((a, b) => Math.max(a, b));
  if (deepest === Infinity) throw refuse(inside, ", and the barriers leave no open water.", "barriers");
  const depth = `, up to ${rounded(deepest)}${unit} from open water`;
  const deep = inside.filter((_, k) => depths[k] > step);
  if (onBarrier === "error") throw refuse(inside, `${depth}. ${choice}`, "onBarrier");
  if (onBarrier === undefined && deep.length > 0) {
    throw refuse(
      deep,
      `${depth}: further in than the spacing of the sites, ${rounded(step)}${unit}. ${choice}`,
      "onBarrier",
    );
  }
  const outcome = "Each keeps its coordinates, and takes its neighbours from the nearest shore.";
  return {
    ...placed,
    viewpoints,
    warnings: (names) => [[`${state(inside, names)}${depth}.`, outcome, ...most].join(" ")],
  };
}

/** Evenly spaced among sites that are in spatial order. */
function sampleOf(sites: number[]): number[] {
  const stride = Math.ceil(sites.length / MAX_SAMPLED_SITES);
  return sites.filter((_, i) => i % stride === 0);
}

/** Whether most of the sites are well inside barriers. Those on a shoreline, such as zero depths, do not count. */
async function areMostInland(
  run: Run,
  barriers: Barriers,
  placed: LocatedSites,
  inside: number[],
): Promise<boolean> {
  const { rows } = placed;
  if (inside.length <= rows.length / 2) return false;
  const step = spacingInSpace(placed);
  const sample = await subset(run, placed, Int32Array.from(sampleOf(inside)));
  const { depths } = await snap(
    run,
    barriers,
    { ...sample, basins: await locate(run, barriers, sample.points) },
    step,
  );
  const inland = depths.filter((depth) => depth > SHORELINE_SHARE * step).length / sample.rows.length;
  return inland * inside.length > rows.length / 2;
}

/** Gives each blocked site a viewpoint on the shore, and sets its basin. Returns their depths, in order. */
export async function snap(
  run: Run,
  obstacles: Obstacles,
  { points, basins, times }: LocatedSites,
  step: number,
): Promise<{ viewpoints: Float64Array; depths: number[] }> {
  const viewpoints = points.slice();
  const blocked = Int32Array.from(indicesOf(basins, BLOCKED));
  const depths = new Map<number, number>();
  await forEachEpoch(run, obstacles, times, blocked, (barriers, some) =>
    run.scope(async (scope) => {
      const visibility = new Visibility(scope.kernels, shareEdges(scope, barriers));
      const scale = step || diagonal(barriers.boxes) / 100;
      for (const site of some) {
        const shore = nearestShore(visibility, points.slice(3 * site, 3 * site + 3), scale);
        if (!shore) continue;
        depths.set(site, shore.depth);
        copyPoint(shore.point, 0, viewpoints, site);
        basins[site] = shore.basin;
        if (run.shouldYield) await run.yield();
      }
    }),
  );
  if (obstacles instanceof Timeline) basins.set(await locateInTime(run, obstacles, viewpoints, times));
  return { viewpoints, depths: Array.from(blocked, (site) => depths.get(site) ?? Infinity) };
}

/** Whether the sites' centre is outside the barriers' box, with no edge within 1.5 times the sites' diagonal. */
async function isFarFrom(run: Run, barriers: Barriers, { points }: LocatedSites): Promise<boolean> {
  const box = boxOf(points);
  const centre = box.slice(0, 3).map((low, axis) => (low + box[3 + axis]) / 2);
  if (nearestSquared(barriers.boxes, 0, centre) === 0) return false;
  return run.scope(
    async (scope) =>
      !new Visibility(scope.kernels, shareEdges(scope, barriers)).isNearEdge(centre, 1.5 * diagonal(box)),
  );
}
