// Conjugate gradients on L⁻¹·P·L⁻ᵀ, where L is the incomplete factor of P. A chunk is one block of vectors.
import { addressOf, NO_ADDRESS, type Address } from "../../kernels/address.js";
import { LANES } from "../../kernels/generated/constants.js";
import type { Kernels } from "../../kernels/instance.js";
import type { Task } from "../../kernels/task.js";
import { symmetricEigen } from "../../numerics/eigen.js";
import { hashedSign } from "../../numerics/random.js";
import { patternArguments, type Pattern } from "./pattern.js";
import type { Block } from "./solver.js";
import { rowArguments, type SparseRows } from "./system.js";

const MAX_ITERATIONS = 1000;
/** Lanczos quadrature is cut off here. Its error falls twice as fast as that of a solution. */
const MAX_QUADRATURE_NODES = 40;

export interface ConjugateJob {
  rows: SparseRows;
  pattern: Pattern;
  factor: Float64Array;
  /** Left out to estimate log |L⁻¹·P·L⁻ᵀ| instead, from fixed vectors of signs. */
  blocks?: Block[];
  /** The largest squared norm of a residual. */
  tolerance: number;
  /** `scratchLength` numbers for each thread. */
  scratch: Float64Array;
  /** For each chunk: the iterations taken, or its estimate of the log determinant. */
  out: Float64Array;
}

export const scratchLength = (sites: number): number => 8 * Math.ceil((LANES * (4 * sites + 3)) / 8);

class ConjugateGradients {
  private readonly rows: ReturnType<typeof rowArguments> & { spare: Address };
  private readonly factor: ReturnType<typeof patternArguments>;
  private readonly residual: Float64Array;
  private readonly direction: Float64Array;
  /** L⁻ᵀ·direction, and the matrix times the direction. */
  private readonly step: Float64Array;
  private readonly product: Float64Array;
  private readonly numbers: Float64Array;

  constructor(
    private readonly job: ConjugateJob,
    private readonly kernels: Kernels,
    thread: number,
  ) {
    const sites = job.pattern.order.length;
    const scratch = job.scratch.subarray(thread * scratchLength(sites));
    [this.residual, this.direction, this.step, this.product] = [0, 1, 2, 3].map((k) =>
      scratch.subarray(k * LANES * sites, (k + 1) * LANES * sites),
    );
    this.numbers = scratch.subarray(4 * LANES * sites, LANES * (4 * sites + 1));
    this.rows = { ...rowArguments(job.rows), spare: addressOf(this.numbers, LANES) };
    this.factor = patternArguments(job.pattern, job.factor);
  }

  *work(chunk: number): Iterator<void> {
    const { job, residual, direction, step, product } = this;
    const block = job.blocks?.[chunk];
    // The residual is held with its sign reversed, as the gradient.
    if (block) this.multiply(block.fields, addressOf(block.targets), residual);
    else fillSigns(residual, chunk * residual.length);
    direction.set(residual);
    let squares = this.dot(residual, residual);
    const [lengths, ratios]: number[][][] = [[], []];
    const isOpen = (square: number): boolean => square > job.tolerance;

    while (squares.some(isOpen) && lengths.length < (block ? MAX_ITERATIONS : MAX_QUADRATURE_NODES)) {
      this.kernels.solveIncompleteTransposed({
        ...this.factor,
        block: addressOf(direction),
        out: addressOf(step),
      });
      yield;
      this.multiply(step, NO_ADDRESS, product);
      const before = squares;
      const length = this.dot(direction, product).map((curvature, lane) =>
        isOpen(before[lane]) ? before[lane] / curvature : 0,
      );
      if (block) this.subtract(block.fields, step, length, block.fields);
      this.subtract(residual, product, length, residual);
      squares = this.dot(residual, residual);
      const ratio = squares.map((square, lane) => (length[lane] ? square / before[lane] : 0));
      const reversed = ratio.map((value) => -value);
      this.subtract(residual, direction, reversed, direction);
      lengths.push(length);
      ratios.push(ratio);
      yield;
    }
    if (block && !squares.every((square) => square <= job.tolerance)) block.fields.fill(NaN);
    job.out[chunk] = block ? lengths.length : this.factor.size * meanLogEigenvalue(lengths, ratios);
  }

  /** out = L⁻¹·Cᵀ·precisions·(C·fields − targets). */
  private multiply(fields: Float64Array, targets: Address, out: Float64Array): void {
    this.kernels.addNormalProduct({
      ...this.rows,
      targets,
      fields: addressOf(fields),
      out: addressOf(out.fill(0)),
    });
    this.kernels.solveIncomplete({ ...this.factor, block: addressOf(out) });
  }

  private dot(a: Float64Array, b: Float64Array): number[] {
    const { numbers, factor } = this;
    this.kernels.dotLanes({ a: addressOf(a), b: addressOf(b), count: factor.size, out: addressOf(numbers) });
    return Array.from(numbers);
  }

  private subtract(a: Float64Array, b: Float64Array, factors: number[], out: Float64Array): void {
    this.numbers.set(factors);
    this.kernels.subtractLanes({
      a: addressOf(a),
      b: addressOf(b),
      factors: addressOf(this.numbers),
      count: this.factor.size,
      out: addressOf(out),
    });
  }
}

function fillSigns(out: Float64Array, firstKey: number): void {
  for (let i = 0; i < out.length; i++) out[i] = hashedSign(firstKey + i);
}

/** Lanczos quadrature, averaged over the lanes. The steps of conjugate gradients give its tridiagonal matrix. */
function meanLogEigenvalue(lengths: number[][], ratios: number[][]): number {
  let sum = 0;
  for (let lane = 0; lane < LANES; lane++) {
    const size = lengths.filter((length) => length[lane] !== 0).length;
    const matrix = Array.from({ length: size }, () => new Array<number>(size).fill(0));
    for (let k = 0; k < size; k++) {
      matrix[k][k] += 1 / lengths[k][lane];
      if (k + 1 === size) break;
      matrix[k + 1][k + 1] = ratios[k][lane] / lengths[k][lane];
      matrix[k][k + 1] = matrix[k + 1][k] = Math.sqrt(ratios[k][lane]) / lengths[k][lane];
    }
    const { values, vectors } = symmetricEigen(matrix);
    values.forEach((value, k) => (sum += vectors[k][0] ** 2 * Math.log(value)));
  }
  return sum / LANES;
}

export const conjugateTask: Task<ConjugateJob> = {
  name: "conjugate gradients",
  start(job, kernels, thread) {
    const solver = new ConjugateGradients(job, kernels, thread);
    return (chunk: number) => solver.work(chunk);
  },
};
