// Joint posterior draws at targets, by conditioning on the kriging residual. An unconditional draw of the process is
// made at the reference sites and the targets together, and its kriging error at each target is added to the kriging
// of the posterior's own values. So each target keeps its predictive distribution, and nearby targets vary together.
import type { CovarianceParameters } from "../../covariance/parameters.js";
import { CorrelationTable } from "../../covariance/table.js";
import { BLOCKED } from "../../geometry/locate.js";
import { joinPoints } from "../../geometry/surface.js";
import { subset, type LocatedSites } from "../../graph/placement.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import type { Run } from "../../kernels/run.js";
import { drawAt, LATENT_NUGGET, type ParameterDraw, type Posterior } from "../../likelihood/posterior.js";
import { addTo, dot } from "../../numerics/dense.js";
import { Random } from "../../numerics/random.js";
import { Calibrator } from "../../predict/calibration.js";
import {
  meanNugget,
  predictiveDf,
  Predictor,
  situationsOf,
  type PredictiveModel,
} from "../../predict/predictor.js";
import { describeGeometry } from "../../predict/situation.js";
import { TRANSFORMS } from "../../predict/transform.js";
import { conditionalsOf, layoutOf, type LinkedPoints } from "../../process/implied.js";
import { requireRoom } from "../../process/layout.js";
import { stabilize } from "../../process/stability.js";
import { shareData, type Noise } from "../../process/tile.js";
import { reporter } from "../fit/region.js";
import type { DrawOptions, Targets } from "../types.js";
import { clampOf } from "./predict.js";
import { predictiveModelOf, type ModelState } from "./state.js";
import { readTargets, regressorsOf, type IndexedReference } from "./targets.js";

/** With few neighbours a field of Gaussian covariance is drawn too rough, which inflates the variance near observations. */
const MIN_JOINT_NEIGHBORS = { usual: 15, gaussian: 45 };

export async function drawPosterior(
  run: Run,
  state: ModelState,
  reference: IndexedReference,
  targets: Targets,
  options: DrawOptions,
): Promise<Float64Array[]> {
  const { posterior, basis, settings } = state;
  const { referenceSet } = reference;
  const { draws = 1, seed = 1, of = "y" } = options;
  const model = predictiveModelOf(state);
  const { targetSet, covariates } = await readTargets(run, state, reference, targets, options);
  const regressors = regressorsOf(state, targetSet, covariates, 0, targetSet.count);
  const linked = await targetSet.link(run);
  const toResult = await resultScale(run, model, referenceSet, { linked, regressors }, options);

  const noise = posterior.kind === "response" ? posterior.noise : undefined;
  const data = shareData(run, [], referenceSet.size + targetSet.count, noise);
  const kriging = await conditionalsOf(run, referenceSet, linked, data);
  const minNeighbors = MIN_JOINT_NEIGHBORS[settings.covariance === "gaussian" ? "gaussian" : "usual"];
  const joint = await jointReferenceSet(run, referenceSet, targetSet.located, minNeighbors);
  const unconditional = await conditionalsOf(run, joint);

  const [table, random, order] = [
    new CorrelationTable(run, settings.covariance),
    new Random(run, seed),
    run.share(joint.order),
  ];
  const [field, atSites, atTargets, normals] = [
    joint.size,
    referenceSet.size,
    targetSet.count,
    referenceSet.size,
  ].map((size) => run.zeros(size));
  const p = basis.offset.length;
  const report = reporter(options, "predict");
  const stableNuggets = new Map<number, number>();
  const results: Float64Array[] = [];

  while (results.length < draws) {
    const { index, parameters, draw } = drawState(posterior, predictiveDf(model), random, atSites);
    const { sigma2, tau2, coefficients } = draw;
    const covariance = table.bind(parameters);
    const fieldOnly = { ...covariance, alpha: stableNuggets.get(index) ?? LATENT_NUGGET };
    if (stableNuggets.has(index)) await unconditional.update(fieldOnly);
    else stableNuggets.set(index, await stabilize(run, unconditional, order, fieldOnly));
    await kriging.update(covariance);

    unconditional.draw(order, random, field);
    joint.sites.rows.forEach((i, site) => {
      if (i < referenceSet.size) atSites[i] -= Math.sqrt(sigma2) * field[site];
      else atTargets[i - referenceSet.size] = -Math.sqrt(sigma2) * field[site];
    });
    if (posterior.kind === "response")
      addErrors(atSites, random.fillNormal(normals), sigma2, parameters, noise);
    kriging.innovations(atTargets, atSites, atTargets);

    results.push(
      targetSet.toCallerRows((i) => {
        const error = of === "y" ? Math.sqrt(tau2) * random.normal() : 0;
        return toResult(i, dot(regressors.subarray(i * p, (i + 1) * p), coefficients) - atTargets[i] + error);
      }),
    );
    report(results.length / draws);
  }
  return results;
}

