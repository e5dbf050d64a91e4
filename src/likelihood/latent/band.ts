// The exact solver. Sorting the sites along a line makes P a band, whose Cholesky factor fills in nothing outside it.
import { addressOf, type Address } from "../../kernels/address.js";
import { LANES } from "../../kernels/generated/constants.js";
import type { Run } from "../../kernels/run.js";
import { dot } from "../../numerics/dense.js";
import type { Block, LatentSolver } from "./solver.js";
import { rowArguments, type LatentSystem } from "./system.js";

export interface Band {
  /** Each site's place in the band. */
  places: Int32Array;
  /** How many entries each row of P has before its diagonal. */
  widths: Int32Array;
  /** About twice the multiplications of a factorisation. */
  work: number;
}

/** A factorisation of this much work takes a few milliseconds. */
export const MAX_SMALL_WORK = 1.2e7;
const WORK_PER_RANGE = 2e7;

/** The best of the bands along the three axes. */
export function narrowestBand(system: LatentSystem): Band {
  return [0, 1, 2].map((axis) => bandAlong(system, axis)).reduce((a, b) => (b.work < a.work ? b : a));
}

/** Two sites meet in P when they share a row of the system, so a site reaches back to the first of any of its rows. */
function bandAlong(
  { sites, rows, matrix: { start, columns }, referenceSet }: LatentSystem,
  axis: number,
): Band {
  const { points } = referenceSet.sites;
  const [places, widths] = [new Int32Array(sites), new Int32Array(sites)];
  places
    .map((_, site) => site)
    .sort((a, b) => points[3 * a + axis] - points[3 * b + axis])
    .forEach((site, place) => (places[site] = place));
  for (let row = 0; row < rows; row++) {
    let first = sites;
    for (let at = start[row]; at < start[row + 1]; at++) first = Math.min(first, places[columns[at]]);
    for (let at = start[row]; at < start[row + 1]; at++) {
      const place = places[columns[at]];
      widths[place] = Math.max(widths[place], place - first);
    }
  }
  return { places, widths, work: dot(widths, widths) };
}

export class BandSolver implements LatentSolver {
  readonly isSmall: boolean;
  readonly determinantError = 0;
  readonly noiseKeys: Int32Array;
  private readonly places: Int32Array;
  private readonly rowsPerRange: number;
  /** The system's columns, as places in the band. */
  private readonly columns: Int32Array;
  /** The sites' part of P, and the factor of the whole. */
  private readonly prior: Float64Array;
  private readonly factor: Float64Array;
  private readonly envelope: { matrix: Address; diagonal: Address; size: number };
  private readonly vector: Float64Array;
  private readonly gradients: Float64Array;
  private logRootDeterminant = NaN;
  private priorVersion = -1;
  private version = -1;

  constructor(
    private readonly run: Run,
    private readonly system: LatentSystem,
    { places, widths, work }: Band,
  ) {
    const { sites } = system;
    const diagonal = run.allocate(Int32Array, sites);
    widths.forEach((width, i) => (diagonal[i] = i > 0 ? diagonal[i - 1] + width + 1 : 0));
    this.places = places;
    this.isSmall = work < MAX_SMALL_WORK;
    this.rowsPerRange = 4 * Math.ceil((WORK_PER_RANGE * sites) / (4 * work + 4));
    this.noiseKeys = places.map((_, place) => place);
    this.columns = run.share(system.matrix.columns.map((site) => places[site]));
    [this.prior, this.factor] = [0, 1].map(() => run.zeros(diagonal[sites - 1] + 1));
    this.envelope = { matrix: addressOf(this.factor), diagonal: addressOf(diagonal), size: sites };
    this.vector = run.zeros(sites);
    this.gradients = run.zeros(LANES * (sites + 2));
  }

  async solve(blocks: Block[]): Promise<void> {
    const { gradients, vector, places, system } = this;
    const { kernels } = this.run;
    const solving = { ...this.envelope, vector: addressOf(vector) };
    await this.factorize();
    for (const { targets, fields } of blocks) {
      kernels.addNormalProduct({
        ...rowArguments(system.matrix),
        targets: addressOf(targets),
        fields: addressOf(fields.fill(0)),
        spare: addressOf(gradients, LANES * system.sites),
        out: addressOf(gradients.fill(0)),
      });
      for (let lane = 0; lane < LANES; lane++) {
        for (let site = 0; site < places.length; site++)
          vector[places[site]] = -gradients[LANES * site + lane];
        if (vector.every((value) => value === 0)) continue;
        kernels.solveEnvelope(solving);
        kernels.solveEnvelopeTransposed(solving);
        for (let site = 0; site < places.length; site++) fields[LANES * site + lane] = vector[places[site]];
      }
    }
  }

  async logDeterminant(): Promise<number> {
    await this.factorize();
    return 2 * this.logRootDeterminant;
  }

  async variances(): Promise<Float64Array> {
    const { vector, places } = this;
    await this.factorize();
    await this.run.scope((run) => {
      const arrays = {
        ...this.envelope,
        adjoint: addressOf(run.zeros(this.factor.length)),
        out: addressOf(vector),
      };
      return run.forRanges(places.length, this.rowsPerRange, (start, end) =>
        run.kernels.invertEnvelope({ ...arrays, from: places.length - end, to: places.length - start }),
      );
    });
    return Float64Array.from(places, (place) => vector[place]);
  }

  async deviate(noises: Float64Array[]): Promise<void> {
    const { vector, places } = this;
    await this.factorize();
    for (const noise of noises) {
      vector.set(noise);
      this.run.kernels.solveEnvelopeTransposed({ ...this.envelope, vector: addressOf(vector) });
      for (let site = 0; site < places.length; site++) noise[site] = vector[places[site]];
      if (this.run.shouldYield) await this.run.yield();
    }
  }

  private async factorize(): Promise<void> {
    const { system, prior, factor, envelope } = this;
    if (this.version === system.version) return;
    const { start: rowStart, values, precisions } = rowArguments(system.matrix);
    const rows = {
      diagonal: envelope.diagonal,
      rowStart,
      columns: addressOf(this.columns),
      values,
      precisions,
    };
    const { kernels } = this.run;
    if (this.priorVersion !== system.priorVersion)
      kernels.addRowsToEnvelope({ ...rows, matrix: addressOf(prior.fill(0)), from: 0, to: system.sites });
    factor.set(prior);
    kernels.addRowsToEnvelope({ ...rows, matrix: envelope.matrix, from: system.sites, to: system.rows });
    this.logRootDeterminant = 0;
    await this.run.forRanges(system.sites, this.rowsPerRange, (from, to) => {
      this.logRootDeterminant += kernels.factorizeEnvelope({ ...envelope, from, to });
    });
    [this.priorVersion, this.version] = [system.priorVersion, system.version];
    await this.run.yield();
  }
}
