// Targets, read and linked to a reference set.
import { blame, counted, InputError, optionName } from "../../errors.js";
import type { TimeKind } from "../../geometry/dates.js";
import { BLOCKED } from "../../geometry/locate.js";
import { embedAll, type Surface } from "../../geometry/surface.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import { withBlockedLast, type LocatedSites } from "../../graph/placement.js";
import type { NeighborSets } from "../../graph/sets.js";
import { adoptSets, sitesByRow } from "../../graph/supplied.js";
import type { Run } from "../../kernels/run.js";
import type { LinkedPoints } from "../../process/implied.js";
import { toStandard } from "../../process/regression.js";
import { remember, type Store } from "../cache.js";
import { readCoordinatesOn, readNumbers, select, type Selection } from "../input/columns.js";
import { fillRow, matchCovariates, type Covariate } from "../input/covariates.js";
import { checkOffsets, checkTrials } from "../input/response.js";
import { checkColumnLengths } from "../options/index.js";
import type { ModelState, Reference } from "./state.js";
import type { PredictOptions, Sites, Status, Targets, TotalOptions } from "../types.js";

/** A reference set, with the caller's rows of its sites. */
export interface IndexedReference extends Pick<Reference, "rows" | "rowCount"> {
  surface: Surface;
  /** Only in space and time. */
  timeKind?: TimeKind;
  referenceSet: ReferenceSet;
  store: Store | undefined;
}

interface TargetOptions extends Pick<PredictOptions, "sets"> {
  /** A target in a barrier looks out from the shore, as an observation would. */
  snap?: boolean;
  /** The targets in barriers come after all the others. */
  blockedLast?: boolean;
}

export class TargetSet {
  private constructor(
    private readonly reference: IndexedReference,
    readonly selection: Selection,
    /** The usable targets, in spatial order. */
    readonly located: LocatedSites,
    private readonly suppliedSets: PredictOptions["sets"],
  ) {}

  static async of(
    run: Run,
    reference: IndexedReference,
    selection: Selection,
    { sets, snap = false, blockedLast = false }: TargetOptions = {},
  ): Promise<TargetSet> {
    const { referenceSet, store, surface } = reference;
    const { x, y, rowCount } = selection;
    if (sets !== undefined && (!Array.isArray(sets) || sets.length !== rowCount)) {
      throw new InputError(`sets must have a list of rows for each of the ${counted(rowCount, "target")}.`);
    }
    const times = selection.times?.values;
    if (sets && times)
      throw new InputError("sets cannot be given to a model in space and time.", { option: "sets" });
    const place = async (): Promise<LocatedSites> => {
      const located = await referenceSet.placeTargets(run, embedAll(surface, x, y), snap, times);
      return blockedLast ? withBlockedLast(located) : located;
    };
    return new TargetSet(
      reference,
      selection,
      await remember(store, ["targets", referenceSet, snap, blockedLast, x, y, times], 72 * x.length, place),
      sets,
    );
  }

  /** For callers that need no covariates. */
  static at(
    run: Run,
    reference: IndexedReference,
    sites: Sites,
    sets?: PredictOptions["sets"],
  ): Promise<TargetSet> {
    return TargetSet.of(
      run,
      reference,
      select(readCoordinatesOn(reference.surface, sites, "targets", reference.timeKind)),
      {
        sets,
      },
    );
  }

  get count(): number {
    return this.located.rows.length;
  }

  /** The caller's row of a target. */
  rowOf(i: number): number {
    return this.selection.rows[this.located.rows[i]];
  }

  isBlocked(i: number): boolean {
    return this.located.basins[i] === BLOCKED;
  }

  /** Of a target whose set is the `at`th of `sets`. */
  statusOf(i: number, { members, m }: NeighborSets, at = i): Status {
    return this.isBlocked(i) ? "barrier" : members[at * m] < 0 ? "unreachable" : "ok";
  }

