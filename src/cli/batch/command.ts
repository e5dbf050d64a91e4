// bora-gp batch and bora-gp worker: their flags and their help. The work is loaded only when one of them runs.
import { Command } from "commander";
import { availableParallelism } from "node:os";
import { InputError, setOptionWording } from "../../errors.js";
import { parseValue } from "../../job/options/parse.js";
import { OPTIONS } from "../../job/options/table.js";
import { asBatchKey } from "../../job/options/wording.js";
import type { Shard } from "./jobs-file.js";

const THREADS_HELP = "how many jobs to compute at a time, each on a thread (default: one for each core)";
const URL_HELP = "redis://[USER:PASSWORD@]HOST[:PORT][/DB]";

interface Given {
  out: string;
  threads?: string;
  shard?: string;
  queue?: string;
  json?: boolean;
}

const readThreads = (text?: string): number =>
  text === undefined ? availableParallelism() : Number(parseValue("threads", OPTIONS.threads.kind, text));

function readShard(text = "1/1"): Shard {
  const [index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text.trim()) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InputError(
    `--shard is ${JSON.stringify(text)}, and must be I/N with I from 1 to N, such as 3/8.`,
  );
}

async function batch(source: string, { out, threads, shard, queue, json }: Given): Promise<void> {
  if ([source, out].some((path) => /^rediss?:/i.test(path)))
    throw new InputError("A Redis URL was given where a path is expected. Give it after --queue.");
  if (out === "" || out === "-") throw new InputError("--out must name a folder for the results.");
  if (queue !== undefined && threads !== undefined)
    throw new InputError("With --queue the workers compute, so give --threads to `bora-gp worker`.");
  const settings = { out, queue, json, threads: readThreads(threads), shard: readShard(shard) };
  setOptionWording(asBatchKey);
  await (await import("./batch.js")).runBatch(source, settings);
}

export function batchCommand(): Command {
  return new Command("batch")
    .description("run many map jobs, on this machine's threads or on a queue")
    .argument("<JOBS>", "JSON Lines, one job a line; - is standard input")
    .requiredOption("--out <DIR>", "where each job writes <id>.csv and <id>.json")
    .option("--threads <N>", THREADS_HELP)
    .option("--shard <I/N>", "run only every Nth job, from the Ith; I is from 1 to N")
    .option("--queue <URL>", `submit the jobs to \`bora-gp worker\`s and follow them: ${URL_HELP}`)
    .option("--json", "print the counts and the failures as one JSON object")
    .addHelpText(
      "after",
      `
A job has an id, its observations and any options of map. Paths are relative to JOBS:
  {"id": "d1", "observations": "d1.csv", "value": "sss", "barriers": ["land.geojson"], "at": "gaps.csv"}
A rerun skips the jobs that are done and whose inputs are unchanged.

Example:
  bora-gp batch days.jsonl --out maps`,
    )
    .action(batch);
}

export function workerCommand(): Command {
  return new Command("worker")
    .description("compute the jobs of `batch --queue`, on a file system shared with it")
    .requiredOption("--queue <URL>", URL_HELP)
    .option("--threads <N>", THREADS_HELP)
    .addHelpText(
      "after",
      `
BORA_GP_REDIS_PASSWORD gives the password when the URL has none.

Example:
  bora-gp worker --queue redis://head-node:6379`,
    )
    .action(async ({ queue, threads }: { queue: string; threads?: string }) =>
      (await import("../queue/worker.js")).runWorker(queue, readThreads(threads)),
    );
}
