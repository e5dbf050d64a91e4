// Columns of the observations, each smoothed by the field. What the field leaves of them, weighted, gives their
// quadratic forms with w integrated out. Those are sums of squares, so the solver's error enters only as its square.
import { addressOf } from "../../kernels/address.js";
import { LANES } from "../../kernels/generated/constants.js";
import type { Run } from "../../kernels/run.js";
import { triangle } from "../../numerics/dense.js";
import { newBlocks, readLane, writeLane, type Block, type LatentSolver } from "./solver.js";
import { rowArguments, type LatentSystem } from "./system.js";

export class LeastSquares {
  /** After `solve`: targets − C·field, for each column. */
  readonly residuals: Float64Array[];
  private readonly blocks: Block[];
  private readonly interleaved: Float64Array;

  /** `columns` have a number for each observation. */
  constructor(
    private readonly run: Run,
    readonly system: LatentSystem,
    readonly solver: LatentSolver,
    columns: Float64Array[],
  ) {
    this.blocks = newBlocks(run, system, columns.length);
    this.residuals = columns.map(() => run.zeros(system.rows));
    this.interleaved = run.zeros(LANES * system.rows);
    columns.forEach((column, j) => writeLane(this.blockOf(j).targets, j % LANES, column, system.sites));
  }

  /** Gives a column a target for every row, and forgets its solution. */
  replaceTargets(column: number, targets: Float64Array): void {
    const block = this.blockOf(column);
    writeLane(block.targets, column % LANES, targets);
    for (let at = column % LANES; at < block.fields.length; at += LANES) block.fields[at] = 0;
  }

  /** Returns the weighted products of the columns' residuals, as a lower triangle. It starts from the last solution. */
  async solve(tolerance: number): Promise<Float64Array> {
    const { blocks, residuals, interleaved, system } = this;
    const { kernels } = this.run;
    const rows = rowArguments(system.matrix);
    await this.solver.solve(blocks, tolerance);
    const products = new Float64Array(triangle(residuals.length));
    residuals.forEach((residual, i) => {
      if (i % LANES === 0) {
        const { targets, fields } = this.blockOf(i);
        const arrays = {
          targets: addressOf(targets),
          fields: addressOf(fields),
          out: addressOf(interleaved),
        };
        kernels.rowResiduals({ ...rows, ...arrays });
      }
      const a = addressOf(readLane(interleaved, i % LANES, residual));
      for (let j = 0; j <= i; j++) {
        const b = addressOf(residuals[j]);
        products[triangle(i, j)] = kernels.weightedDot({
          count: system.rows,
          weights: rows.precisions,
          a,
          b,
        });
      }
    });
    if (!products.every(Number.isFinite)) for (const { fields } of blocks) fields.fill(0);
    return products;
  }

  /** Writes the field that smooths one column. */
  fieldOf(column: number, out: Float64Array): Float64Array {
    return readLane(this.blockOf(column).fields, column % LANES, out);
  }

  /** Writes the field that smooths the last column less the others, times their coefficients. */
  detrendedField(coefficients: Float64Array, out: Float64Array): Float64Array {
    this.fieldOf(coefficients.length, out);
    for (let j = 0; j < coefficients.length; j++) {
      const { fields } = this.blockOf(j);
      for (let site = 0; site < out.length; site++)
        out[site] -= coefficients[j] * fields[LANES * site + (j % LANES)];
    }
    return out;
  }

  private blockOf(column: number): Block {
    return this.blocks[Math.floor(column / LANES)];
  }
}