  /** The targets from `start` up to `end`, with their sets. */
  async link(run: Run, start = 0, end = this.count): Promise<LinkedPoints> {
    const { referenceSet, store, rows, rowCount } = this.reference;
    const { located, suppliedSets } = this;
    const points = located.points.subarray(3 * start, 3 * end);
    if (suppliedSets) {
      const owners = Array.from({ length: end - start }, (_, i) => this.rowOf(start + i));
      return { points, sets: adoptSets(suppliedSets, owners, sitesByRow(rows, rowCount), "sets") };
    }
    const search = (): Promise<NeighborSets> => referenceSet.linkTargets(run, located, start, end);
    return {
      points,
      sets: await remember(
        store,
        ["sets", located, start, end],
        4 * referenceSet.targetSetSize * (end - start),
        search,
      ),
    };
  }

  /** A value for each of the caller's rows: NaN for a target that is missing or in a barrier. */
  toCallerRows(valueOf: (i: number) => number): Float64Array {
    const values = new Float64Array(this.selection.rowCount).fill(NaN);
    for (let i = 0; i < this.count; i++) if (!this.isBlocked(i)) values[this.rowOf(i)] = valueOf(i);
    return values;
  }

  fromCallerRows(column: Float64Array): Float64Array {
    return new Float64Array(this.count).map((_, i) => column[this.rowOf(i)]);
  }

  /** The one site from which a covariance is taken. */
  async single(run: Run): Promise<LinkedPoints> {
    if (this.selection.rowCount !== 1 || this.count !== 1)
      throw new InputError("`from` must be exactly one site.");
    if (this.isBlocked(0))
      throw new InputError(`The site \`from\` lies in a barrier (${blame(this.selection, [0]).names}).`);
    return this.link(run);
  }
}

/** The numbers that options give for each target, in the order of a `TargetSet`. */
export type TargetColumns = Partial<Record<"offsets" | "trials" | "weights", Float64Array>>;

/** Targets with the covariates that a model needs, and the columns of their options. */
export async function readTargets(
  run: Run,
  { settings }: ModelState,
  reference: IndexedReference,
  targets: Targets,
  options: Pick<PredictOptions, "of" | "offset" | "trials"> & Pick<TotalOptions, "weights"> & TargetOptions,
): Promise<{ targetSet: TargetSet; covariates: Covariate[] | undefined; columns: TargetColumns }> {
  const coordinates = readCoordinatesOn(settings.surface, targets, "targets", reference.timeKind);
  const isField = options.of === "w";
  const covariates = isField
    ? undefined
    : matchCovariates(targets.covariates, settings.covariates, coordinates);
  if (options.trials && settings.likelihood !== "binomial")
    throw new InputError(`${optionName("trials")} needs a binomial model.`, { option: "trials" });
  checkColumnLengths("model.total", options, coordinates.x.length);
  const read = (name: "offset" | "trials" | "weights"): Float64Array | undefined => {
    const column = isField && name !== "weights" ? undefined : options[name];
    return column && readNumbers(column, name, coordinates);
  };
  const given = [read("offset"), read("trials"), read("weights")];
  const selection = select(coordinates, [
    ...(covariates ?? []).map(({ values }) => values),
    ...given.filter((column) => column !== undefined),
  ]);
  if (given[0]) checkOffsets(selection, given[0], settings.likelihood);
  if (given[1]) checkTrials(selection, given[1]);
  await run.yield();
  const targetSet = await TargetSet.of(run, reference, selection, options);
  const [offsets, trials, weights] = given.map((column) => column && targetSet.fromCallerRows(column));
  return { targetSet, covariates, columns: { offsets, trials, weights } };
}

/** The rows of Q of some targets; zeros without covariates, when w alone is wanted. */
export function regressorsOf(
  { basis }: ModelState,
  targetSet: TargetSet,
  covariates: Covariate[] | undefined,
  start: number,
  end: number,
): Float64Array {
  const row = new Float64Array(basis.offset.length);
  const regressors = new Float64Array((end - start) * row.length);
  if (covariates?.length === 0) return regressors.fill(toStandard(basis, row.fill(1))[0]);
  for (let i = start; covariates && i < end; i++) {
    toStandard(basis, fillRow(covariates, targetSet.rowOf(i), row));
    for (let j = 0; j < row.length; j++) regressors[(i - start) * row.length + j] = row[j];
  }
  return regressors;
}