/** From a draw at target i in standard form to the caller's result, by the steps that `predict` applies to its mixture. */
async function resultScale(
  outer: Run,
  model: PredictiveModel,
  referenceSet: ReferenceSet,
  { linked, regressors }: { linked: LinkedPoints; regressors: Float64Array },
  options: DrawOptions,
): Promise<(i: number, standard: number) => number> {
  const { basis, calibration } = model;
  const { of = "y" } = options;
  const [p, count] = [basis.offset.length, linked.points.length / 3];
  const [offsets, factors] = [new Float64Array(count), new Float64Array(count).fill(1)];
  if (calibration) {
    await outer.scope(async (run) => {
      const geometry = describeGeometry(linked.sets, referenceSet.sites.points, linked.points);
      const batch = {
        layout: await layoutOf(run, referenceSet, linked),
        sets: linked.sets,
        geometry,
        regressors,
      };
      const moments = await new Predictor(run, model, referenceSet.size, count).moments(run, batch, of);
      const calibrator = new Calibrator(calibration);
      situationsOf(geometry, moments).forEach((situation, i) => {
        const mean = moments.mean[i];
        factors[i] = calibrator.spreadFactor(situation, moments.spread[i]);
        offsets[i] = mean * (1 - factors[i]) + calibrator.shift(situation, mean, moments.fallbackMean[i]);
      });
    });
  }

  const [low, high] = clampOf(options);
  const scale = model.transform && of !== "w" ? TRANSFORMS[model.transform] : undefined;
  const nugget = meanNugget(model);
  return (i, standard) => {
    let value =
      dot(regressors.subarray(i * p, (i + 1) * p), basis.offset) +
      basis.scale * (offsets[i] + factors[i] * standard);
    if (scale) value = of === "y" ? scale.inverse(value) : scale.expectation(value, nugget * factors[i] ** 2);
    return Math.max(low, Math.min(high, value));
  };
}

/** Draws the parameters, and writes what the targets are kriged from: w, or the response less its regression. */
function drawState(
  posterior: Posterior,
  df: number,
  random: Random,
  atSites: Float64Array,
): { index: number; parameters: CovarianceParameters; draw: ParameterDraw } {
  if (posterior.kind === "latent") {
    const index = Math.floor(random.uniform() * posterior.draws.length);
    atSites.set(posterior.fields.subarray(index * atSites.length, (index + 1) * atSites.length));
    const draw = posterior.draws[index];
    return { index, parameters: { ...draw, alpha: LATENT_NUGGET }, draw };
  }
  const { nodes, weights, columns } = posterior;
  let index = 0;
  for (let left = random.uniform() - weights[0]; left > 0 && index + 1 < nodes.length;)
    left -= weights[++index];
  const draw = drawAt({ ...nodes[index], df }, random);
  atSites.set(columns[draw.coefficients.length]);
  draw.coefficients.forEach((value, j) => addTo(atSites, columns[j], -value));
  return { index, parameters: nodes[index], draw };
}

/** Adds measurement errors, from standard normal numbers. */
function addErrors(
  values: Float64Array,
  normals: Float64Array,
  sigma2: number,
  { alpha, errorScale = 0 }: CovarianceParameters,
  noise: Noise | undefined,
): void {
  for (let site = 0; site < values.length; site++) {
    const share = noise ? alpha * noise.nuggetWeights[site] + errorScale * noise.errorVariances[site] : alpha;
    values[site] += Math.sqrt(sigma2 * share) * normals[site];
  }
}

/** A graph on the reference sites and the targets in open water. Its rows count the former first. */
async function jointReferenceSet(
  run: Run,
  referenceSet: ReferenceSet,
  targets: LocatedSites,
  minNeighbors: number,
): Promise<ReferenceSet> {
  const { sites, setSize } = referenceSet;
  const basins = Int32Array.from([...sites.basins, ...targets.basins]);
  const rows = basins.map((_, i) => i);
  const all = {
    rows,
    basins,
    points: joinPoints(sites.points, targets.points),
    viewpoints: joinPoints(sites.viewpoints, targets.viewpoints),
  };
  const open = await subset(
    run,
    all,
    rows.filter((i) => basins[i] !== BLOCKED),
  );
  const m = Math.min(open.rows.length, Math.max(minNeighbors, setSize));
  requireRoom(run, open.rows.length, m, m);
  return referenceSet.forSimulation(run, open, m);
}
