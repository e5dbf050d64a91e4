// Whole jobs in the library: many small fits, and kriging.
import { createRequire } from "node:module";
import { createCache, fit } from "bora-gp";
import { mean, scatter, take } from "../../test/support/check.js";
import { agree, figure, inR, medians, speedup, withPeer, type Row } from "../measure.js";
import { arctic, heldOut, novaya, SETTINGS, type Planar } from "../studies.js";
import { AT_MODE } from "./likelihood.js";

type Timed<Value = number> = { value: Value; seconds: number };
const THREADS = 2;

const rmspe = (predicted: ArrayLike<number>, truth: number[]): number =>
  Math.sqrt(mean(truth.map((value, i) => (value - predicted[i]) ** 2)));

export async function splitRows(): Promise<Row[]> {
  const { data, splits, barriers } = novaya();
  const parts = splits.map((train): Planar[] => [
    take(data, train),
    take(data, heldOut(data.x.length, train)),
  ]);
  const all = async (): Promise<number> => {
    const options = { ...SETTINGS.novaya, barriers, threads: THREADS, cache: createCache() };
    const errors = [];
    for (const [train, test] of parts)
      errors.push(
        rmspe((await (await fit(train, options)).predict(test, { threads: THREADS })).mean, test.value),
      );
    return mean(errors);
  };
  const [ours] = await medians([all], { time: 0 });
  const rate = (seconds: number): string => `${figure(splits.length / seconds)} fits/s`;

  const rows = [];
  for (const [peer, against] of [
    ["GpGp", "GpGp"],
    ["gpboost", "GPBoost"],
  ]) {
    const row = await withPeer(
      peer,
      { work: "30 Novaya splits fitted and predicted, the paper's settings, two threads", against },
      async () => {
        const { value, seconds } = inR<Timed>(
          peer.toLowerCase(),
          "splits",
          { ...data, splits, threads: THREADS },
          THREADS,
        );
        // The models differ, in their barriers and their priors, so only the quality of the answers can agree.
        const error = await all();
        const check = agree(
          `RMSPE, ${figure(error)} with barriers and theirs ${figure(value)} without`,
          error,
          value,
          0.15,
        );
        return { ...speedup(ours, seconds, 20), ours: rate(ours), theirs: rate(seconds), check };
      },
    );
    rows.push(row);
  }
  return rows;
}

export async function gstatRows(): Promise<Row[]> {
  const { data, gaps } = arctic();
  const options = { nu: 1, neighbors: 15, fixed: AT_MODE, threads: 1 };
  const row = {
    work: "Arctic kriging at known parameters, 3,702 targets, one thread",
    against: "gstat, 15 nearest",
  };
  const measured = await withPeer("gstat", row, async () => {
    const model = await fit(data, options);
    const theirs = inR<Timed<number[]>>("gstat", "kriging", {
      ...data,
      ...AT_MODE,
      at: gaps,
      beta: model.parameters.beta.intercept.mean,
    });
    const found = (await model.predict(gaps)).mean;
    const equal = theirs.value.filter((value, j) => Math.abs(value - found[j]) < 1e-6).length;
    if (equal < 0.95 * found.length) throw new Error(`Only ${equal} predictions equal gstat's.`);
    const [ours] = await medians([async () => (await fit(data, options)).predict(gaps, { threads: 1 })]);
    return {
      ...speedup(ours, theirs.seconds),
      check: `${equal} of ${found.length} predictions are within 1e-6, and 95% must be`,
    };
  });
  return [measured];
}

export async function denseRows(): Promise<Row[]> {
  const kriging = createRequire(import.meta.url)("@sakitam-gis/kriging");
  const [train, test] = [scatter(1000, 1), scatter(4000, 2)];
  const theirs = (): number[] => {
    const model = kriging.train(train.value, train.x, train.y, "exponential", 0, 100);
    return test.x.map((x: number, i: number) => kriging.predict(x, test.y[i], model));
  };
  const ours = async (): Promise<Float64Array> =>
    (await (await fit(train, { covariance: "exponential", threads: 1 })).predict(test, { threads: 1 })).mean;
  const [mine, other] = await medians([ours, theirs], { rounds: 3, time: 0 });
  // It fits a variogram and we a posterior, so only the quality of the answers can agree.
  const check = agree("RMSPE", rmspe(await ours(), test.value), rmspe(theirs(), test.value), 0.3);
  return [
    {
      work: "1,000 sites fitted, 4,000 predicted, one thread",
      against: "@sakitam-gis/kriging",
      ...speedup(mine, other),
      check,
    },
  ];
}
