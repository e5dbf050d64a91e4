// The latent model as one sparse least-squares system C·w ≈ targets, with a precision for each row. There is a row
// w − M·w for each reference site, whose target is 0, and then a row M·w for each observation. An observation at a
// reference site has that site alone in its M, with weight 1. The posterior precision of w is P = Cᵀ·precisions·C.
import { PACKED_LENGTH, packParameters, type Covariance } from "../../covariance/parameters.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import { addressOf, type Address } from "../../kernels/address.js";
import type { Run } from "../../kernels/run.js";
import type { Conditionals } from "../../process/conditionals.js";
import { conditionalsOf, type LinkedPoints } from "../../process/implied.js";

/** The observations' link to the reference set: the site that each is at, or its neighbours. */
export type ObservationLinks = { siteOf: Int32Array } | LinkedPoints;

/** C by rows, in the arena (see assembly/latent/lanes.ts). */
export interface SparseRows {
  start: Int32Array;
  columns: Int32Array;
  values: Float64Array;
  precisions: Float64Array;
}

export function rowArguments({
  start,
  columns,
  values,
  precisions,
}: SparseRows): Record<keyof SparseRows, Address> & { count: number } {
  return {
    start: addressOf(start),
    columns: addressOf(columns),
    values: addressOf(values),
    precisions: addressOf(precisions),
    count: precisions.length,
  };
}

export class LatentSystem {
  readonly sites: number;
  readonly rows: number;
  readonly matrix: SparseRows;
  /** The observations' part of the precisions. Call `observationsChanged` after writing it. */
  readonly observationPrecisions: Float64Array;
  /** These count the changes to the sites' rows, and to any row. */
  priorVersion = 0;
  version = 0;
  private lastCovariance = "";

  private constructor(
    private readonly run: Run,
    readonly referenceSet: ReferenceSet,
    readonly conditionals: Conditionals,
    /** Undefined when the observations are at the reference sites. */
    readonly observationConditionals: Conditionals | undefined,
    { m, members }: { m: number; members: Int32Array },
  ) {
    this.sites = referenceSet.size;
    this.rows = this.sites + members.length / m;
    const start = run.allocate(Int32Array, this.rows + 1);
    const columns = run.allocate(Int32Array, this.sites + conditionals.sets.length + members.length);
    start[0] = 0;
    listSets(conditionals.sets, true, start.subarray(0, this.sites + 1), columns);
    listSets(members, false, start.subarray(this.sites), columns);
    const values = run.allocate(Float64Array, start[this.rows]).fill(1);
    this.matrix = {
      start,
      columns: columns.subarray(0, values.length),
      values,
      precisions: run.zeros(this.rows),
    };
    this.observationPrecisions = this.matrix.precisions.subarray(this.sites);
  }

  static async build(run: Run, referenceSet: ReferenceSet, links: ObservationLinks): Promise<LatentSystem> {
    const sites = await conditionalsOf(run, referenceSet);
    return "siteOf" in links
      ? new LatentSystem(run, referenceSet, sites, undefined, { m: 1, members: links.siteOf })
      : new LatentSystem(
          run,
          referenceSet,
          sites,
          await conditionalsOf(run, referenceSet, links),
          links.sets,
        );
  }

  /** Sets the weights of every row, and the precisions of the sites' rows. The covariance's nugget is the field's own. */
  async setPrior(covariance: Covariance, sigma2: number): Promise<void> {
    const { conditionals, observationConditionals, matrix, sites } = this;
    const key = packParameters({ ...covariance, errorScale: 0 }, new Float64Array(PACKED_LENGTH)).join();
    if (key !== this.lastCovariance) {
      copyWeights(await conditionals.update(covariance), true, matrix.start, matrix.values);
      if (observationConditionals) {
        await observationConditionals.update(covariance);
        copyWeights(observationConditionals, false, matrix.start.subarray(sites), matrix.values);
      }
      this.lastCovariance = key;
    }
    for (let site = 0; site < sites; site++)
      matrix.precisions[site] = 1 / (sigma2 * conditionals.variances[site]);
    this.priorVersion++;
    this.version++;
  }

  /** The sites' conditionals, for a caller that will update them itself. `setPrior` must be called afterwards. */
  releaseConditionals(): Conditionals {
    this.lastCovariance = "";
    return this.conditionals;
  }

  observationsChanged(): void {
    this.version++;
  }

  /** Σ log precision, over the first `count` rows. */
  logPrecision(count = this.rows): number {
    return this.run.kernels.sumOfLogs({ values: addressOf(this.matrix.precisions), count, shift: 0 });
  }
}

/** Appends a row for each set, which starts with the set's own site if `withOwner` is set. */
function listSets(members: Int32Array, withOwner: boolean, start: Int32Array, columns: Int32Array): void {
  const count = start.length - 1;
  const m = members.length / count;
  for (let row = 0, at = start[0]; row < count; row++) {
    if (withOwner) columns[at++] = row;
    for (let k = row * m; k < (row + 1) * m && members[k] >= 0; k++) columns[at++] = members[k];
    start[row + 1] = at;
  }
}

function copyWeights(
  { weights, variances, sets }: Conditionals,
  withOwner: boolean,
  start: Int32Array,
  values: Float64Array,
): void {
  const m = sets.length / variances.length;
  const [skipped, sign] = withOwner ? [1, -1] : [0, 1];
  for (let row = 0; row < variances.length; row++)
    for (let at = start[row] + skipped, k = row * m; at < start[row + 1]; at++)
      values[at] = sign * weights[k++];
}
