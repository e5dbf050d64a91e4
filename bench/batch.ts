// Batches, timed through the built command: node --import tsx bench/batch.ts [threads] [queue] [memory]
import { pathToFileURL } from "node:url";
import { csvOf, days, Project, stopAll } from "../test/batch/project.js";
import { startRedis } from "../test/queue/server.js";
import { range, scatter } from "../test/support/check.js";
import { median, type Row } from "./measure.js";

const ROUNDS = 2;
const SAMPLE_MS = 100;

const seconds = (time: number): string => `${time.toFixed(2)} s`;
const jobsFor = (count: number, more = {}): object[] =>
  days(count).map((one) => ({ ...one, nu: 1, neighbors: 15, ...more }));

/** From the start of the command to its end, into an empty folder. */
async function timeBatch(project: Project, words: string[]): Promise<number> {
  project.write("out/old", "");
  project.remove("out");
  const start = performance.now();
  const { code, stderr, jobs, done } = await project.batch(words);
  if (code !== 0 || done !== jobs) throw new Error(`The batch failed: ${stderr}`);
  return (performance.now() - start) / 1000;
}

/** The best time of each, taken by turns so that a busy spell of the machine favours neither. */
async function byTurns(...ways: (() => Promise<number>)[]): Promise<number[]> {
  const best = ways.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++)
    for (const [i, way] of ways.entries()) best[i] = Math.min(best[i], await way());
  return best;
}

/** A field a day on the same sites, round the same wall, each predicted at 1,000 sites. */
function dailyFields(count: number, sites: number): Project {
  const project = new Project(count, sites);
  const { x, y } = scatter(1000, 99);
  project.write("gaps.csv", csvOf({ x, y }));
  project.setJobs(...jobsFor(count));
  return project;
}

/** The time of a job once its thread is warm. */
const jobTime = (project: Project, count: number): number =>
  median(range(count).map((day) => project.json(`out/d${day}.json`).seconds.total));

async function twoThreads(): Promise<Row> {
  // Enough jobs that each thread's second or two of compiling does not decide the ratio.
  const count = 400;
  const project = dailyFields(count, 4000);
  const [two, one] = await byTurns(
    ...["2", "1"].map((threads) => () => timeBatch(project, ["--threads", threads])),
  );
  return {
    work: `a batch of ${count} fields of 4,000 sites, on two local workers`,
    against: "one worker",
    ours: seconds(two),
    theirs: seconds(one),
    ratio: one / two,
    target: "at least 1.8",
    met: one / two >= 1.8,
    check: "each worker compiles for a second or two, so a shorter batch gains less",
  };
}

/** About how many sites make a job of a second on this machine. */
async function sitesForASecond(): Promise<number> {
  const [count, sites] = [5, 20_000];
  const project = dailyFields(count, sites);
  await timeBatch(project, []);
  return Math.round(sites / jobTime(project, count));
}

async function queueOverhead(): Promise<Row> {
  const count = 15;
  const project = dailyFields(count, await sitesForASecond());
  const redis = await startRedis(project);
  // A new worker each time, so that its thread starts as cold as the local batch's.
  const onQueue = async (): Promise<number> => {
    const worker = await redis.worker();
    return timeBatch(project, redis.flag).finally(() => worker.stop("SIGTERM"));
  };
  const [queued, local] = await byTurns(onQueue, () => timeBatch(project, []));
  return {
    work: `${count} jobs of ${seconds(jobTime(project, count))}, through Redis to one worker`,
    against: "one local worker",
    ours: seconds(queued),
    theirs: seconds(local),
    ratio: queued / local,
    target: "under 1.1",
    met: queued / local < 1.1,
  };
}

async function flatMemory(): Promise<Row> {
  const count = 10_000;
  const project = new Project(0);
  // New sites in every job, so that the cache has to let go of graphs.
  for (const day of range(count)) project.write(`d${day}.csv`, csvOf(scatter(40, day + 1)));
  project.setJobs(...jobsFor(count, { neighbors: 6 }));
  project.write(
    "sample.mjs",
    `import { appendFileSync } from "node:fs";
    import { isMainThread } from "node:worker_threads";
    const sample = () => appendFileSync("memory", process.memoryUsage.rss() + "\\n");
    if (isMainThread) setInterval(sample, ${SAMPLE_MS}).unref();`,
  );
  const words = ["batch", "jobs.jsonl", "--out", "out", "--threads", "2"];
  const { code, stderr } = await project.start(words, undefined, { NODE_OPTIONS: "--import ./sample.mjs" })
    .ended;
  if (code !== 0) throw new Error(`The batch failed: ${stderr}`);

  const samples = project.read("memory").trim().split("\n").map(Number);
  const fifth = (which: number): number =>
    median(samples.slice((samples.length * (which - 1)) / 5, (samples.length * which) / 5));
  const [early, late] = [fifth(2), fifth(5)];
  const [ours, theirs] = [late, early].map((bytes) => `${Math.round(bytes / 1e6)} MB`);
  return {
    work: "resident memory in the last fifth of a batch of 10,000 jobs",
    against: "its second fifth",
    ours,
    theirs,
    ratio: late / early,
    target: "under 1.1",
    met: late / early < 1.1,
  };
}

const BENCHMARKS = { threads: twoThreads, queue: queueOverhead, memory: flatMemory };

async function* measure(names: string[]): AsyncGenerator<Row> {
  for (const name of names) {
    if (!Object.hasOwn(BENCHMARKS, name))
      throw new Error(`Choose from ${Object.keys(BENCHMARKS).join(", ")}.`);
    yield await BENCHMARKS[name as keyof typeof BENCHMARKS]().finally(stopAll);
  }
}

export async function batchBenchmarks(): Promise<Row[]> {
  const comparisons = [];
  for await (const comparison of measure(Object.keys(BENCHMARKS))) comparisons.push(comparison);
  return comparisons;
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href) {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
  for await (const { work, ours, against, theirs, ratio, target, met } of measure(names)) {
    console.log(`${work}: ${ours}; ${against}: ${theirs}`);
    console.log(`  ratio ${ratio.toFixed(3)}, target ${target}: ${met ? "met" : "MISSED"}`);
  }
}
