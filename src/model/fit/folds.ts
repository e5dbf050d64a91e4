// What the folds of a large cross-validation by the paper's method share: one placement, and one search for neighbours.
import { pickIntegers } from "../../geometry/surface.js";
import { pickSites, type LocatedSites, type Placement } from "../../graph/placement.js";
import { MAX_NEIGHBORS } from "../../graph/sets.js";
import { PUT_OFF } from "../../kernels/generated/constants.js";
import type { WarmStart } from "../estimate/warm-start.js";
import type { Selection } from "../input/columns.js";
import type { Region } from "./region.js";

/** The sets of all the rows have this many times m members, so that most still have m in a fold. */
const SPARE_FACTOR = 1.5;

/** All the rows that any fold is fitted to. Only `start` may come from a model with other barriers. */
export interface Whole {
  selection: Selection;
  placement?: Placement;
  firstOrder?: { m: number; members: Int32Array };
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
    const all = (whole.placement ??= await region.place(whole.selection, "observation"));
    const ownRows = positionsIn(rows, whole.selection.rowCount);
    const rowOf = pickIntegers(ownRows, pickIntegers(whole.selection.rows, all.rows));
    this.sites = placesOfKept(rowOf, rows.length);
    return { ...pickSites({ ...all, rows: rowOf }, this.sites), warnings: () => [] };
  }

  /**
   * The first-order sets that follow from those of the whole, with PUT_OFF for the rest. `search` finds those of any
   * sites, in an ordering that leaving out rows does not change.
   */
  async knownSets(
    m: number,
    search: (selection: Selection, sites: LocatedSites, m: number) => Promise<Int32Array>,
  ): Promise<Int32Array | undefined> {
    const { whole, sites } = this;
    const { selection, placement } = whole;
    const wide = Math.min(MAX_NEIGHBORS, Math.ceil(SPARE_FACTOR * m));
    if (!placement) return undefined;
    whole.firstOrder ??= { m: wide, members: await search(selection, placement, wide) };
    const { members, m: width } = whole.firstOrder;
    return narrowSets(members, width, sites, positionsIn(sites, placement.rows.length), m);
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
    for (; at < end && size < m && wide[at] >= 0; at++)
      if (siteOf[wide[at]] >= 0) members[site * m + size++] = siteOf[wide[at]];
    // A wide set that is short holds every earlier site in sight.
    if (size < m && at === end) members[site * m] = PUT_OFF;
  }
  return members;
}
