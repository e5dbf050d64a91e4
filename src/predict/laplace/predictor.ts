// Sets a Laplace posterior up in the arena, and predicts batch after batch of targets from it.
import type { Family } from "../../covariance/families.js";
import { bindAll } from "../../covariance/table.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import type { Run } from "../../kernels/run.js";
import { FieldDeviations, rootOf, type ProbeTable } from "../../likelihood/laplace/deviations.js";
import type { LaplacePosterior } from "../../likelihood/laplace/refine.js";
import type { Quantity } from "../../likelihood/posterior.js";
import { tileCount } from "../../process/layout.js";
import type { Basis } from "../../process/regression.js";
import { costOf, NEGATIVE_PIVOT, workspace } from "../../process/tile.js";
import { trendOf, type Batch } from "../predictor.js";
import { summaryWidth, type SummaryRequest } from "../task.js";
import { inDataUnits, SCORE_WIDTH } from "./summary.js";
import { laplaceTask, scratchLength, type LaplaceJob } from "./task.js";

/** A rough time in milliseconds for one quantile of one target. */
const QUANTILE_COST_MS = 0.002;

/** The tables take longer to make than most predictions, so they are kept for as long as the model is. */
const probeTables = new WeakMap<LaplacePosterior, ProbeTable[]>();

export class LaplacePredictor {
  /** Whether some target's matrix was not positive definite, as computed. */
  hasNegativePivot = false;
  /** After `summarize` of held-out observations: SCORE_WIDTH numbers for each. */
  scores: Float64Array = new Float64Array();

  private constructor(
    private readonly source: Pick<
      LaplaceJob,
      "nodes" | "spreads" | "weights" | "likelihood" | "familyValues" | "shift"
    >,
    private readonly basis: Basis,
  ) {}

  static async of(
    run: Run,
    { posterior, basis, family }: { posterior: LaplacePosterior; basis: Basis; family: Family },
    referenceSet: ReferenceSet,
  ): Promise<LaplacePredictor> {
    const tables =
      probeTables.get(posterior) ??
      (await run.scope(async (scope) => {
        const deviations = await FieldDeviations.of(scope, posterior, referenceSet, family);
        const made = [];
        for (const spread of posterior.spreads.keys()) made.push(await deviations.probeTable(spread));
        return made;
      }));
    probeTables.set(posterior, tables);

    const { weights, likelihood, nugget } = posterior;
    const nodes = posterior.nodes.map((node) => ({ ...node, alpha: nugget, field: run.share(node.field) }));
    const spreads = [];
    for (const [k, { width, bytes }] of tables.entries())
      spreads.push({ width, bytes: await run.copyIn(bytes), root: rootOf(posterior, k) });
    // A new observation takes the geometric mean of each of the family's parameters.
    const values = nodes.map((node) => inDataUnits(node.familyValues, basis.scale));
    const familyValues = values[0].map((_, j) =>
      Math.exp(weights.reduce((sum, weight, k) => sum + weight * Math.log(values[k][j]), 0)),
    );
    return new LaplacePredictor(
      {
        nodes: bindAll(run, family, nodes),
        spreads,
        weights,
        likelihood,
        familyValues,
        shift: posterior.shift,
      },
      basis,
    );
  }

  /** A row for each target, as `summaryWidth` describes. It lasts as long as `run`. */
  async summarize(
    run: Run,
    batch: Batch & { regressors: Float64Array },
    request: SummaryRequest & { of: Quantity },
    onProgress: (fraction: number) => void,
  ): Promise<Float64Array> {
    const { source, basis } = this;
    const { layout, regressors, trials, observed } = batch;
    const space = workspace(run, layout);
    const job = {
      ...source,
      ...request,
      ...{ space, regressors, trials, observed, trend: trendOf(basis, batch), scale: basis.scale },
      sets: run.share(batch.sets.members),
      scratch: run.allocate(Float64Array, run.threads * scratchLength(space, source.spreads[0].width)),
      scores: run.zeros(observed ? SCORE_WIDTH * layout.count : 0),
      pivots: run.zeros(tileCount(layout)),
      out: run.allocate(Float64Array, layout.count * summaryWidth(request)),
    };
    const cost =
      source.nodes.length * costOf(space) + QUANTILE_COST_MS * layout.count * request.probabilities.length;
    await run.parallel(laplaceTask, job, { chunks: tileCount(layout), cost, onProgress });
    this.hasNegativePivot ||= job.pivots.some((pivot) => pivot < NEGATIVE_PIVOT);
    this.scores = job.scores;
    return job.out;
  }
}
