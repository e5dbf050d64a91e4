// One evaluation of the Arctic likelihood on a graph that is already built, as the peers time theirs.
// No peer takes short sets, so the graph is that without barriers; the work is the same.
import { neighbors } from "../../src/index.js";
import { Run } from "../../src/kernels/run.js";
import { pick, readCoordinates, select } from "../../src/model/input/columns.js";
import { referenceSetOf } from "../../src/model/blocks/neighbors.js";
import { Table } from "../../src/covariance/table.js";
import { buildLayout } from "../../src/process/layout.js";
import { Likelihood } from "../../src/likelihood/statistics.js";
import { take } from "../../test/support/check.js";
import { agree, figure, inR, medians, speedup, withPeer, type Row } from "../measure.js";
import { arctic, type Planar } from "../studies.js";
import { peakRate, twoThreadGain } from "./peak.js";
import { plainLikelihood } from "./plain.js";

export const AT_MODE = { sigma2: 9, tau2: 0.0024, phi: 0.0022 };
const M = 15;
/** The multiply-and-add pairs that a site needs: its factorisation, two columns of data, and its share of quartics. */
const useful = (pairs: number): number => (M * (M + 1) * (M + 2)) / 6 + M * (M + 1) + 4 * pairs;

/** The Arctic with its rows in the paper's order. */
export function orderedArctic(): Planar {
  const { data } = arctic();
  return take(
    data,
    [...data.x.keys()].sort((a, b) => data.x[b] * data.y[b] - data.x[a] * data.y[a]),
  );
}

/** It whitens the intercept as well as the response, as a fit does. */
async function evaluator(
  run: Run,
  data: Planar,
): Promise<{ evaluate: (nu: number) => Promise<number>; pairs: number }> {
  const { referenceSet, rows } = await referenceSetOf(run, select(readCoordinates(data)), {
    neighbors: M,
    order: "input",
  });
  const layout = await buildLayout(run, referenceSet.graph, referenceSet.sites.points);
  const likelihood = new Likelihood(run, layout, [
    pick(Float64Array.from(data.value), rows),
    new Float64Array(rows.length).fill(1),
  ]);
  const table = new Table(run, "matern");
  const { sigma2, tau2, phi } = AT_MODE;
  const evaluate = async (nu: number): Promise<number> => {
    const { logDeterminant, products } = await likelihood.forms({
      table: table.at(nu),
      phi,
      alpha: tau2 / sigma2,
    });
    return -0.5 * (rows.length * Math.log(2 * Math.PI * sigma2) + logDeterminant + products[0] / sigma2);
  };
  return { evaluate, pairs: layout.distances.length / rows.length };
}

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
      const [matern, exponential, threaded, baseline] = await medians([
        () => one.evaluate(1),
        () => one.evaluate(0.5),
        () => two.evaluate(1),
        plain,
      ]);
      const [rate, peak] = [(useful(one.pairs) * data.x.length) / matern, await peakRate()];

      const rows: Row[] = [];
      for (const [nu, name, ours, goal] of [
        [1, "nu = 1", matern, 80],
        [0.5, "exponential", exponential, 12],
      ] as const) {
        const work = `one likelihood, ${name}, one thread`;
        // GPBoost makes its own graph, and settles ties in its own way.
        for (const [peer, tolerance] of [
          ["GpGp", 1e-8],
          ["gpboost", 1e-3],
        ] as const) {
          const row = await withPeer(
            peer,
            { work, against: peer === "GpGp" ? peer : "GPBoost" },
            async () => {
              const { value, seconds } = inR<{ value: number; seconds: number }>(
                peer.toLowerCase(),
                "likelihood",
                { ...data, ...AT_MODE, nu, sets },
              );
              return {
                ...speedup(ours, seconds, peer === "GpGp" ? goal : undefined),
                check: agree("log-likelihood", await one.evaluate(nu), value, tolerance),
              };
            },
          );
          rows.push(row);
        }
      }
      return [
        ...rows,
        {
          work: "one likelihood, exponential, one thread",
          against: "plain TypeScript",
          ...speedup(exponential, baseline),
          check: agree("log-likelihood", await one.evaluate(0.5), plain(), 1e-9),
        },
        {
          work: "one likelihood, two threads",
          against: "our one thread",
          ...speedup(threaded, matern, 1.7),
          check: agree("log-likelihood", await two.evaluate(1), await one.evaluate(1), 0),
        },
        {
          work: "two threads of bare multiply-adds, which bounds the row above",
          against: "one thread",
          ratio: await twoThreadGain(),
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
