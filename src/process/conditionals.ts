// The kriging weights M_s and variances V_s of every site given its neighbours, at a sill of 1.
import type { Covariance } from "../covariance/parameters.js";
import { addressOf, type Address } from "../kernels/address.js";
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";
import type { Random } from "../numerics/random.js";
import { tileCount } from "./layout.js";
import { costOf, TileSolver, type Workspace } from "./tile.js";

interface Job {
  space: Workspace;
  covariance: Covariance;
  weights: Float64Array;
  variances: Float64Array;
  /** Gets the smallest pivot of each tile. */
  pivots: Float64Array;
}

export const conditionalsTask: Task<Job> = {
  name: "conditionals",
  start({ space, covariance, weights, variances, pivots }, kernels, thread) {
    const solver = new TileSolver(space, kernels, thread);
    return (tile) => {
      const start = tile * solver.stride;
      const count = solver.solve(tile, covariance, { weights: addressOf(weights, start * space.layout.m) });
      pivots[tile] = solver.smallestPivot;
      // A site that repeats a neighbour has a variance of zero, give or take rounding.
      for (let i = 0; i < count; i++) variances[start + i] = Math.max(0, solver.out[i]);
    };
  },
};

/** Arrays in the arena, rewritten by each `update`. */
export class Conditionals {
  readonly weights: Float64Array;
  readonly variances: Float64Array;
  private readonly pivots: Float64Array;

  /** `sets` are those of the layout, in the arena. */
  constructor(
    private readonly run: Run,
    private readonly space: Workspace,
    readonly sets: Int32Array,
  ) {
    const { count, m } = space.layout;
    this.weights = run.allocate(Float64Array, (count + 3) * m);
    this.variances = run.allocate(Float64Array, count);
    this.pivots = run.zeros(tileCount(space.layout));
  }

  get smallestPivot(): number {
    return this.pivots.reduce((a, b) => Math.min(a, b), 1);
  }

  async update(covariance: Covariance): Promise<this> {
    const { space, weights, variances, pivots } = this;
    const workload = { chunks: tileCount(space.layout), cost: costOf(space) };
    await this.run.parallel(conditionalsTask, { space, covariance, weights, variances, pivots }, workload);
    return this;
  }

  /** Writes one draw of the process, (I − M)⁻¹ V^½ z, to `field`. */
  draw(order: Int32Array, random: Random, field: Float64Array): void {
    random.fillNormal(field);
    for (let site = 0; site < field.length; site++) field[site] *= Math.sqrt(this.variances[site]);
    this.solveForward(order, field);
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
