// The latent model as one sparse least-squares system. There is a row for each reference site, with the residual
// w − M·w, and then a row for each observation, with the residual y − Q·coefficients − M·w. An observation at a
// reference site has that site alone in its M, with weight 1, and no variance but the nugget.
import type { ReferenceSet } from "../../graph/reference-set.js";
import { reverseSets, type NeighborSets, type ReverseSets } from "../../graph/sets.js";
import { addressOf } from "../../kernels/address.js";
import type { Run } from "../../kernels/run.js";
import { Conditionals } from "../../process/conditionals.js";
import { layoutOf, type LinkedPoints } from "../../process/implied.js";
import { workspace, type Workspace } from "../../process/tile.js";
import type { Covariance } from "../../covariance/parameters.js";

/** The observations' link to the reference set: the site that each is at, or its neighbours. */
export type ObservationLinks = { siteOf: Int32Array } | LinkedPoints;

/** M and V of every row, at one value of phi and nu. */
export interface Factors {
  sites: Conditionals;
  /** Undefined when the observations are at the reference sites. */
  observations: Conditionals | undefined;
}

export class LatentSystem {
  readonly sites: number;
  readonly rows: number;
  /** The sites, first to last, in the arena. */
  readonly order: Int32Array;
  /** The nearest reference site of each observation, or −1. */
  readonly nearest: Int32Array;
  /** The matrix by columns: the row of each entry, and where its weight is found; −1 for a weight of one. */
  readonly start: Int32Array;
  readonly rowOf: Int32Array;
  private readonly source: Int32Array;
  private readonly siteSets: Int32Array;
  private readonly observationSets: Int32Array;

  private constructor(
    private readonly run: Run,
    { size, order }: ReferenceSet,
    graph: NeighborSets,
    { m, members }: Pick<NeighborSets, "m" | "members">,
    [inSites, inObservations]: ReverseSets[],
    private readonly spaces: { sites: Workspace; observations: Workspace | undefined },
    /** The known error variance of each observation. */
    readonly errorVariances: Float64Array | undefined,
  ) {
    this.sites = size;
    this.order = run.share(order);
    this.rows = size + members.length / m;
    this.nearest = members.filter((_, at) => at % m === 0);
    this.siteSets = run.share(graph.members);
    this.observationSets = run.share(members);

    const entries = size + inSites.places.length + inObservations.places.length;
    this.start = run.allocate(Int32Array, size + 1);
    this.rowOf = run.allocate(Int32Array, entries);
    this.source = new Int32Array(entries);
    let at = 0;
    const add = (row: number, source: number): void => {
      this.rowOf[at] = row;
      this.source[at++] = source;
    };
    for (let site = 0; site < size; site++) {
      this.start[site] = at;
      add(site, -1);
      for (const place of inSites.places.subarray(inSites.start[site], inSites.start[site + 1])) {
        add(Math.floor(place / graph.m), place);
      }
      for (const place of inObservations.places.subarray(
        inObservations.start[site],
        inObservations.start[site + 1],
      )) {
        add(size + Math.floor(place / m), place);
      }
    }
    this.start[size] = at;
  }

  static async build(
    run: Run,
    referenceSet: ReferenceSet,
    observationLinks: ObservationLinks,
    errorVariances?: Float64Array,
  ): Promise<LatentSystem> {
    const sites = workspace(run, await layoutOf(run, referenceSet));
    const graph = await referenceSet.graph(run);
    const observations =
      "siteOf" in observationLinks
        ? undefined
        : workspace(run, await layoutOf(run, referenceSet, observationLinks));
    const sets =
      "siteOf" in observationLinks ? { m: 1, members: observationLinks.siteOf } : observationLinks.sets;
    const uses = [
      await reverseSets(run, graph.members, referenceSet.size),
      await reverseSets(run, sets.members, referenceSet.size),
    ];
    return new LatentSystem(run, referenceSet, graph, sets, uses, { sites, observations }, errorVariances);
  }

  get entries(): number {
    return this.source.length;
  }

  newFactors(run: Run): Factors {
    const { sites, observations } = this.spaces;
    return {
      sites: new Conditionals(run, sites, this.siteSets),
      observations: observations && new Conditionals(run, observations, this.observationSets),
    };
  }

  async factorize({ sites, observations }: Factors, covariance: Covariance): Promise<void> {
    await sites.update(covariance);
    await observations?.update(covariance);
  }

  /** Writes the residual of every row, given the field and the observations less their regression. */
  residuals(
    { sites, observations }: Factors,
    field: Float64Array,
    detrended: Float64Array,
    out: Float64Array,
  ): void {
    sites.innovations(field, field, out);
    if (observations) observations.innovations(detrended, field, out.subarray(this.sites));
    else
      for (let i = 0; i < detrended.length; i++) out[this.sites + i] = detrended[i] - field[this.nearest[i]];
  }

  /** Writes the entries of the matrix, by columns. */
  gather({ sites, observations }: Factors, entries: Float64Array): void {
    const { source, rowOf } = this;
    for (let at = 0; at < source.length; at++) {
      if (rowOf[at] < this.sites) entries[at] = source[at] < 0 ? 1 : -sites.weights[source[at]];
      else entries[at] = observations ? -observations.weights[source[at]] : -1;
    }
  }

  /** Writes the precision of every row. */
  weigh(
    { sites, observations }: Factors,
    { sigma2, alpha, errorScale = 0 }: { sigma2: number; alpha: number; errorScale?: number },
    precisions: Float64Array,
  ): void {
    for (let row = 0; row < this.sites; row++) precisions[row] = 1 / (sigma2 * sites.variances[row]);
    for (let i = 0; i < this.nearest.length; i++) {
      const noise = alpha + errorScale * (this.errorVariances?.[i] ?? 0);
      precisions[this.sites + i] = 1 / (sigma2 * (noise + (observations ? observations.variances[i] : 0)));
    }
  }

  /** One Gibbs sweep. Every array is in the arena. */
  sweep(
    arrays: Record<"entries" | "precisions" | "residuals" | "field" | "normals", Float64Array>,
    reflection: number,
  ): void {
    const { entries, precisions, residuals, field, normals } = arrays;
    this.run.kernels.gibbsSweep({
      count: this.sites,
      start: addressOf(this.start),
      rows: addressOf(this.rowOf),
      coefficients: addressOf(entries),
      precisions: addressOf(precisions),
      residuals: addressOf(residuals),
      field: addressOf(field),
      normals: addressOf(normals),
      reflection,
    });
  }

  /** Σ weights·a·b over the rows from `from` up to `to`. */
  dot(weights: Float64Array, a: Float64Array, b: Float64Array, from = 0, to = this.rows): number {
    return this.run.kernels.weightedDot({
      count: to - from,
      weights: addressOf(weights, from),
      a: addressOf(a, from),
      b: addressOf(b, from),
    });
  }
}
