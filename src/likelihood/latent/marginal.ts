// The latent model with w integrated out. Given the parameters, w has a sparse precision P, and sorting the sites
// along a line makes it a band. Where that band is narrow, factorising P gives the exact likelihood of the
// observations, which the response model's sampler can use as it is, and exact draws of w.
import { addressesOf, addressOf, type Address } from "../../kernels/address.js";
import type { Run } from "../../kernels/run.js";
import { addTo, dot, triangle } from "../../numerics/dense.js";
import type { SufficientStatistics } from "../statistics.js";
import type { Random } from "../../numerics/random.js";
import type { Covariance } from "../../covariance/parameters.js";
import { sumOfLogs } from "./density.js";
import type { Factors, LatentSystem } from "./system.js";
import { LATENT_NUGGET } from "../posterior.js";

/** The largest root mean square width of the band. Past it a factorisation costs more than an iteration of Gibbs. */
export const BAND = { widest: 240 };

interface Band {
  /** The sites, in the order of the band. */
  sites: Int32Array;
  /** How many entries each row of P has before its diagonal. */
  widths: Int32Array;
  work: number;
}

export class LatentMarginal {
  private readonly factors: Factors;
  private readonly matrix: Float64Array;
  private readonly diagonal: Int32Array;
  /** The system's matrix by rows, with sites numbered as in the band, and where each entry is when by columns. */
  private readonly start: Int32Array;
  private readonly places: Int32Array;
  private readonly values: Float64Array;
  private readonly source: Int32Array;
  private readonly entries: Float64Array;
  private readonly precisions: Float64Array;
  private readonly solutions: Float64Array[];

  private constructor(
    private readonly run: Run,
    readonly system: LatentSystem,
    private readonly band: Band,
    private readonly columns: Float64Array[],
  ) {
    this.factors = system.newFactors(run);
    this.diagonal = run.allocate(Int32Array, system.sites);
    band.widths.forEach((width, i) => (this.diagonal[i] = i > 0 ? this.diagonal[i - 1] + width + 1 : 0));
    this.matrix = run.zeros(this.diagonal[system.sites - 1] + 1);
    [this.values, this.entries] = [run.zeros(system.entries), run.zeros(system.entries)];
    this.precisions = run.zeros(system.rows);
    this.solutions = columns.map(() => run.zeros(system.sites));

    this.start = run.allocate(Int32Array, system.rows + 1).fill(0);
    this.places = run.allocate(Int32Array, system.entries);
    this.source = new Int32Array(system.entries);
    for (const row of system.rowOf) this.start[row]++;
    for (let row = 0; row < system.rows; row++) this.start[row + 1] += this.start[row];
    for (let place = system.sites - 1; place >= 0; place--) {
      for (let at = system.start[band.sites[place]]; at < system.start[band.sites[place] + 1]; at++) {
        const to = --this.start[system.rowOf[at]];
        [this.places[to], this.source[to]] = [place, at];
      }
    }
  }

  /** Undefined when the band is too wide and Gibbs sampling, which takes no known errors, can serve. `columns` are the regressors and the response; `points` are the sites'. */
  static of(
    run: Run,
    system: LatentSystem,
    points: Float64Array,
    columns: Float64Array[],
  ): LatentMarginal | undefined {
    const band = [0, 1, 2]
      .map((axis) => bandAlong(system, points, axis))
      .reduce((a, b) => (b.work < a.work ? b : a));
    return system.errorVariances || band.work < system.sites * BAND.widest ** 2
      ? new LatentMarginal(run, system, band, columns)
      : undefined;
  }

  /** By Woodbury's identity, K⁻¹ = W − W·M·P⁻¹·Mᵀ·W, where W is the observations' precision given w. */
  async compute(covariance: Covariance): Promise<SufficientStatistics> {
    const { columns, solutions } = this;
    const logDeterminant = await this.factorize(covariance);
    const weights = this.precisions.subarray(this.system.sites);
    const products = new Float64Array(triangle(columns.length));
    columns.forEach((column, i) => {
      this.project(column, solutions[i]);
      const weighted = column.map((value, row) => value * weights[row]);
      for (let j = 0; j <= i; j++)
        products[triangle(i, j)] = dot(weighted, columns[j]) - dot(solutions[i], solutions[j]);
    });
    return { count: weights.length, logDeterminant, smallestVariance: LATENT_NUGGET, products };
  }

  /** Writes a draw of w given the parameters. */
  async drawField(
    covariance: Covariance,
    { sigma2, coefficients }: { sigma2: number; coefficients: Float64Array },
    random: Random,
    field: Float64Array,
  ): Promise<void> {
    const [mean, draw] = this.solutions;
    await this.factorize(covariance);
    const detrended = this.columns[coefficients.length].slice();
    coefficients.forEach((value, j) => addTo(detrended, this.columns[j], -value));
    this.project(detrended, mean);
    addTo(mean, random.fillNormal(draw), Math.sqrt(sigma2));
    this.run.kernels.solveEnvelopeTransposed({ ...this.envelope(), vector: addressOf(mean) });
    this.band.sites.forEach((site, place) => (field[site] = mean[place]));
  }

  /** Factorises P, at a sill of 1, and returns log |K|. */
  private async factorize(covariance: Covariance): Promise<number> {
    const { system, factors, precisions, values, entries, source, matrix, diagonal, start, places } = this;
    const { kernels } = this.run;
    await system.factorize(factors, { ...covariance, alpha: LATENT_NUGGET });
    system.gather(factors, entries);
    for (let at = 0; at < values.length; at++) values[at] = entries[source[at]];
    system.weigh(factors, { ...covariance, sigma2: 1 }, precisions);

    matrix.fill(0);
    const arrays = addressesOf({ matrix, diagonal, start, columns: places, values, precisions });
    kernels.addOuterProducts({ ...arrays, count: system.rows });
    return 2 * kernels.factorizeEnvelope(this.envelope()) - sumOfLogs(this.run, precisions);
  }

  /** Writes L⁻¹·Mᵀ·W·column, where L is the factor of P. */
  private project(column: Float64Array, out: Float64Array): void {
    const { start, places, values, precisions } = this;
    out.fill(0);
    for (let i = 0, row = this.system.sites; i < column.length; i++, row++) {
      for (let at = start[row]; at < start[row + 1]; at++)
        out[places[at]] -= values[at] * precisions[row] * column[i];
    }
    this.run.kernels.solveEnvelope({ ...this.envelope(), vector: addressOf(out) });
  }

  private envelope(): { matrix: Address; diagonal: Address; size: number } {
    return { matrix: addressOf(this.matrix), diagonal: addressOf(this.diagonal), size: this.system.sites };
  }
}

/** Two sites meet in P when they share a row of the system, so a site reaches back to the first of any of its rows. */
function bandAlong(
  { sites: count, rows, start, rowOf }: LatentSystem,
  points: Float64Array,
  axis: number,
): Band {
  const sites = new Int32Array(count)
    .map((_, site) => site)
    .sort((a, b) => points[3 * a + axis] - points[3 * b + axis]);
  const first = new Int32Array(rows).fill(count);
  const widths = sites.map((site, place) => {
    let reach = place;
    for (let at = start[site]; at < start[site + 1]; at++) {
      first[rowOf[at]] = Math.min(first[rowOf[at]], place);
      reach = Math.min(reach, first[rowOf[at]]);
    }
    return place - reach;
  });
  return { sites, widths, work: dot(widths, widths) };
}
