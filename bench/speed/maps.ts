// Whole `map` processes.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { fit, logLikelihood, type ModelParameters } from "bora-gp";
import { line, scatter } from "../../test/support/check.js";
import { dataPath } from "../../test/support/data.js";
import { agree, inR, medians, slowdown, speedup, withPeer, type Row } from "../measure.js";
import { LEVITUS } from "../studies.js";
import { orderedArctic } from "./likelihood.js";

const THREADS = 2;
const PROJECT = fileURLToPath(new URL("../..", import.meta.url));

/** The median seconds of each `bora-gp map` process. A job may name another built checkout to run. */
async function mapSeconds(...jobs: (string[] & { project?: string })[]): Promise<number[]> {
  const folder = mkdtempSync(join(tmpdir(), "bora-gp-bench-"));
  const run = (words: (typeof jobs)[number]) => () =>
    execFileSync(
      process.execPath,
      [
        join(words.project ?? PROJECT, "dist/node/cli.js"),
        "map",
        ...words,
        "--threads",
        `${THREADS}`,
        "--out",
        join(folder, "out.csv"),
      ],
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
    const theirs = inR<{ value: number; seconds: number }>(
      "gpboost",
      "estimate",
      { ...data, threads: THREADS },
      THREADS,
    );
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
      ...speedup(ours, theirs.seconds, 30),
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

export async function autoRows(): Promise<Row[]> {
  const [auto, paper, bay] = await mapSeconds(
    arcticJob(),
    [...arcticJob(), "--method", "paper"],
    [
      ...[dataPath("chesapeake/observations.csv"), "--value", "log_tn", "--grid", "500m"],
      ...["--domain", dataPath("chesapeake/water-lonlat.geojson")],
    ],
  );
  return [
    { work: "the Arctic map with defaults", against: "the paper's method", ...slowdown(auto, paper, 2) },
    { work: "Chesapeake Bay on a 500 m grid", against: "the Arctic map", ...slowdown(bay, auto, 10) },
  ];
}

/** Simulated sites, within one warm process. */
export async function smallRows(): Promise<Row[]> {
  const [data, targets] = [scatter(500), scatter(4000, 2)];
  const rows: Row[] = [];
  for (const barriers of [undefined, line([0.5, -1], [0.5, 0.7])]) {
    const job = (method: "auto" | "paper") => async () =>
      (await fit(data, { method, barriers, threads: THREADS })).predict(targets, { threads: THREADS });
    const [auto, paper] = await medians([job("auto"), job("paper")], { time: 500 });
    const work = `500 sites and 4,000 targets by auto${barriers ? ", with a wall" : ""}`;
    rows.push({ work, against: "the paper's method", ...slowdown(auto, paper, 3) });
  }
  return rows;
}

export async function releaseRows(): Promise<Row[]> {
  const project = process.env.BORA_GP_RELEASE;
  const against = "version 0.1.0";
  if (!project)
    return [{ work: "the Arctic map", against, missing: "BORA_GP_RELEASE names no built checkout of it" }];
  const jobs = [[...arcticJob(), "--nu", "1"], arcticJob()];
  const [fixed, defaults, ...before] = await mapSeconds(
    ...jobs,
    ...jobs.map((job) => Object.assign([...job], { project })),
  );
  return [
    { work: "the Arctic map, nu = 1", against, ...slowdown(fixed, before[0], 0.65) },
    { work: "the Arctic map with defaults", against, ...slowdown(defaults, before[1], 1.5) },
  ];
}
