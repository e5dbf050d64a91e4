// bora-gp worker: takes jobs from the queue and computes them on threads, until it is told to stop.
import { existsSync } from "node:fs";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { counted } from "../../errors.js";
import { printable, printMessage } from "../terminal.js";
import { readId } from "../batch/ids.js";
import { MAX_ATTEMPTS, type JobOutcome, VERSION } from "../batch/job.js";
import { connect, withTimeout, QUEUE_NAME, type QueuedJob, warnOfErrors } from "./redis.js";
import { cleanUpOnSignal, onNextSignal } from "../batch/signals.js";
import { Threads } from "../batch/threads.js";

/** A job whose lock is not renewed for this long goes to another worker. */
const LOCK_MS = 10_000;
const STALL_CHECK_MS = 2000;
/** How long a worker that is stopping waits for Redis to record its last outcomes. */
const SHUTDOWN_WAIT_MS = 3000;

/** Its queued jobs are still taken. It had only the paper's method, so that is what they ask for. */
const FIRST_RELEASE = "0.1.0";

const log = (text: string): unknown => process.stderr.write(`${printable(text)}\n`);

/** Throws if another attempt, perhaps on another worker, could succeed. */
async function compute({ version, job }: QueuedJob, threads: Threads): Promise<JobOutcome> {
  if (version !== VERSION && version !== FIRST_RELEASE)
    throw new Error(`The batch is from bora-gp ${version}, and the worker on ${hostname()} is ${VERSION}.`);
  if (!existsSync(job.out))
    throw new Error(
      `The worker on ${hostname()} cannot see ${job.out}. It must share the batch's file system.`,
    );
  const fields = version === FIRST_RELEASE ? { method: "paper", ...job.fields } : job.fields;
  const outcome = await threads.run({ ...job, fields, id: readId(job.id) });
  if (outcome.status === "broken") throw new Error(outcome.error);
  return outcome;
}

export async function runWorker(url: string, concurrency: number): Promise<void> {
  const server = await connect(url);
  const threads = new Threads();
  const worker = new server.bullmq.Worker<QueuedJob, JobOutcome>(
    QUEUE_NAME,
    ({ data }) => compute(data, threads),
    {
      connection: server.client,
      concurrency,
      lockDuration: LOCK_MS,
      stalledInterval: STALL_CHECK_MS,
      runRetryDelay: STALL_CHECK_MS,
      maxStalledCount: MAX_ATTEMPTS - 1,
    },
  );
  worker.on("error", warnOfErrors(server));
  worker.on("active", ({ name }) => log(`${name}: started`));
  worker.on("completed", ({ name }, outcome) =>
    log(`${name}: ${"error" in outcome ? `failed: ${outcome.error}` : outcome.status}`),
  );
  worker.on("failed", (queued, error) => log(`${queued?.name}: failed: ${error.message}`));

  const stopping = new Promise<void>((stop) =>
    onNextSignal(() => {
      cleanUpOnSignal(() => threads.close());
      stop();
    }),
  );
  log(`Taking jobs from ${server.name}, on ${counted(concurrency, "thread")}.`);
  await stopping;

  if (threads.isBusy)
    printMessage("Warning", "Stopping after the jobs that are running. Signal again to drop them.");
  const closed = worker.close();
  while (threads.isBusy) await sleep(50);
  await withTimeout(closed, SHUTDOWN_WAIT_MS).catch(() =>
    printMessage("Warning", `${server.name} does not answer.`),
  );
  await threads.close();
  // A connection that is still trying to reach Redis would keep the process alive.
  process.exit();
}
