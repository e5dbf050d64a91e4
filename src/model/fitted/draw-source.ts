// What joint draws need of each kind of posterior: a draw at the reference sites, and the way from a target's linear
// predictor to its result.
import type { CovarianceParameters } from "../../covariance/parameters.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import type { Run } from "../../kernels/run.js";
import { LINKS } from "../../likelihood/families/family.js";
import { RESPONSE_FAMILIES } from "../../likelihood/families/index.js";
import { FieldDeviations } from "../../likelihood/laplace/deviations.js";
import type { LaplacePosterior } from "../../likelihood/laplace/refine.js";
import {
  drawAt,
  LATENT_NUGGET,
  type ParameterDraw,
  type Posterior,
  type Quantity,
} from "../../likelihood/posterior.js";
import { addTo } from "../../numerics/dense.js";
import type { Random } from "../../numerics/random.js";
import { Calibrator } from "../../predict/calibration.js";
import { LaplacePredictor } from "../../predict/laplace/predictor.js";
import { inDataUnits } from "../../predict/laplace/summary.js";
import {
  meanNugget,
  predictiveDf,
  Predictor,
  situationsOf,
  type PredictiveModel,
} from "../../predict/predictor.js";
import { describeGeometry } from "../../predict/situation.js";
import { summaryWidth } from "../../predict/task.js";
import { TRANSFORMS } from "../../predict/transform.js";
import { layoutOf, type LinkedPoints } from "../../process/implied.js";
import { predictiveModelOf, type ModelState } from "./state.js";

export interface DrawTargets {
  linked: LinkedPoints;
  regressors: Float64Array;
  /** From `trendOf`. */
  trend: Float64Array;
  trials: Float64Array | undefined;
  of: Quantity;
}

export interface DrawSource {
  /** The posterior is a mixture of nodes, or of draws. These are their parameters, as the kriging of targets takes them. */
  components: CovarianceParameters[];
  /** The field's own nugget, as a share of the sill. */
  nugget: number;
  pick(uniform: number): number;
  /** Draws from a component, and writes what the targets are kriged from: w, or the response less its regression. */
  draw(component: number, atSites: Float64Array): Promise<Pick<ParameterDraw, "sigma2" | "coefficients">>;
  /** The result at target i in the last draw, from its linear predictor in standard form. */
  result(i: number, standard: number): number;
}

export function drawSourceOf(
  run: Run,
  state: ModelState,
  referenceSet: ReferenceSet,
  targets: DrawTargets,
  random: Random,
): Promise<DrawSource> {
  const { posterior } = state;
  return posterior.kind === "laplace"
    ? laplaceSource(run, { ...state, posterior }, referenceSet, targets, random)
    : gaussianSource(run, { ...state, posterior }, referenceSet, targets, random);
}

function pickByWeight(weights: Float64Array, uniform: number): number {
  let index = 0;
  for (let left = uniform - weights[0]; left > 0 && index + 1 < weights.length;) left -= weights[++index];
  return index;
}

async function laplaceSource(
  run: Run,
  { posterior, basis, settings }: ModelState & { posterior: LaplacePosterior },
  referenceSet: ReferenceSet,
  { linked, regressors, trend, trials, of }: DrawTargets,
  random: Random,
): Promise<DrawSource> {
  const { nodes, weights, nugget, shift } = posterior;
  if (shift && of !== "w") {
    await run.scope(async (scope) => {
      const predictor = await LaplacePredictor.of(
        scope,
        { posterior, basis, family: settings.covariance },
        referenceSet,
      );
      const batch = { layout: await layoutOf(scope, referenceSet, linked), sets: linked.sets, regressors };
      const request = { of: "w" as const, probabilities: [], thresholds: [] };
      const rows = await predictor.summarize(scope, batch, request, () => {});
      trend = trend.map((value, i) => value - shift * rows[summaryWidth(request) * (i + 1) - 1] ** 2);
    });
  }
  const deviations = await FieldDeviations.of(run, posterior, referenceSet, settings.covariance);
  const family = RESPONSE_FAMILIES[posterior.likelihood];
  const { inverse } = LINKS[of === "w" ? "identity" : family.link];
  const distributions = nodes.map(({ familyValues }) => family.at(inDataUnits(familyValues, basis.scale)));
  let [distribution] = distributions;
  return {
    components: nodes.map((node) => ({ ...node, alpha: nugget })),
    nugget,
    pick: (uniform) => pickByWeight(weights, uniform),
    async draw(node, atSites) {
      const { field, coefficients } = await deviations.draw(node, random);
      atSites.set(field);
      distribution = distributions[node];
      return { sigma2: nodes[node].sill, coefficients };
    },
    result(i, standard) {
      const eta = trend[i] + basis.scale * standard;
      const count = trials?.[i] ?? 1;
      return of === "y" ? distribution.draw(eta, count, random) : count * inverse(eta);
    },
  };
}

async function gaussianSource(
  run: Run,
  state: ModelState & { posterior: Posterior },
  referenceSet: ReferenceSet,
  targets: DrawTargets,
  random: Random,
): Promise<DrawSource> {
  const { posterior } = state;
  const model = predictiveModelOf(state, posterior);
  const toResult = await resultScale(run, model, referenceSet, targets);
  let errorSd = 0;
  const drawAtSites = (index: number, atSites: Float64Array): ParameterDraw => {
    if (posterior.kind === "latent") {
      atSites.set(posterior.fields.subarray(index * atSites.length, (index + 1) * atSites.length));
      return posterior.draws[index];
    }
    const draw = drawAt({ ...posterior.nodes[index], df: predictiveDf(model) }, random);
    atSites.set(posterior.columns[draw.coefficients.length]);
    draw.coefficients.forEach((value, j) => addTo(atSites, posterior.columns[j], -value));
    return draw;
  };
  return {
    components:
      posterior.kind === "latent"
        ? posterior.draws.map((draw) => ({ ...draw, alpha: LATENT_NUGGET }))
        : posterior.nodes,
    nugget: LATENT_NUGGET,
    pick: (uniform) =>
      posterior.kind === "latent"
        ? Math.floor(uniform * posterior.draws.length)
        : pickByWeight(posterior.weights, uniform),
    async draw(index, atSites) {
      const draw = drawAtSites(index, atSites);
      errorSd = Math.sqrt(draw.tau2);
      return draw;
    },
    result: (i, standard) =>
      toResult(i, targets.of === "y" ? standard + errorSd * random.normal() : standard),
  };
}

/** From a draw at target i in standard form to the caller's result, by the steps that `predict` applies to its mixture. */
async function resultScale(
  outer: Run,
  model: PredictiveModel,
  referenceSet: ReferenceSet,
  { linked, regressors, trend, of }: DrawTargets,
): Promise<(i: number, standard: number) => number> {
  const { basis, calibration } = model;
  const count = trend.length;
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
        factors[i] = calibrator.spreadFactor(situation, moments.spread[i], of === "y");
        offsets[i] = mean * (1 - factors[i]) + calibrator.shift(situation, mean, moments.fallbackMean[i]);
      });
    });
  }

  const scale = model.transform && of !== "w" ? TRANSFORMS[model.transform] : undefined;
  const nugget = meanNugget(model);
  return (i, standard) => {
    const value = trend[i] + basis.scale * (offsets[i] + factors[i] * standard);
    if (!scale) return value;
    return of === "y" ? scale.inverse(value) : scale.expectation(value, nugget * factors[i] ** 2);
  };
}
