// From Laplace's approximation at the nodes of prediction to the posterior that a model keeps. The field's posterior is
// skewed, so its mode is not its mean: with counts, a total from the mode would be too high by exp(variance / 2). The
// mean is therefore moved to where the expected log density is highest (van Niekerk and Rue 2024).
import { solveLower } from "../../numerics/dense.js";
import type { ResponseFamilyName } from "../families/index.js";
import type { WeightedNodes } from "../posterior.js";
import type { LaplaceApproximation, LaplaceNode } from "./likelihood.js";
import type { FieldSearch } from "./newton.js";
import { ExpectedObjective, PointObjective, type HeldOut } from "./response.js";

/** What gives the covariance of the field and the coefficients at a node, beside the node's own parameters. */
export interface Spread {
  /** The weight of the observations at each site. */
  precisions: Float64Array;
  /** For each coefficient: how far the field's mean falls when it rises by 1. */
  sensitivities: Float64Array[];
}

export interface LaplacePosterior extends WeightedNodes {
  kind: "laplace";
  likelihood: ResponseFamilyName;
  /** The first is at the mode of the parameters. */
  nodes: LaplaceNode[];
  /** One for each node; or with many sites that of the first, which then serves for all. */
  spreads: Spread[];
  /** The field's own nugget, as a share of the sill. */
  nugget: number;
  /** From `benchmark`, where that applies. */
  shift?: number;
}

/** With more sites than this, the field's covariance hardly changes from node to node. */
const MAX_SITES_FOR_OWN_SPREADS = 400;
const TOLERANCE = 1e-3;
/** How often the variances are found again, from the weights at the last mean. */
const ROUNDS = 2;

/** `nodes[0]` must be at the mode. Maximum likelihood keeps its coefficients. */
export async function refine(
  approximation: LaplaceApproximation,
  nodes: LaplaceNode[],
): Promise<Pick<LaplacePosterior, "nodes" | "spreads" | "nugget">> {
  const { search, nugget } = approximation;
  const posterior: Awaited<ReturnType<typeof refine>> = { nodes: [], spreads: [], nugget };
  for (const node of search.system.sites > MAX_SITES_FOR_OWN_SPREADS ? nodes.slice(0, 1) : nodes) {
    await moveToMean(approximation, node);
    const root = search.root.map((value) => value * Math.sqrt(node.sill));
    posterior.nodes.push({ ...node, ...search.state, root });
    posterior.spreads.push(spreadOf(search, approximation.data.siteOf));
  }
  const [mode, mean] = [nodes[0], posterior.nodes[0]];
  for (const node of nodes.slice(posterior.nodes.length)) {
    const field = node.field.map((value, site) => value + mean.field[site] - mode.field[site]);
    const coefficients = node.coefficients.map(
      (value, j) => value + mean.coefficients[j] - mode.coefficients[j],
    );
    posterior.nodes.push({ ...node, field, coefficients });
  }
  return posterior;
}

/**
 * Leaves the search at the node's mean, with the weights of its normal approximation. If that fails, at its mode. The
 * observations that are held out play no part.
 */
export async function moveToMean(
  approximation: LaplaceApproximation,
  node: LaplaceNode,
  isHeld?: HeldOut,
): Promise<void> {
  const { search, data } = approximation;
  const distribution = await approximation.prepare(node);
  const toMode = async (): Promise<void> => {
    search.startAt(node);
    await search.climb(new PointObjective(data, distribution, isHeld), {
      tolerance: TOLERANCE,
      holdCoefficients: true,
    });
    await approximation.weigh(distribution);
  };
  await toMode();
  for (let round = 0; round < ROUNDS && distribution.information === undefined; round++) {
    const objective = new ExpectedObjective(
      data,
      distribution,
      await predictorSds(search, data.siteOf),
      isHeld,
    );
    const rules = { tolerance: TOLERANCE, holdCoefficients: data.criterion === "ml" };
    if (!(await search.climb(objective, rules))) return toMode();
  }
}

/** The posterior standard deviation of each observation's linear predictor. */
export async function predictorSds(
  { leastSquares, system, root, eta, coefficients }: FieldSearch,
  siteOf: Int32Array,
): Promise<Float64Array> {
  const variances = await leastSquares.solver.variances();
  const [sds, row] = [new Float64Array(eta.length), coefficients.slice()];
  for (let i = 0; i < sds.length; i++) {
    for (let j = 0; j < row.length; j++) row[j] = leastSquares.residuals[j][system.sites + i];
    solveLower(root, row);
    let variance = variances[siteOf[i]];
    for (let j = 0; j < row.length; j++) variance += row[j] * row[j];
    sds[i] = Math.sqrt(variance);
  }
  return sds;
}

function spreadOf({ leastSquares, system, coefficients }: FieldSearch, siteOf: Int32Array): Spread {
  const precisions = new Float64Array(system.sites);
  for (let i = 0; i < siteOf.length; i++) precisions[siteOf[i]] += system.observationPrecisions[i];
  const sensitivities = Array.from(coefficients, (_, j) =>
    leastSquares.fieldOf(j, new Float64Array(system.sites)),
  );
  return { precisions, sensitivities };
}
