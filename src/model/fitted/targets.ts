// Targets, read and linked to a reference set.
import { blame, counted, InputError } from "../../errors.js";
import { BLOCKED } from "../../geometry/locate.js";
import { embedAll, type Surface } from "../../geometry/surface.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import type { LocatedSites } from "../../graph/placement.js";
import type { NeighborSets } from "../../graph/sets.js";
import { adoptSets, sitesByRow } from "../../graph/supplied.js";
import type { Run } from "../../kernels/run.js";
import type { Linked } from "../../process/implied.js";
import { remember, type Store } from "../cache.js";
import { readCoordinatesOn, select, type Selection } from "../input/columns.js";
import type { Reference } from "./state.js";
import type { Sites, PredictOptions } from "../types.js";

/** A reference set, with the caller's rows of its sites. */
export interface Known extends Pick<Reference, "rows" | "rowCount"> {
  surface: Surface;
  referenceSet: ReferenceSet;
  store: Store | undefined;
}

export class TargetSet {
  private constructor(
    private readonly known: Known,
    readonly selection: Selection,
    /** The usable targets, in spatial order. */
    readonly placed: LocatedSites,
    private readonly given: PredictOptions["sets"],
  ) {}

  /** With `snap`, a target in a barrier looks out from the shore, as an observation would. */
  static async of(
    run: Run,
    known: Known,
    selection: Selection,
    { sets, snap = false }: Pick<PredictOptions, "sets"> & { snap?: boolean } = {},
  ): Promise<TargetSet> {
    const { referenceSet, store, surface } = known;
    const { x, y, rowCount } = selection;
    if (sets !== undefined && (!Array.isArray(sets) || sets.length !== rowCount)) {
      throw new InputError(`sets must have a list of rows for each of the ${counted(rowCount, "target")}.`);
    }
    const place = (): Promise<LocatedSites> => referenceSet.placeTargets(run, embedAll(surface, x, y), snap);
    return new TargetSet(
      known,
      selection,
      await remember(store, ["targets", referenceSet, snap, x, y], 72 * x.length, place),
      sets,
    );
  }

  /** For callers that need no covariates. */
  static at(run: Run, known: Known, sites: Sites, sets?: PredictOptions["sets"]): Promise<TargetSet> {
    return TargetSet.of(run, known, select(readCoordinatesOn(known.surface, sites, "targets")), { sets });
  }

  get count(): number {
    return this.placed.rows.length;
  }

  /** The caller's row of a target. */
  rowOf(i: number): number {
    return this.selection.rows[this.placed.rows[i]];
  }

  isBlocked(i: number): boolean {
    return this.placed.basins[i] === BLOCKED;
  }

  /** The targets from `start` up to `end`, with their sets. */
  async link(run: Run, start = 0, end = this.count): Promise<Linked> {
    const { referenceSet, store, rows, rowCount } = this.known;
    const { placed, given } = this;
    const points = placed.points.subarray(3 * start, 3 * end);
    if (given) {
      const owners = Array.from({ length: end - start }, (_, i) => this.rowOf(start + i));
      return { points, sets: adoptSets(given, owners, sitesByRow(rows, rowCount), "sets") };
    }
    const search = (): Promise<NeighborSets> => referenceSet.linkTargets(run, placed, start, end);
    return {
      points,
      sets: await remember(
        store,
        ["sets", placed, start, end],
        4 * referenceSet.graph.m * (end - start),
        search,
      ),
    };
  }

  /** A value for each of the caller's rows: NaN for a target that is missing or in a barrier. */
  spread(valueOf: (i: number) => number): Float64Array {
    const values = new Float64Array(this.selection.rowCount).fill(NaN);
    for (let i = 0; i < this.count; i++) if (!this.isBlocked(i)) values[this.rowOf(i)] = valueOf(i);
    return values;
  }

  /** The one site from which a covariance is taken. */
  async single(run: Run): Promise<Linked> {
    if (this.selection.rowCount !== 1 || this.count !== 1)
      throw new InputError("from must be exactly one site.");
    if (this.isBlocked(0))
      throw new InputError(`The site from lies in a barrier (${blame(this.selection, [0]).names}).`);
    return this.link(run);
  }
}
