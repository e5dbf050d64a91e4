// Times against GPBoost and against version 0.1.0, growth with size, and the two solvers against each other.
import { execFileSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { fit } from "bora-gp";
import * as source from "../../src/index.js";
import { mean, scatter } from "../../test/support/check.js";
import { catches, exactly, iteratively } from "../../test/support/latent.js";
import { agree, figure, inR, medians, slowdown, speedup, timed, withPeer, type Row } from "../measure.js";
import { brierScore, clouds, codFold } from "./data.js";

const threads = Math.min(8, availableParallelism());

/** Each side takes its own default number of neighbours. */
export async function gpboostRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, { train, test }, nu] of [
    ["a fold of cod", codFold(0), 0.5],
    ["clouds, train_random", clouds("train_random"), 1.5],
  ]) {
    const work = async () =>
      (await fit(train, { likelihood: "binomial", method: "auto", nu, threads })).predict(test, { threads });
    const [seconds] = await medians([work], { rounds: 3, time: 500 });
    const row = { work: `fit and prediction, ${name}`, against: "GPBoost", ours: `${figure(seconds)} s` };
    rows.push(
      await withPeer("gpboost", row, async () => {
        const theirs = inR("gpboost", "presence", { train, test, nu, threads }, threads);
        const scores = [(await work()).mean, theirs.value].map((chances) => brierScore(test.value, chances));
        return { ...speedup(seconds, theirs.seconds, 10), check: agree("Brier score", ...scores, 0.05) };
      }),
    );
  }
  return rows;
}

export async function solverRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const count of [500, 2000]) {
    const { data, options } = catches("poisson", count);
    const work = () => source.fit(data, { ...options, nu: 0.5, inference: "ml" });
    const [[exact, theirs], [found, ours]] = [
      await timed(() => exactly(work)),
      await timed(() => iteratively(work)),
    ];
    const predict = (model) => model.predict(scatter(500, 2), { of: "w" });
    const [sds, exactSds] = [
      (await iteratively(() => predict(found))).sd,
      (await exactly(() => predict(exact))).sd,
    ];
    const error = Math.sqrt(mean(sds.map((sd, i) => (sd / exactSds[i] - 1) ** 2)));
    rows.push({
      work: `the iterative solver, ${count} counts`,
      against: "the banded one",
      ...speedup(ours, theirs),
      check: `log likelihoods ${figure(Math.abs(found.logLikelihood - exact.logLikelihood))} apart; sds of w ${figure(100 * error)}%`,
    });
  }
  return rows;
}

export async function scaleRows(): Promise<Row[]> {
  const script = fileURLToPath(new URL("scale-job.ts", import.meta.url));
  const [small, large] = ["25000", "250000"].map((count) =>
    JSON.parse(execFileSync(process.execPath, [...process.execArgv, script, count], { encoding: "utf8" })),
  );
  return [
    {
      work: "a fit of 250,000 binary observations",
      against: "25,000",
      ...slowdown(large.seconds, small.seconds, 15),
      check: agree("coverage against 0.95", large.coverage, 0.95, 0.04),
    },
    {
      work: "its peak memory, with predictions",
      against: "2 GB",
      ours: `${figure(large.bytes / 1e6)} MB`,
      ratio: large.bytes / 2e9,
      target: "< 1",
      met: large.bytes < 2e9,
    },
  ];
}

/** The share of its chains after which the old sampler is stopped. Its iterations all cost the same. */
const OLD_SHARE = 0.1;

/** BORA_GP_RELEASE names a folder in which version 0.1.0 has been built. */
export async function latentRows(): Promise<Row[]> {
  const data = scatter(4000);
  const [model, seconds] = await timed(() => fit(data, { model: "latent" }));
  const rhat = Math.max(...Object.values(model.chains.diagnostics).map((one) => one.rhat));
  const row = {
    work: "a latent Gaussian fit of 4,000 sites",
    against: "version 0.1.0",
    ours: `${figure(seconds)} s`,
  };
  const folder = process.env.BORA_GP_RELEASE;
  if (!folder) return [{ ...row, missing: "BORA_GP_RELEASE is not set" }];

  const old = await import(pathToFileURL(resolve(folder, "dist/node/index.js")).href);
  const [controller, started, marks] = [new AbortController(), performance.now(), []];
  const onProgress = ({ stage, fraction }) => {
    if (stage === "fit" && fraction > 0)
      marks.push({ fraction, seconds: (performance.now() - started) / 1000 });
    if (marks.at(-1)?.fraction >= OLD_SHARE) controller.abort();
  };
  await old.fit(data, { model: "latent", signal: controller.signal, onProgress }).catch((error) => {
    if (!controller.signal.aborted) throw error;
  });
  const [first, last] = [marks[0], marks.at(-1)];
  const theirs =
    last.seconds + ((1 - last.fraction) * (last.seconds - first.seconds)) / (last.fraction - first.fraction);
  const figures = speedup(seconds, theirs, 20);
  return [
    {
      ...row,
      ...figures,
      met: figures.met && rhat < 1.01,
      check: `R-hat ${rhat.toFixed(3)}; theirs from its first tenth`,
    },
  ];
}
