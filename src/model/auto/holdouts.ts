// Sites held out across gaps of several sizes, each with the neighbours that would then be left to it.
import { pickPoints, pickValues, squaredDistance } from "../../geometry/surface.js";
import type { Exclusion } from "../../graph/multiscale/builder.js";
import type { MultiscaleReferenceSet } from "../../graph/multiscale/reference-set.js";
import { joinSets, type NeighborSets } from "../../graph/sets.js";
import { TARGET_RANK } from "../../kernels/generated/constants.js";
import type { Run } from "../../kernels/run.js";
import { Random } from "../../numerics/random.js";
import { areOnTracks, ownTrack } from "./tracks.js";

export interface Holdouts {
  /** The site that each check predicts, and its set. */
  sites: Int32Array;
  sets: NeighborSets;
  /** Which size of gap each check is of, from 0 for a single site. */
  gaps: Int32Array;
  /** What each check counts for. Errors within one gap are alike, so together they count for only a few. */
  weights: Float64Array;
}

/** The gaps are the Voronoi cells of a prefix of the sites, of about this many sites each: 3, 8, 24 and 72 spacings across. */
const SITES_PER_GAP = [9, 64, 576, 5184];
const MIN_CELLS = 8;
/** The largest size is tried only on data that have plenty of such cells. */
const MIN_LARGEST_CELLS = 40;
const MIN_TRACK_SITES = 200;
const FOLDS = 5;
const CHECKS_PER_GAP_SIZE = 1200;
/** The most that the checks in one gap count for together. */
const WEIGHT_PER_GAP = 2;
/** A site that is also checked alone says less that is new. */
const MAX_WEIGHT_IN_GAP = 0.5;

export async function holdOut(run: Run, referenceSet: MultiscaleReferenceSet): Promise<Holdouts> {
  const { search, sites, size, order, rule } = referenceSet;
  const random = new Random(run, 1);
  const parts: (Pick<Holdouts, "sites" | "sets"> & { gap: number; weights: number[] })[] = [];
  const choose = (candidates: Int32Array, count: number): Int32Array =>
    (candidates.length <= count
      ? candidates.slice()
      : new Int32Array(count).map((_, k) => candidates[Math.floor(((k + 0.5) * candidates.length) / count)])
    ).sort();
  // Targets may be at a station or not, so every other check is made without its own place's history.
  const withoutHistory = (checked: Int32Array, excludes?: Exclusion): Exclusion | undefined =>
    search.hierarchy.speed
      ? (query, site) =>
          (query % 2 === 1 && squaredDistance(sites.points, site, sites.points, checked[query]) === 0) ||
          (excludes?.(query, site) ?? false)
      : excludes;
  const link = (among: typeof search, checked: Int32Array, excludes?: Exclusion): Promise<NeighborSets> =>
    among.link(
      run,
      {
        viewpoints: pickPoints(sites.viewpoints, checked),
        basins: checked.map((site) => sites.basins[site]),
        times: sites.times && pickValues(sites.times, checked),
        rankLimits: checked.map(() => TARGET_RANK),
      },
      { ...rule, m: rule.targetSetSize, kind: "target", excludes: withoutHistory(checked, excludes) },
    );

  const leaveOneOut = (checked: Int32Array): Promise<NeighborSets> =>
    link(search, checked, (query, site) => site === checked[query]);

  const single = choose(order, CHECKS_PER_GAP_SIZE);
  let singleSets = await leaveOneOut(single);
  const hasTracks = size >= MIN_TRACK_SITES && areOnTracks(sites.points, single, singleSets);
  if (hasTracks) singleSets = await link(search, single, ownTrack(sites.points, single, singleSets));
  parts.push({ sites: single, sets: singleSets, gap: 0, weights: Array.from(single, () => 1) });

  for (const [k, sitesPerGap] of SITES_PER_GAP.entries()) {
    const cellCount = Math.floor(size / sitesPerGap);
    if (cellCount < (k === SITES_PER_GAP.length - 1 ? MIN_LARGEST_CELLS : MIN_CELLS)) break;
    const { members: cells } = await search.nearestInPrefix(run, cellCount);
    const foldOfCell = new Int32Array(size);
    random
      .shuffle(Array.from(order.subarray(0, cellCount)))
      .forEach((cell, i) => (foldOfCell[cell] = i % FOLDS));

    const folds = Math.min(FOLDS, Math.ceil((FOLDS * CHECKS_PER_GAP_SIZE) / size));
    for (let fold = 0; fold < folds; fold++) {
      await run.yield();
      const ranks = ranksWithout(search.rank, cells, foldOfCell, fold);
      const checked = choose(heldInOrder(order, ranks), Math.ceil(CHECKS_PER_GAP_SIZE / folds));
      const counts = new Int32Array(size);
      for (const site of checked) counts[cells[site]]++;
      const rest = search.withRanks(ranks);
      const excludes = hasTracks ? ownTrack(sites.points, checked, await leaveOneOut(checked)) : undefined;
      const weights = Array.from(checked, (site) =>
        Math.min(MAX_WEIGHT_IN_GAP, WEIGHT_PER_GAP / counts[cells[site]]),
      );
      parts.push({ sites: checked, sets: await link(rest, checked, excludes), gap: k + 1, weights });
    }
  }

  return {
    sites: Int32Array.from(parts.flatMap((part) => Array.from(part.sites))),
    sets: joinSets(parts.map(({ sets }) => sets)),
    gaps: Int32Array.from(parts.flatMap(({ weights, gap }) => weights.map(() => gap))),
    weights: Float64Array.from(parts.flatMap(({ weights }) => weights)),
  };
}

/** The ranks, with TARGET_RANK for the sites of one fold's cells. */
function ranksWithout(rank: Int32Array, cells: Int32Array, foldOfCell: Int32Array, fold: number): Int32Array {
  const ranks = rank.slice();
  for (let site = 0; site < ranks.length; site++)
    if (foldOfCell[cells[site]] === fold) ranks[site] = TARGET_RANK;
  return ranks;
}

function heldInOrder(order: Int32Array, ranks: Int32Array): Int32Array {
  const held = new Int32Array(order.length);
  let count = 0;
  for (let k = 0; k < order.length; k++) if (ranks[order[k]] === TARGET_RANK) held[count++] = order[k];
  return held.subarray(0, count);
}
