// The solver whose cost is linear in the number of sites. Eliminating the sites last to first fills in nothing for the
// prior alone, and little of any size with data. So the Cholesky factor that drops all fill is nearly exact (Schäfer,
// Katzfuss and Owhadi 2021), and a few steps of conjugate gradients make up the rest. That needs an order from coarse
// to fine.
import { addressOf } from "../../kernels/address.js";
import { LANES } from "../../kernels/generated/constants.js";
import type { Run } from "../../kernels/run.js";
import { conjugateTask, scratchLength } from "./conjugate.js";
import { patternArguments, type Pattern } from "./pattern.js";
import { newBlocks, readLane, type Block, type LatentSolver } from "./solver.js";
import { rowArguments, type LatentSystem } from "./system.js";

/** The blocks of probe vectors that correct the factor's log determinant. */
const PROBE_BLOCKS = 2;
/** An old factor still serves to solve, until it has taken more iterations than this. */
const STALE_ITERATIONS = 5;
/** Nor does it serve once the log of the prior precision has changed by this much at one of a few sites. */
const [MAX_LOG_CHANGE, SAMPLED_SITES] = [0.3, 8];
/** When the factorisation breaks down, the data's part of the diagonal is raised by each of these shares in turn. */
const DIAGONAL_SHIFTS = [0, 0.02, 0.1, 0.5, 2, 10, 100, 1e4, 1e6];
/** The mean squared error allowed in each whitened entry of a deviation, as a share of its variance. */
const DEVIATION_TOLERANCE = 1e-5;
const SITES_PER_RANGE = 4096;

export class IterativeSolver implements LatentSolver {
  readonly isSmall = false;
  determinantError = 0;
  readonly noiseKeys: Int32Array;
  /** The sites' part of P, and the incomplete factor of the whole. */
  private readonly prior: Float64Array;
  private readonly factor: Float64Array;
  private readonly work: Float64Array;
  /** A few sites, with their prior precisions when the factor was made. */
  private sampled: [number, number][] = [];
  private hasFactor = false;
  private isStale = true;
  private priorVersion = -1;
  private version = -1;

  constructor(
    private readonly run: Run,
    private readonly system: LatentSystem,
    private readonly pattern: Pattern,
  ) {
    const { sites, rows } = system;
    [this.prior, this.factor] = [0, 1].map(() => run.zeros(sites + pattern.earlier.length));
    this.work = run.zeros(sites);
    this.noiseKeys = new Int32Array(rows).map((_, row) => (row < sites ? 2 * row : 2 * (row - sites) + 1));
  }

  async solve(blocks: Block[], tolerance: number): Promise<void> {
    if (this.isStale || this.isFarFromFactor()) await this.factorize();
    if (!this.hasFactor) return blocks.forEach(({ fields }) => fields.fill(NaN));
    this.isStale = (await this.iterate(blocks, tolerance)).some((count) => count > STALE_ITERATIONS);
  }

  async logDeterminant(tolerance: number): Promise<number> {
    await this.factorize();
    if (!this.hasFactor) return NaN;
    const corrections = await this.iterate(undefined, tolerance);
    this.determinantError = (Math.max(...corrections) - Math.min(...corrections)) / 2;
    const inverses = { values: addressOf(this.factor), count: this.system.sites, shift: 0 };
    return corrections.reduce((a, b) => a + b) / PROBE_BLOCKS - 2 * this.run.kernels.sumOfLogs(inverses);
  }

  async variances(): Promise<Float64Array> {
    const { sites } = this.system;
    await this.factorize();
    return this.run.scope(async (run) => {
      const out = run.allocate(Float64Array, this.factor.length);
      const arrays = {
        ...patternArguments(this.pattern, this.factor),
        ...{ work: addressOf(this.work), sums: addressOf(run.zeros(sites)), out: addressOf(out) },
      };
      await run.forRanges(sites, SITES_PER_RANGE, (from, to) =>
        run.kernels.invertIncomplete({ ...arrays, from, to }),
      );
      return out.slice(0, sites);
    });
  }

