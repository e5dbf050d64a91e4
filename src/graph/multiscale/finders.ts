// What finds the nearest sites among one layer of barriers: in space, or in space and time.
import { pickValues } from "../../geometry/surface.js";
import { permanentOf, type Obstacles } from "../../geometry/timeline.js";
import type { Run } from "../../kernels/run.js";
import { maxminWithSpacings } from "../order.js";
import { PathFinder } from "../paths/finder.js";
import type { LocatedSites } from "../placement.js";
import { TimedDetours } from "../time/detours.js";
import { TimeFinder } from "../time/finder.js";
import { placesOf } from "../time/places.js";
import { seriesOf } from "../time/series.js";
import { buildTimeTree } from "../time/tree.js";
import { buildTree } from "../tree.js";
import { basinsAmong, type BarrierLayers } from "./layers.js";

/** The sites in maxmin order, and for each rank the distance to the nearest earlier site. */
export interface Hierarchy {
  order: Int32Array;
  spacings: Float64Array;
  /** For sites with times: the distance that a unit of time counts as, here and in every search. */
  speed?: number;
}

export interface Finder extends Pick<PathFinder, "nearest" | "detours" | "siteDetours"> {
  withRanks(rank: Int32Array): Finder;
}

export interface Layer {
  barriers: Obstacles;
  finder: Finder;
  /** In space and time: it finds the nearest in space alone. */
  lasting?: Finder;
}

/** Ties go to the earlier of the sites' `rows`. */
export async function hierarchyOf(
  run: Run,
  { viewpoints, rows, times }: LocatedSites,
  speed = 0,
): Promise<Hierarchy> {
  if (!times || speed === 0)
    return { ...(await maxminWithSpacings(run, buildTree(viewpoints, rows))), ...(times && { speed }) };
  const scaled = times.map((time) => speed * (time - times[0]));
  const tree = await buildTimeTree(run, viewpoints, [scaled, scaled], 1);
  const sites = tree.rows;
  const { order, spacings } = await maxminWithSpacings(
    run,
    { ...tree, rows: sites.map((site) => rows[site]) },
    { times: pickValues(scaled, sites), spans: tree.spans },
  );
  return { order: order.map((k) => sites[k]), spacings, speed };
}

/** Ties go to the earlier rank, so that the order of the caller's rows plays no part. */
export async function layerMaker(
  run: Run,
  layers: BarrierLayers,
  sites: LocatedSites,
  rank: Int32Array,
  speed = 0,
): Promise<(barriers: Obstacles) => Promise<Layer>> {
  const { viewpoints, times } = sites;
  const basinsOf = (barriers: Obstacles): Promise<Int32Array> => basinsAmong(run, layers, barriers, sites);
  if (!times) {
    return async (barriers) => {
      const located = { ...sites, basins: await basinsOf(barriers), rows: rank };
      return { barriers, finder: await PathFinder.of(run, permanentOf(barriers), located, rank) };
    };
  }
  const places = placesOf(viewpoints);
  const series = await seriesOf(run, places, times, speed);
  const inSpace = speed > 0 ? await seriesOf(run, places, times, 0) : undefined;
  return async (barriers) => {
    const timed = { viewpoints, times, basins: await basinsOf(barriers) };
    const paths = barriers && new TimedDetours(barriers, places, times);
    return {
      barriers,
      finder: new TimeFinder(timed, series, paths, rank),
      lasting: inSpace && new TimeFinder(timed, inSpace, paths, rank),
    };
  };
}
