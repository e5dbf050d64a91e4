// The kriging weights M_s and variances V_s of every site given its neighbours, at a sill of 1.
import { addressOf, type Address } from "../kernels/address.js";
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";
import { tileCount } from "./layout.js";
import { costOf, TileSolver, type Correlation, type Workspace } from "./tile.js";

interface Job {
  space: Workspace;
  correlation: Correlation;
  weights: Float64Array;
  variances: Float64Array;
}

export const conditionalsTask: Task<Job> = {
  name: "conditionals",
  start({ space, correlation, weights, variances }, kernels, thread) {
    const solver = new TileSolver(space, kernels, thread);
    return (tile) => {
      const start = tile * solver.stride;
      const count = solver.solve(tile, correlation, addressOf(weights, start * space.layout.m));
      // A site that repeats a neighbour has a variance of zero, give or take rounding.
      for (let i = 0; i < count; i++) variances[start + i] = Math.max(0, solver.out[i]);
    };
  },
};

/** Arrays in the arena, rewritten by each `update`. */
export class Conditionals {
  readonly weights: Float64Array;
  readonly variances: Float64Array;

  /** `sets` are those of the layout, in the arena. */
  constructor(
    private readonly run: Run,
    private readonly space: Workspace,
    readonly sets: Int32Array,
  ) {
    const { count, m } = space.layout;
    this.weights = run.allocate(Float64Array, (count + 3) * m);
    this.variances = run.allocate(Float64Array, count);
  }

  async update(correlation: Correlation): Promise<this> {
    const { space, weights, variances } = this;
    const workload = { chunks: tileCount(space.layout), cost: costOf(space) };
    await this.run.parallel(conditionalsTask, { space, correlation, weights, variances }, workload);
    return this;
  }

  /** out = own − M·values. Every array is in the arena, here and below. */
  innovations(own: Float64Array, values: Float64Array, out: Float64Array): void {
    this.run.kernels.innovations({
      ...this.matrix(),
      own: addressOf(own),
      values: addressOf(values),
      out: addressOf(out),
    });
  }

  /** Replaces `values` by (I − M)⁻¹·values. */
  solveForward(order: Int32Array, values: Float64Array): void {
    this.run.kernels.solveForward({ ...this.matrix(), order: addressOf(order), values: addressOf(values) });
  }

  /** Replaces `values` by (I − M)⁻ᵀ·values. */
  solveBackward(order: Int32Array, values: Float64Array): void {
    this.run.kernels.solveBackward({ ...this.matrix(), order: addressOf(order), values: addressOf(values) });
  }

  private matrix(): { sets: Address; weights: Address; m: number; count: number } {
    const { m, count } = this.space.layout;
    return { sets: addressOf(this.sets), weights: addressOf(this.weights), m, count };
  }
}
