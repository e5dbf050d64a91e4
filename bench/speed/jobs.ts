// Whole jobs: the Arctic map, many small fits, and kriging.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createCache, fit, logLikelihood, type ModelParameters } from "bora-gp";
import { mean, scatter, take } from "../../test/support/check.js";
import { dataPath } from "../../test/support/data.js";
import { agree, figure, inR, medians, slowdown, speedup, withPeer, type Row } from "../measure.js";
import { arctic, heldOut, LEVITUS, novaya, SETTINGS, type Planar } from "../studies.js";
import { AT_MODE, orderedArctic } from "./likelihood.js";

type Timed<Value = number> = { value: Value; seconds: number };
const THREADS = 2;

const rmspe = (predicted: ArrayLike<number>, truth: number[]): number =>
  Math.sqrt(mean(truth.map((value, i) => (value - predicted[i]) ** 2)));

/** The median seconds of each `bora-gp map` process. */
async function mapSeconds(...jobs: string[][]): Promise<number[]> {
  const command = fileURLToPath(new URL("../../dist/node/cli.js", import.meta.url));
  const folder = mkdtempSync(join(tmpdir(), "bora-gp-bench-"));
  const run = (words: string[]) => () =>
    execFileSync(
      process.execPath,
      [command, "map", ...words, "--threads", `${THREADS}`, "--out", join(folder, "out.csv")],
      { stdio: "pipe" },
    );
  return medians(jobs.map(run), { time: 0 }).finally(() => rmSync(folder, { recursive: true }));
}

const arcticJob = (): string[] => [
  ...[dataPath("arctic/observations.csv"), "--coords", "x,y", "--value", "sss", "--clamp", "0,"],
  ...["--barriers", dataPath("arctic/land.geojson"), "--at", dataPath("arctic/gaps.csv")],
];

export async function mapRows(): Promise<Row[]> {
  const [ours] = await mapSeconds([...arcticJob(), "--nu", "1"]);
  const row = {
    work: "the whole Arctic map process, nu = 1, two threads",
    against: "GPBoost's point estimate, no barriers",
  };
  const measured = await withPeer("gpboost", row, async () => {
    const data = orderedArctic();
    const theirs = inR<Timed>("gpboost", "estimate", { ...data, threads: THREADS }, THREADS);
    const options = { nu: 1, neighbors: 15, order: "input" } as const;
    const { sigma2, tau2, phi, beta }: ModelParameters = (await fit(data, { ...options, inference: "ml" }))
      .parameters;
    const top = await logLikelihood(data, {
      ...options,
      sigma2: sigma2.mean,
      tau2: tau2.mean,
      phi: phi.mean,
      beta: [beta.intercept.mean],
    });
    return {
      ...speedup(ours, theirs.seconds, 15),
      check: agree("the maximum log-likelihood without barriers", top, theirs.value, 1e-3),
    };
  });
  return [measured];
}

export async function levitusRows(): Promise<Row[]> {
  const row = {
    work: "Levitus surface salinity to a 1° grid, from NetCDF",
    against: "our Arctic map; both by the paper's method, with nu estimated",
  };
  if (!existsSync(LEVITUS))
    return [{ ...row, missing: "levitus_climatology.cdf is missing (BORA_GP_LEVITUS)" }];
  const [global, polar] = await mapSeconds(
    [LEVITUS, "--value", "SALT", "--barriers", "land", "--grid", "1deg", "--nu", "auto"],
    [...arcticJob(), "--nu", "auto"],
  );
  return [{ ...row, ...slowdown(global, polar, 3) }];
}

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
