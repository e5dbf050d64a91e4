// The process at known parameters: its likelihood, its covariance and its draws.
import { InputError, nameRows } from "../../errors.js";
import { pickValues } from "../../geometry/surface.js";
import { isSingular, singularCovariance } from "../../likelihood/gaussian.js";
import { Run } from "../../kernels/run.js";
import { CorrelationTable } from "../../covariance/table.js";
import { addTo } from "../../numerics/dense.js";
import { conditionalsOf, impliedCovariance } from "../../process/implied.js";
import { requireRoom } from "../../process/layout.js";
import { GraphStatistics } from "../../likelihood/statistics.js";
import { Random } from "../../numerics/random.js";
import { isStable, isVerySmooth, stabilize } from "../../process/stability.js";
import type { Family } from "../../covariance/families.js";
import type { Covariance } from "../../covariance/parameters.js";
import { readCoordinates, select, type Selection } from "../input/columns.js";
import { referenceSetOf } from "./neighbors.js";
import { designOf, readObservations } from "../input/observations.js";
import { processOf } from "../options/index.js";
import { neighborCount, referenceLayout } from "../fit/region.js";
import { TargetSet, type IndexedReference } from "../fitted/targets.js";
import type {
  CovarianceOptions,
  GraphOptions,
  LikelihoodOptions,
  Observations,
  SimulateOptions,
  Sites,
} from "../types.js";

/** These functions return only numbers and cannot warn, so missing rows and sites in barriers are errors by default. */
async function strictReferenceSet(
  run: Run,
  selection: Selection & { missing?: number[] },
  options: GraphOptions,
): Promise<IndexedReference> {
  const { missing = [], lines, rows } = selection;
  if (missing.length > 0)
    throw new InputError(
      `A coordinate, value or covariate is missing in ${nameRows(missing, lines)}. Leave those rows out.`,
      missing,
    );
  if (!options.graph)
    requireRoom(run, rows.length, Math.min(rows.length, neighborCount(options, rows.length)), 0);
  return referenceSetOf(run, selection, { ...options, onBarrier: options.onBarrier ?? "error" });
}

/**
 * The same, but in maxmin order if the caller named no order and the default one is unstable. A nugget would stop the
 * blow-up there, but can leave the variance half as large again as the sill.
 */
async function stableReferenceSet(
  run: Run,
  selection: Selection,
  options: GraphOptions & Pick<CovarianceOptions, "sets">,
  { family, nu, phi }: { family: Family; nu: number; phi: number },
): Promise<IndexedReference> {
  const indexed = await strictReferenceSet(run, selection, options);
  const { order, reverse, graph, sets } = options;
  if ((order ?? reverse ?? graph ?? sets) !== undefined || !isVerySmooth(family, nu)) return indexed;
  const { referenceSet } = indexed;
  const stable = await run.scope(async (scope) => {
    const correlation = new CorrelationTable(scope, family).bind({ nu, phi, alpha: 0 });
    return isStable(
      scope,
      await conditionalsOf(scope, referenceSet),
      scope.share(referenceSet.order),
      correlation,
    );
  });
  return stable ? indexed : strictReferenceSet(run, selection, { ...options, order: "maxmin" });
}

/** The log-likelihood of the response model. */
export async function logLikelihood(observations: Observations, options: LikelihoodOptions): Promise<number> {
  const { family, nu, phi, sigma2, tau2 } = processOf("logLikelihood", options);
  const sample = readObservations(observations);
  return Run.of(options, async (run) => {
    const { referenceSet, rows, store } = await strictReferenceSet(run, sample.selection, options);
    const { columns, names } = designOf(sample, rows);
    const residual = pickValues(sample.values, rows);
    coefficientsOf(options.beta, names).forEach((value, j) => addTo(residual, columns[j], -value));

    const source = new GraphStatistics(run, await referenceLayout(run, store, referenceSet), [residual]);
    const statistics = await source.compute(
      new CorrelationTable(run, family).bind({ nu, phi, alpha: tau2 / sigma2 }),
    );
    if (isSingular(statistics)) throw singularCovariance();
    const { logDeterminant, products } = statistics;
    return -0.5 * (rows.length * Math.log(2 * Math.PI * sigma2) + logDeterminant + products[0] / sigma2);
  });
}

function coefficientsOf(beta: unknown, names: string[]): number[] {
  if (beta === undefined) return [];
  const given = Object(beta) as Record<string, number>;
  const values =
    Array.isArray(beta) || ArrayBuffer.isView(beta) ? Object.values(given) : names.map((name) => given[name]);
  if (Object.keys(given).length === names.length && values.every(Number.isFinite)) return values;
  throw new InputError(`beta must have one number for each of: ${names.join(", ")}.`);
}

/**
 * The covariance of w between the one site `from` and each of `to`, under the process on the `reference` set
 * (equation 3 of the paper). NaN for a site in a barrier.
 */
export async function covariance(
  reference: Sites,
  from: Sites,
  to: Sites,
  options: CovarianceOptions,
): Promise<Float64Array> {
  const { family, nu, phi, sigma2 } = processOf("covariance", options);
  const selection = select(readCoordinates(reference));
  const { sets } = options;
  return Run.of(options, async (run) => {
    const indexed = await stableReferenceSet(run, selection, options, { family, nu, phi });
    const ends = [
      await TargetSet.at(run, indexed, from, sets && [sets.from]),
      await TargetSet.at(run, indexed, to, sets?.to),
    ];
    const { values } = await correlate(
      run,
      indexed,
      new CorrelationTable(run, family).bind({ nu, phi, alpha: 0 }),
      ends,
    );
    return values.map((value) => sigma2 * value);
  });
}

/** At a sill of 1: the covariance of `from` with each of `to`, and its own variance. */
export async function correlate(
  run: Run,
  { referenceSet }: IndexedReference,
  covariance: Covariance,
  [from, to]: TargetSet[],
): Promise<{ values: Float64Array; variance: number }> {
  const { values, variance } = await impliedCovariance(run, referenceSet, covariance, {
    from: await from.single(run),
    to: await to.link(run),
  });
  return { values: to.toCallerRows((i) => values[i]), variance };
}

/** Draws of the process at the sites, with mean zero, plus independent noise of variance `tau2`. */
export async function simulate(sites: Sites, options: SimulateOptions): Promise<Float64Array[]> {
  const { family, nu, phi, sigma2, tau2 } = processOf("simulate", options);
  const { draws = 1, seed = 1 } = options;
  const selection = select(readCoordinates(sites));
  return Run.of(options, async (run) => {
    const { referenceSet, rows, rowCount } = await stableReferenceSet(run, selection, options, {
      family,
      nu,
      phi,
    });
    const conditionals = await conditionalsOf(run, referenceSet);
    const [order, field, noise] = [
      run.share(referenceSet.order),
      run.zeros(referenceSet.size),
      run.zeros(referenceSet.size),
    ];
    await stabilize(run, conditionals, order, new CorrelationTable(run, family).bind({ nu, phi, alpha: 0 }));
    const [forField, forNoise] = [new Random(run, seed, 0), new Random(run, seed, 1)];

    const results: Float64Array[] = [];
    while (results.length < draws) {
      conditionals.draw(order, forField, field);
      if (tau2 > 0) forNoise.fillNormal(noise);
      const values = new Float64Array(rowCount).fill(NaN);
      rows.forEach(
        (row, site) => (values[row] = Math.sqrt(sigma2) * field[site] + Math.sqrt(tau2) * noise[site]),
      );
      results.push(values);
      await run.yield();
    }
    return results;
  });
}
