// One evaluation of the Arctic likelihood, given the neighbour sets. No peer takes sets of fewer than m sites, so the
// graph is the one without barriers; the work is the same.
//
// It is timed in two ways. "Tables built" is the cost within a fit, which builds its distance and correlation tables
// once. "From a bare graph" builds them inside the timer, and so starts from what GpGp's function does.
import { pickValues } from "../../src/geometry/surface.js";
import { neighbors } from "../../src/index.js";
import { Run } from "../../src/kernels/run.js";
import { readCoordinates, select } from "../../src/model/input/columns.js";
import { referenceSetOf } from "../../src/model/blocks/neighbors.js";
import { CorrelationTable } from "../../src/covariance/table.js";
import { buildLayout } from "../../src/process/layout.js";
import { GraphStatistics } from "../../src/likelihood/statistics.js";
import { take } from "../../test/support/check.js";
import { agree, figure, inR, medians, speedup, withPeer, type Row } from "../measure.js";
import { arctic, type Planar } from "../studies.js";
import { peakRate, twoThreadGain } from "./peak.js";
import { plainLikelihood } from "./plain.js";

export const AT_MODE = { sigma2: 9, tau2: 0.0024, phi: 0.0022 };
const M = 15;
/** The multiply-and-add pairs that a site needs: its factorisation, two columns of data, and its correlations. */
const useful = (pairs: number): number => (M * (M + 1) * (M + 2)) / 6 + M * (M + 1) + 4 * pairs;

/** The Arctic with its rows in the paper's order. */
export function orderedArctic(): Planar {
  const { data } = arctic();
  return take(
    data,
    [...data.x.keys()].sort((a, b) => data.x[b] * data.y[b] - data.x[a] * data.y[a]),
  );
}

/** The correlation table of a round nu is cached. Adding this to nu changes no result, and has the table built. */
const UNCACHED = 1e-12;

type Evaluate = (nu: number) => Promise<number>;

/** Both ways whiten the intercept as well as the response, as a fit does. */
async function evaluator(
  run: Run,
  data: Planar,
): Promise<{ evaluate: Evaluate; fromBareGraph: Evaluate; pairs: number }> {
  const { referenceSet, rows } = await referenceSetOf(run, select(readCoordinates(data)), {
    neighbors: M,
    order: "input",
  });
  const columns = [pickValues(Float64Array.from(data.value), rows), new Float64Array(rows.length).fill(1)];
  const { sigma2, tau2, phi } = AT_MODE;

  async function buildTables(scope: Run): Promise<{ evaluate: Evaluate; pairs: number }> {
    const layout = await buildLayout(scope, await referenceSet.graph(scope), referenceSet.sites.points);
    const likelihood = new GraphStatistics(scope, layout, columns);
    const table = new CorrelationTable(scope, "matern");
    const evaluate: Evaluate = async (nu) => {
      const { logDeterminant, products } = await likelihood.compute(
        table.bind({ nu, phi, alpha: tau2 / sigma2 }),
      );
      return -0.5 * (rows.length * Math.log(2 * Math.PI * sigma2) + logDeterminant + products[0] / sigma2);
    };
    return { evaluate, pairs: layout.pairs.values.length / rows.length };
  }

  const fromBareGraph: Evaluate = (nu) =>
    run.scope(async (scope) => (await buildTables(scope)).evaluate(nu + UNCACHED));
  return { ...(await buildTables(run)), fromBareGraph };
}

/** GPBoost makes its own graph, and breaks ties in its own way, so it agrees less closely. */
const PEERS = [
  { name: "GpGp", library: "GpGp", tolerance: 1e-8 },
  { name: "GPBoost", library: "gpboost", tolerance: 1e-3 },
];

export async function likelihoodRows(): Promise<Row[]> {
  const data = orderedArctic();
  const { reference } = await neighbors(data, { neighbors: M, order: "input" });
  const sets = reference.map((set, row) =>
    Array.from({ length: M + 1 }, (_, k) => (k === 0 ? row + 1 : k <= set.length ? set[k - 1] + 1 : null)),
  );

  return Run.of({ threads: 1 }, (single) =>
    Run.of({ threads: 2 }, async (double) => {
      const [one, two] = [await evaluator(single, data), await evaluator(double, data)];
      const plain = (): number => plainLikelihood(data, reference, AT_MODE);
      const [matern, exponential, bareMatern, bareExponential, threaded, baseline] = await medians([
        () => one.evaluate(1),
        () => one.evaluate(0.5),
        () => one.fromBareGraph(1),
        () => one.fromBareGraph(0.5),
        () => two.evaluate(1),
        plain,
      ]);
      const [rate, peak] = [(useful(one.pairs) * data.x.length) / matern, await peakRate()];

      const rows: Row[] = [];
      for (const { nu, name, built, bare, goal } of [
        { nu: 1, name: "nu = 1", built: matern, bare: bareMatern, goal: 100 },
        { nu: 0.5, name: "exponential", built: exponential, bare: bareExponential, goal: 20 },
      ]) {
        for (const peer of PEERS) {
          let theirs: { value: number; seconds: number } | undefined;
          const compare = (
            start: string,
            seconds: number,
            evaluate: Evaluate,
            wanted?: number,
          ): Promise<Row> =>
            withPeer(
              peer.library,
              { work: `one likelihood, ${name}, ${start}, one thread`, against: peer.name },
              async () => {
                theirs ??= inR(peer.library.toLowerCase(), "likelihood", { ...data, ...AT_MODE, nu, sets });
                return {
                  ...speedup(seconds, theirs.seconds, wanted),
                  check: agree("log-likelihood", await evaluate(nu), theirs.value, peer.tolerance),
                };
              },
            );
          rows.push(
            await compare("tables built", built, one.evaluate, peer.name === "GpGp" ? goal : undefined),
          );
          // GPBoost, like us, prepares its model before the timer starts.
          if (peer.name === "GpGp")
            rows.push(await compare("from a bare graph", bare, one.fromBareGraph, nu === 1 ? 40 : undefined));
        }
      }
      return [
        ...rows,
        {
          work: "one likelihood, exponential, tables built, one thread",
          against: "plain TypeScript",
          ...speedup(exponential, baseline),
          check: agree("log-likelihood", await one.evaluate(0.5), plain(), 1e-9),
        },
        {
          work: "one likelihood, nu = 1, tables built, two threads",
          against: "our one thread",
          ...speedup(threaded, matern, 1.7),
          check: agree("log-likelihood", await two.evaluate(1), await one.evaluate(1), 0),
        },
        {
          work: "two threads of bare multiply-adds, which bounds the row above",
          against: "one thread",
          ratio: await twoThreadGain(),
          check: "near 1 when the two cores are hardware threads of one",
        },
        {
          work: "the likelihood's multiply-adds per second",
          against: "this machine's f64x2 peak",
          ours: `${figure(rate / 1e9)} G`,
          theirs: `${figure(peak / 1e9)} G`,
          ratio: rate / peak,
        },
      ];
    }),
  );
}