  /** The solution for targets that are noise with each row's own variance has the covariance P⁻¹. */
  async deviate(noises: Float64Array[]): Promise<void> {
    const { system } = this;
    await this.factorize();
    await this.run.scope(async (run) => {
      const blocks = newBlocks(run, system, noises.length);
      let squares = 0;
      noises.forEach((noise, k) => {
        squares += scaleNoise(
          noise,
          system.matrix.precisions,
          blocks[Math.floor(k / LANES)].targets,
          k % LANES,
        );
      });
      await this.solve(blocks, (DEVIATION_TOLERANCE * squares) / noises.length);
      noises.forEach((noise, k) =>
        readLane(blocks[Math.floor(k / LANES)].fields, k % LANES, noise.subarray(0, system.sites)),
      );
    });
  }

  private isFarFromFactor(): boolean {
    const { precisions } = this.system.matrix;
    return this.sampled.some(([site, old]) => !(Math.abs(Math.log(precisions[site] / old)) < MAX_LOG_CHANGE));
  }

  private iterate(blocks: Block[] | undefined, tolerance: number): Promise<Float64Array> {
    const { system, pattern, factor } = this;
    const chunks = blocks?.length ?? PROBE_BLOCKS;
    return this.run.scope(async (run) => {
      const scratch = run.allocate(Float64Array, Math.min(run.threads, chunks) * scratchLength(system.sites));
      const job = {
        rows: system.matrix,
        pattern,
        factor,
        blocks,
        tolerance,
        scratch,
        out: run.zeros(chunks),
      };
      await run.parallel(conjugateTask, job, { chunks, cost: 1e-5 * chunks * factor.length });
      return job.out.slice();
    });
  }

  private async factorize(): Promise<void> {
    const { run, system, prior, factor } = this;
    const { sites, rows, matrix } = system;
    if (this.version === system.version) return;
    if (this.priorVersion !== system.priorVersion) await this.addRows(prior.fill(0), 0, sites);
    // In exact arithmetic no pivot is below its site's prior precision.
    const arrays = {
      ...patternArguments(this.pattern, factor),
      ...{ floors: addressOf(matrix.precisions), work: addressOf(this.work) },
    };
    for (const shift of DIAGONAL_SHIFTS) {
      await this.addRows(await run.copy(prior, factor), sites, rows);
      if (shift > 0) raiseDiagonal(factor.subarray(0, sites), prior, shift);
      this.hasFactor = true;
      await run.forRanges(sites, SITES_PER_RANGE, (from, to) => {
        this.hasFactor &&= run.kernels.factorizeIncomplete({ ...arrays, from, to });
      });
      if (this.hasFactor) break;
    }
    this.isStale = !this.hasFactor;
    this.sampled = Array.from({ length: SAMPLED_SITES }, (_, k) => {
      const site = Math.floor((k * sites) / SAMPLED_SITES);
      return [site, matrix.precisions[site]];
    });
    [this.priorVersion, this.version] = [system.priorVersion, system.version];
  }

  private addRows(matrix: Float64Array, first: number, end: number): Promise<void> {
    const { start: rowStart, columns, values, precisions } = rowArguments(this.system.matrix);
    const arrays = {
      ...patternArguments(this.pattern, matrix),
      ...{ rowStart, columns, values, precisions, work: addressOf(this.work) },
    };
    return this.run.forRanges(end - first, SITES_PER_RANGE, (from, to) =>
      this.run.kernels.addRowsToPattern({ ...arrays, from: first + from, to: first + to }),
    );
  }
}

/** Writes noise / √precisions to a lane, and returns the noise's sum of squares. */
function scaleNoise(
  noise: Float64Array,
  precisions: Float64Array,
  targets: Float64Array,
  lane: number,
): number {
  let squares = 0;
  for (let row = 0; row < noise.length; row++) {
    targets[LANES * row + lane] = noise[row] / Math.sqrt(precisions[row]);
    squares += noise[row] * noise[row];
  }
  return squares;
}

function raiseDiagonal(diagonal: Float64Array, prior: Float64Array, shift: number): void {
  const mean = diagonal.reduce((sum, value, site) => sum + value - prior[site], 0) / diagonal.length;
  for (let site = 0; site < diagonal.length; site++)
    diagonal[site] += shift * (diagonal[site] - prior[site] + mean);
}
