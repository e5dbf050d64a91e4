// bora-gp batch: reads the jobs, runs them, and prints a summary.
import { accessSync, constants, mkdirSync, realpathSync } from "node:fs";
import { InputError } from "../../errors.js";
import { fileError } from "../disk/input.js";
import { writeStandardOutput } from "../disk/output.js";
import { clearProgress, printMessage } from "../terminal.js";
import { planJobs, readJobsFile, type Shard } from "./jobs-file.js";
import { Ledger } from "./ledger.js";
import { localRunner, type Runner } from "./local.js";
import { cleanUpOnSignal } from "./signals.js";

interface Settings {
  out: string;
  threads: number;
  shard: Shard;
  queue?: string;
  json?: boolean;
}

function makeFolder(path: string): string {
  try {
    mkdirSync(path, { recursive: true });
    accessSync(path, constants.W_OK);
    return realpathSync.native(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw fileError("write", path, error);
    throw new InputError(`--out must name a folder, and ${path} is a file.`);
  }
}

export async function runBatch(
  source: string,
  { out, threads, shard, queue, json }: Settings,
): Promise<void> {
  const start = performance.now();
  const file = await readJobsFile(source);
  const runner: Runner =
    queue === undefined
      ? localRunner(threads)
      : await (await import("../queue/submit.js")).queueRunner(queue);

  try {
    const { entries, bad } = planJobs(file, makeFolder(out), shard);
    const ledger = new Ledger(file.name, entries.length + bad.length, start);
    cleanUpOnSignal(async () => {
      await runner.close();
      const advice =
        queue === undefined
          ? "Run the same command to finish."
          : "Submitted jobs stay on the queue; run the same command to follow them.";
      printMessage("Warning", `Stopped. ${ledger.describe()} ${advice}`);
    });
    for (const line of bad) ledger.record(line, line.failure);
    await runner.run(entries, (entry, outcome) => ledger.record(entry, outcome));

    clearProgress();
    process.exitCode = ledger.exitCode;
    await writeStandardOutput(`${json ? JSON.stringify(ledger.summary) : ledger.describe()}\n`);
  } finally {
    await runner.close();
  }
}
