// The errors of a candidate model on the held-out sites, and how two candidates compare on them.
import type { Family } from "../../covariance/families.js";
import { pickPoints, pickValues } from "../../geometry/surface.js";
import type { MultiscaleReferenceSet } from "../../graph/multiscale/reference-set.js";
import type { Run } from "../../kernels/run.js";
import type { PosteriorNode, WeightedNodes } from "../../likelihood/posterior.js";
import type { RepeatedSites } from "../../likelihood/repeats.js";
import { Predictor, type Batch, type Moments } from "../../predict/predictor.js";
import { describeGeometry, DISTANCE, GEOMETRY_LENGTH } from "../../predict/situation.js";
import { buildLayout } from "../../process/layout.js";
import type { Basis } from "../../process/regression.js";
import { holdOut, type Holdouts } from "./holdouts.js";

interface ValidationData {
  referenceSet: MultiscaleReferenceSet;
  repeats: RepeatedSites;
  basis: Basis;
  family: Family;
}

export class Validation {
  /** The total weight of the checks at each size of gap. */
  private readonly gapWeights: Float64Array;
  private readonly knownErrors = new Map<PosteriorNode, Float64Array>();

  private constructor(
    private readonly run: Run,
    private readonly data: ValidationData,
    readonly holdouts: Holdouts,
    readonly batch: Batch & { geometry: Float64Array },
  ) {
    this.gapWeights = this.sumByGap(() => 1);
  }

  static async of(run: Run, data: ValidationData): Promise<Validation> {
    const { sites, anisotropic } = data.referenceSet;
    const holdouts = await holdOut(run, data.referenceSet);
    const { sets, weights } = holdouts;
    const geometry = describeGeometry(sets, sites.points, pickPoints(sites.points, holdouts.sites));
    // A site that no path links to another tests nothing.
    for (let i = 0; i < weights.length; i++)
      if (geometry[GEOMETRY_LENGTH * i + DISTANCE] === Infinity) weights[i] = 0;
    const layout = await buildLayout(run, sets, sites.points, { owners: holdouts.sites, anisotropic });
    return new Validation(run, data, holdouts, { layout, sets, geometry });
  }

  get siteCount(): number {
    return this.data.referenceSet.size;
  }

  /** The weight of all the checks, and of those with a neighbour that a barrier of the model's strength hides. */
  get weight(): { total: number; nearBarriers: number } {
    const { sets, weights } = this.holdouts;
    const isNearBarrier = (i: number): boolean =>
      sets.detours?.lengths.subarray(i * sets.m, (i + 1) * sets.m).some((detour) => detour > 0) ?? false;
    return {
      total: weights.reduce((a, b) => a + b, 0),
      nearBarriers: weights.reduce((sum, weight, i) => sum + (isNearBarrier(i) ? weight : 0), 0),
    };
  }

  /** The means are errors. */
  moments(weighted: WeightedNodes, fallback?: PosteriorNode, batch: Batch = this.batch): Promise<Moments> {
    const { referenceSet, repeats, basis, family } = this.data;
    const { columns, noise } = repeats.at(weighted.nodes[0]);
    const posterior = { kind: "response" as const, ...weighted, columns, noise };
    return this.run.scope((run) =>
      new Predictor(run, { posterior, basis, family, fallback }, referenceSet.size, 0).moments(
        run,
        batch,
        "y",
      ),
    );
  }

  async errors(node: PosteriorNode): Promise<Float64Array> {
    let errors = this.knownErrors.get(node);
    if (!errors) {
      const plain = { ...this.batch, geometry: undefined };
      errors = (await this.moments({ nodes: [node], weights: Float64Array.of(1) }, undefined, plain)).mean;
      this.knownErrors.set(node, errors);
    }
    return errors;
  }

  /** Of the sites' responses, in standard form. */
  observedRange(node: PosteriorNode): [number, number] {
    const { columns } = this.data.repeats.at(node);
    const response = columns[columns.length - 1];
    return [response.reduce((a, b) => Math.min(a, b)), response.reduce((a, b) => Math.max(a, b))];
  }

  /** The part of the nugget that the median check lacks. One on the mean of k observations has only 1 / k of it. */
  pooledNugget(node: PosteriorNode): number {
    const { noise } = this.data.repeats.at(node);
    if (!noise) return 0;
    const shares = pickValues(noise.nuggetWeights, this.holdouts.sites).sort();
    return node.sill * node.alpha * (1 - shares[shares.length >> 1]);
  }

  /** Σ weight · term, for each size of gap. */
  sumByGap(term: (check: number) => number): Float64Array {
    const { gaps, weights } = this.holdouts;
    const sums = new Float64Array(gaps[gaps.length - 1] + 1);
    for (let i = 0; i < gaps.length; i++) if (weights[i] > 0) sums[gaps[i]] += weights[i] * term(i);
    return sums;
  }

  /**
   * A log likelihood for a loss: each size of gap has a scale of its own, so that the largest does not rule. `pilot` is a
   * typical loss, by which heavy tails are seen: a few checks then carry the sum, and it counts for only as many.
   */
  logLikelihoodOf(pilot: (check: number) => number): (loss: (check: number) => number) => number {
    const [sums, squares] = [this.sumByGap(pilot), this.sumByGap((i) => pilot(i) ** 2)];
    // The squares of normal errors have a mean square of three times their squared mean.
    const counts = sums.map((sum, gap) =>
      sum > 0 ? Math.min(this.gapWeights[gap], (3 * sum * sum) / squares[gap]) : 0,
    );
    return (loss) =>
      this.sumByGap(loss).reduce(
        (total, sum, gap) => (counts[gap] > 0 ? total - 0.5 * counts[gap] * Math.log(sum) : total),
        0,
      );
  }

  /**
   * How much smaller the absolute errors `after` are than those `before`: as a share, averaged over the sizes of gap,
   * and in standard errors.
   */
  improvement(before: Float64Array, after: Float64Array): { share: number; z: number } {
    const { gaps } = this.holdouts;
    const scales = this.sumByGap((i) => Math.abs(before[i])).map((sum, gap) => sum / this.gapWeights[gap]);
    const gain = (i: number): number => (Math.abs(before[i]) - Math.abs(after[i])) / scales[gaps[i]] || 0;
    const total = (sums: Float64Array): number => sums.reduce((a, b) => a + b);
    const weight = total(this.gapWeights);
    const share = total(this.sumByGap(gain)) / weight || 0;
    return {
      share,
      z: (share * weight) / Math.sqrt(total(this.sumByGap((i) => (gain(i) - share) ** 2))) || 0,
    };
  }
}
