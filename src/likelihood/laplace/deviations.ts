// The normal posterior of the field and the coefficients at a node, rebuilt from a model: draws from it, and tables
// from which the variance of any kriged value can be read.
import type { Family } from "../../covariance/families.js";
import { CorrelationTable } from "../../covariance/table.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import type { Run } from "../../kernels/run.js";
import { addTo, solveLower, solveUpper } from "../../numerics/dense.js";
import { hashedSign, type Random } from "../../numerics/random.js";
import { solverFor } from "../latent/choose-solver.js";
import type { LatentSolver } from "../latent/solver.js";
import { LatentSystem } from "../latent/system.js";
import type { FieldState } from "./newton.js";
import type { LaplacePosterior } from "./refine.js";

/** The most probes, and the most numbers that they may take before they are halved. */
const [MAX_PROBES, MAX_PROBE_NUMBERS] = [256, 2 ** 24];
const DEVIATIONS_PER_BATCH = 16;

/**
 * A row of `width` numbers in single precision for each site. The product of two rows is about the covariance of w at
 * those sites. The first columns, one for each coefficient, hold the part that the coefficients' uncertainty brings.
 */
export interface ProbeTable {
  width: number;
  bytes: Uint8Array;
}

/** The Cholesky factor of the coefficients' precision in a spread. */
export function rootOf({ nodes }: LaplacePosterior, spread: number): Float64Array {
  return nodes[spread].root.map((value) => value / Math.sqrt(nodes[spread].sill));
}

export const spreadIndex = ({ spreads }: Pick<LaplacePosterior, "spreads">, node: number): number =>
  spreads.length > 1 ? node : 0;

export class FieldDeviations {
  private readonly noises: Float64Array[];
  /** The spread that the system is set to, and those of its deviations that are drawn and not yet used. */
  private spread = -1;
  private unused: Float64Array[] = [];

  private constructor(
    run: Run,
    private readonly posterior: LaplacePosterior,
    private readonly table: CorrelationTable,
    private readonly system: LatentSystem,
    private readonly solver: LatentSolver,
  ) {
    this.noises = Array.from({ length: DEVIATIONS_PER_BATCH }, () => run.zeros(solver.noiseKeys.length));
  }

  static async of(
    run: Run,
    posterior: LaplacePosterior,
    referenceSet: ReferenceSet,
    family: Family,
  ): Promise<FieldDeviations> {
    const system = await LatentSystem.build(run, referenceSet, {
      siteOf: referenceSet.order.map((_, site) => site),
    });
    return new FieldDeviations(
      run,
      posterior,
      new CorrelationTable(run, family),
      system,
      await solverFor(run, system),
    );
  }

  /** Draws of one node are cheapest when they follow one another. */
  async draw(node: number, random: Random): Promise<FieldState> {
    const { posterior } = this;
    const spread = spreadIndex(posterior, node);
    await this.use(spread);
    if (this.unused.length === 0) {
      this.unused = this.noises.map((noise) => random.fillNormal(noise));
      await this.solver.deviate(this.unused);
    }
    const { sensitivities } = posterior.spreads[spread];
    const change = solveUpper(rootOf(posterior, spread), random.normals(sensitivities.length));
    const field = posterior.nodes[node].field.slice();
    addTo(field, this.unused.pop() as Float64Array, 1);
    sensitivities.forEach((column, j) => addTo(field, column, -change[j]));
    return { field, coefficients: change.map((value, j) => value + posterior.nodes[node].coefficients[j]) };
  }

  /**
   * Each probe is the deviation for noise that is ±1 at every so many keys, and 0 elsewhere. With a probe for each key
   * the table is exact. With fewer, only sites that are far apart share a probe, so it errs much less than draws would.
   */
  async probeTable(spread: number): Promise<ProbeTable> {
    const { noises, solver, posterior } = this;
    const { sites } = this.system;
    const { sensitivities } = posterior.spreads[spread];
    const p = sensitivities.length;
    const count = Math.min(
      solver.noiseKeys.length,
      sites * MAX_PROBES > MAX_PROBE_NUMBERS ? MAX_PROBES / 2 : MAX_PROBES,
    );
    const width = 8 * Math.ceil((p + count) / 8);
    const table = new Float32Array(sites * width);

    const [root, row] = [rootOf(posterior, spread), new Float64Array(p)];
    for (let site = 0; site < sites; site++) {
      for (let j = 0; j < p; j++) row[j] = -sensitivities[j][site];
      table.set(solveLower(root, row), site * width);
    }
    await this.use(spread);
    for (let first = 0; first < count; first += noises.length) {
      const batch = noises.slice(0, count - first).map((noise) => noise.fill(0));
      fillProbes(batch, solver.noiseKeys, first, count);
      await solver.deviate(batch);
      writeColumns(batch, table, width, p + first);
    }
    this.unused = [];
    return { width, bytes: new Uint8Array(table.buffer) };
  }

  private async use(spread: number): Promise<void> {
    const { system, posterior } = this;
    if (spread === this.spread) return;
    const node = posterior.nodes[spread];
    await system.setPrior(this.table.bind({ ...node, alpha: posterior.nugget }), node.sill);
    system.observationPrecisions.set(posterior.spreads[spread].precisions);
    system.observationsChanged();
    [this.spread, this.unused] = [spread, []];
  }
}

function fillProbes(noises: Float64Array[], keys: Int32Array, first: number, count: number): void {
  for (let i = 0; i < keys.length; i++) {
    const probe = (keys[i] % count) - first;
    if (probe >= 0 && probe < noises.length) noises[probe][i] = hashedSign(keys[i]);
  }
}

function writeColumns(columns: Float64Array[], table: Float32Array, width: number, first: number): void {
  for (let site = 0; site * width < table.length; site++)
    for (let k = 0; k < columns.length; k++) table[site * width + first + k] = columns[k][site];
}
