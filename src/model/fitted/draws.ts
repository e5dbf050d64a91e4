// Joint posterior draws at targets, by conditioning on the kriging residual. A free draw of the process is made at
// the reference sites and the targets together. What kriging misses of it at each target is added to the kriging of
// the posterior's own values. So each target keeps its predictive distribution, and nearby targets vary together.
import { BLOCKED } from "../../geometry/locate.js";
import { joinPoints } from "../../geometry/surface.js";
import { ReferenceSet } from "../../graph/reference-set.js";
import { maxmin } from "../../graph/order.js";
import { subset, type LocatedSites } from "../../graph/placement.js";
import { buildTree } from "../../graph/tree.js";
import { LATENT_NUGGET, type LatentDraw, type Posterior } from "../../likelihood/posterior.js";
import { drawAt } from "../../likelihood/gaussian.js";
import type { Run } from "../../kernels/run.js";
import { Table } from "../../covariance/table.js";
import { addTo, dot } from "../../numerics/dense.js";
import { conditionalsFor, drawField } from "../../process/implied.js";
import { requireRoom } from "../../process/layout.js";
import { Random } from "../../numerics/random.js";
import { clampOf, readTargets, regressorsOf } from "./predict.js";
import { reporter } from "../fit/prepare.js";
import type { State } from "./state.js";
import type { Known } from "./targets.js";
import type { DrawOptions, Targets } from "../types.js";

const FEWEST_NEIGHBORS = 15;

export async function drawPosterior(
  run: Run,
  state: State,
  known: Known,
  targets: Targets,
  options: DrawOptions,
): Promise<Float64Array[]> {
  const { posterior, basis, settings } = state;
  const { referenceSet } = known;
  const { draws = 1, seed = 1, of = "y" } = options;
  const { set, covariates } = await readTargets(run, state, known, targets, options);
  const regressors = regressorsOf(state, set, covariates, 0, set.count);
  const kriging = await conditionalsFor(run, referenceSet, await set.link(run));
  const joint = await jointReferenceSet(run, referenceSet, set.placed);
  const free = await conditionalsFor(run, joint);

  const [table, random, order] = [
    new Table(run, settings.covariance),
    new Random(run, seed),
    run.share(joint.order),
  ];
  const [field, atSites, atTargets, noise] = [
    joint.size,
    referenceSet.size,
    set.count,
    referenceSet.size,
  ].map((size) => run.zeros(size));
  const [low, high] = clampOf(options);
  const p = basis.offset.length;
  const report = reporter(options, "predict");
  const results: Float64Array[] = [];

  for (let d = 0; d < draws; d++) {
    const { nu, phi, sigma2, tau2, coefficients } = drawState(posterior, random, atSites);
    const alpha = posterior.kind === "response" ? tau2 / sigma2 : LATENT_NUGGET;
    await free.update({ table: table.at(nu), phi, alpha: LATENT_NUGGET });
    await kriging.update({ table: table.at(nu), phi, alpha });

    drawField(free, order, random, field);
    joint.sites.rows.forEach((i, site) => {
      if (i < referenceSet.size) atSites[i] -= Math.sqrt(sigma2) * field[site];
      else atTargets[i - referenceSet.size] = -Math.sqrt(sigma2) * field[site];
    });
    if (posterior.kind === "response") addTo(atSites, random.fillNormal(noise), Math.sqrt(tau2));
    kriging.innovations(atTargets, atSites, atTargets);

    const beta = coefficients.map((value, j) => basis.offset[j] / basis.scale + value);
    results.push(
      set.spread((i) => {
        const error = of === "y" ? Math.sqrt(tau2) * random.normal() : 0;
        const value =
          basis.scale * (dot(regressors.subarray(i * p, (i + 1) * p), beta) - atTargets[i] + error);
        return Math.max(low, Math.min(high, value));
      }),
    );
    report((d + 1) / draws);
  }
  return results;
}

/** Draws the parameters, and writes what the targets are kriged from: w, or the response less its regression. */
function drawState(posterior: Posterior, random: Random, atSites: Float64Array): LatentDraw {
  if (posterior.kind === "latent") {
    const k = Math.floor(random.uniform() * posterior.draws.length);
    atSites.set(posterior.fields.subarray(k * atSites.length, (k + 1) * atSites.length));
    return posterior.draws[k];
  }
  const { nodes, weights, columns } = posterior;
  let k = 0;
  for (let left = random.uniform() - weights[0]; left > 0 && k + 1 < nodes.length;) left -= weights[++k];
  const { sigma2, coefficients } = drawAt(nodes[k], random);
  atSites.set(columns[coefficients.length]);
  coefficients.forEach((value, j) => addTo(atSites, columns[j], -value));
  return { ...nodes[k], sigma2, tau2: sigma2 * nodes[k].alpha, coefficients };
}

/** A graph on the reference sites and the targets in open water. Its rows count the former first. */
async function jointReferenceSet(
  run: Run,
  { sites, barriers, graph }: ReferenceSet,
  targets: LocatedSites,
): Promise<ReferenceSet> {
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
  const m = Math.min(open.rows.length, Math.max(FEWEST_NEIGHBORS, graph.m));
  requireRoom(run, open.rows.length, m, m);
  return ReferenceSet.search(run, barriers, open, {
    order: await maxmin(run, buildTree(open.viewpoints, open.rows)),
    m,
  });
}
