// Sets a posterior up in the arena, and predicts batch after batch of targets from it.
import type { NeighborSets } from "../graph/sets.js";
import type { Run } from "../kernels/run.js";
import { Table, type Family } from "../covariance/table.js";
import { tileCount, type Layout } from "../process/layout.js";
import type { Basis } from "../process/regression.js";
import { costOf, shareData, workspace, type Data } from "../process/tile.js";
import type { Posterior } from "../likelihood/posterior.js";
import { latentScratch, predictTask, type PredictJob } from "./task.js";

export type Request = Pick<PredictJob, "of" | "probabilities" | "thresholds">;

export interface Batch {
  layout: Layout;
  sets: NeighborSets;
  /** The row of Q of each target; zeros when the spatial effect alone is wanted. */
  regressors: Float64Array;
}

export class Predictor {
  private readonly tables: Float64Array[];
  private readonly data: Data;
  private readonly fields: Float64Array;

  /** Targets are points `sites` and on, and come at most `most` at a time. */
  constructor(
    run: Run,
    private readonly fit: { posterior: Posterior; basis: Basis; family: Family },
    private readonly sites: number,
    most: number,
  ) {
    const { posterior, family } = fit;
    const isLatent = posterior.kind === "latent";
    const byNu = new Map<number, Float64Array>();
    this.tables = (isLatent ? posterior.draws : posterior.nodes).map(({ nu }) => {
      const table = byNu.get(nu) ?? new Table(run, family).at(nu);
      byNu.set(nu, table);
      return table;
    });
    this.data = shareData(run, isLatent ? [] : posterior.columns, sites + most);
    this.fields = run.share(isLatent ? posterior.fields : new Float64Array());
  }

  /** For each target: the mean, the sd, each quantile and each exceedance probability. It lasts as long as `run`. */
  async predict(
    run: Run,
    { layout, sets, regressors }: Batch,
    request: Request,
    onProgress: (fraction: number) => void,
  ): Promise<Float64Array> {
    const { posterior, basis } = this.fit;
    const { data, tables, fields } = this;
    const p = basis.offset.length;
    const trend = run.zeros(layout.count);
    for (let i = 0; i < layout.count; i++) {
      for (let j = 0; j < p; j++) {
        trend[i] += regressors[i * p + j] * basis.offset[j];
        if (data.columns > 0) data.values[(1 + this.sites + i) * data.columns + j] = regressors[i * p + j];
      }
    }

    const parts =
      posterior.kind === "response"
        ? { nodes: posterior.nodes, weights: posterior.weights }
        : {
            draws: posterior.draws,
            fields,
            sets: run.share(sets.members),
            scratch: run.allocate(Float64Array, run.threads * latentScratch(layout.m)),
          };
    const space = workspace(run, layout, data);
    const out = run.allocate(
      Float64Array,
      layout.count * (2 + request.probabilities.length + request.thresholds.length),
    );
    const job = { ...request, space, parts, tables, regressors, trend, scale: basis.scale, out };
    await run.parallel(predictTask, job, {
      chunks: tileCount(layout),
      cost: tables.length * costOf(space),
      onProgress,
    });
    return out;
  }
}
