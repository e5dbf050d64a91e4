// What the folds of a large cross-validation by the paper's method share: their barriers, one placement, one ordering and one search for neighbours.
import { pickIntegers } from "../../geometry/surface.js";
import { pickSites, type LocatedSites, type Placement } from "../../graph/placement.js";
import { MAX_NEIGHBORS } from "../../graph/sets.js";
import { PUT_OFF } from "../../kernels/generated/constants.js";
import type { WarmStart } from "../estimate/warm-start.js";
import type { Selection } from "../input/columns.js";
import type { Region } from "./region.js";

/** The sets of all the rows have this many times m members, so that most still have m in a fold. */
const SPARE_FACTOR = 1.5;

/** An ordering, with m first-order neighbours for each site. */
interface WideGraph {
  order: Int32Array;
  m: number;
  members: Int32Array;
}

/** All the rows that any fold is fitted to. Only `start` may come from a model with other barriers. */
export interface Whole {
  selection: Selection;
  region?: Region;
  placement?: Placement;
  graph?: WideGraph;
  start?: WarmStart;
}

export class Fold {
  /** The site of the whole that each of the fold's is. */
  private sites = new Int32Array();

  /** `rows` are the caller's, in order, and all are among those of the whole. */
  constructor(
    readonly whole: Whole,
    readonly rows: readonly number[],
  ) {}

  async place(region: Region): Promise<Placement> {
    const { whole, rows } = this;
    whole.region ??= region;
    const all = (whole.placement ??= await region.place(whole.selection, "observation"));
    const ownRows = positionsIn(rows, whole.selection.rowCount);
    const rowOf = pickIntegers(ownRows, pickIntegers(whole.selection.rows, all.rows));
    this.sites = placesOfKept(rowOf, rows.length);
    return { ...pickSites({ ...all, rows: rowOf }, this.sites), warnings: () => [] };
  }

  /**
   * The ordering and the first-order sets that follow from those of the whole, with PUT_OFF for the rest. `search` finds
   * those of any sites, in an ordering that leaving out rows does not change.
   */
  async knownGraph(
    m: number,
    search: (selection: Selection, sites: LocatedSites, m: number) => Promise<WideGraph>,
  ): Promise<{ order: Int32Array; known: Int32Array } | undefined> {
    const { whole, sites } = this;
    const { selection, placement } = whole;
    if (!placement) return undefined;
    whole.graph ??= await search(selection, placement, Math.min(MAX_NEIGHBORS, Math.ceil(SPARE_FACTOR * m)));
    const siteOf = positionsIn(sites, placement.rows.length);
    const ranked = pickIntegers(siteOf, whole.graph.order);
    return {
      order: pickIntegers(ranked, placesOfKept(ranked, sites.length)),
      known: narrowSets(whole.graph.members, whole.graph.m, sites, siteOf, m),
    };
  }
}

/** Where each number below `count` is in a list, or −1. */
function positionsIn(list: ArrayLike<number>, count: number): Int32Array {
  const positions = new Int32Array(count).fill(-1);
  for (let k = 0; k < list.length; k++) positions[list[k]] = k;
  return positions;
}

function placesOfKept(positions: Int32Array, count: number): Int32Array<ArrayBuffer> {
  const places = new Int32Array(count);
  for (let at = 0, k = 0; at < positions.length; at++) if (positions[at] >= 0) places[k++] = at;
  return places;
}

function narrowSets(
  wide: Int32Array,
  width: number,
  sites: Int32Array,
  siteOf: Int32Array,
  m: number,
): Int32Array {
  const members = new Int32Array(sites.length * m).fill(-1);
  for (let site = 0; site < sites.length; site++) {
    const end = (sites[site] + 1) * width;
    let at = end - width;
    let size = 0;
    // A member that is left out is −1, and is overwritten by the next. A branch on it could not be predicted.
    for (; at < end && size < m && wide[at] >= 0; at++) {
      const member = siteOf[wide[at]];
      members[site * m + size] = member;
      size += ~member >>> 31;
    }
    // A wide set that is short holds every earlier site in sight.
    if (size < m && at === end) members[site * m] = PUT_OFF;
  }
  return members;
}
