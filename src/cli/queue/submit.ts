// A batch on a queue: submits the jobs and follows them. It polls their state, since events can be missed while Redis
// is down, and resubmits any job that Redis has lost. Running a job twice does no harm.
import type { JobsOptions, Queue } from "bullmq";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { counted } from "../../errors.js";
import { printMessage } from "../terminal.js";
import { fingerprintOf, sha256 } from "../batch/fingerprint.js";
import { MAX_ATTEMPTS, type Job, toMapJob, type JobOutcome, VERSION } from "../batch/job.js";
import type { Entry } from "../batch/jobs-file.js";
import type { Runner } from "../batch/local.js";
import { connect, withTimeout, QUEUE_NAME, queueError, type QueuedJob, warnOfErrors } from "./redis.js";
import { currentReceipt, tidy, writtenOf } from "../batch/results.js";

const JOBS_PER_REQUEST = 200;
const POLL_MS = 100;
/** How long Redis may be unreachable before the batch stops following. */
const MAX_OUTAGE_MS = 120_000;
/** How long no job may be running before the batch says that it is waiting. */
const IDLE_NOTICE_MS = 3000;
/** Outcomes that no batch collects are kept for a day. */
const RETENTION = { age: 86_400 };

const JOB_OPTIONS: JobsOptions = {
  attempts: MAX_ATTEMPTS,
  backoff: { type: "exponential", delay: 500 },
  removeOnComplete: RETENTION,
  removeOnFail: RETENTION,
};

/** One key for each result, so that the queue never holds an old and a new job that race to write it. */
const keyOf = ({ out, id }: Job): string => `job-${sha256(JSON.stringify([out, id])).slice(0, 32)}`;
const queuedJobOf = ({ job }: Entry): QueuedJob => ({ version: VERSION, job });

function* inPieces<T>(items: T[]): Generator<T[]> {
  for (let start = 0; start < items.length; start += JOBS_PER_REQUEST)
    yield items.slice(start, start + JOBS_PER_REQUEST);
}

/** The outcome of a job that needs no worker. */
function alreadyWritten(job: Job): JobOutcome | undefined {
  const receipt = currentReceipt(job, () => fingerprintOf(toMapJob(job)));
  if (receipt) tidy(job);
  return receipt && writtenOf("skipped", receipt);
}

function failureOnQueue(why = ""): JobOutcome {
  const isStalled = /stalled more than|started more than/.test(why);
  return {
    status: "broken",
    error: isStalled ? `Its worker was lost ${MAX_ATTEMPTS} times while running it.` : why,
  };
}

class Follower {
  private readonly pending = new Map<string, Entry>();
  /** Jobs of an earlier batch that were running already. Their inputs may have changed since, so they run again. */
  private readonly inherited = new Set<string>();
  private mayHaveLostJobs = false;

  constructor(
    private readonly queue: Queue<QueuedJob, JobOutcome>,
    /** Waits for an answer from Redis. */
    private readonly ask: <T>(request: Promise<T>) => Promise<T>,
    private readonly report: (entry: Entry, outcome: JobOutcome) => void,
  ) {}

  onReconnect(): void {
    this.mayHaveLostJobs = true;
  }

  async submit(entries: Entry[]): Promise<void> {
    for (const piece of inPieces(entries)) {
      // What an earlier batch left waiting may have other options, so it goes even if the job is done.
      const keys = piece.map(({ job }) => keyOf(job));
      const areGone = await this.remove(keys);
      for (const [i, entry] of piece.entries()) {
        const outcome = areGone[i] && alreadyWritten(entry.job);
        if (outcome) this.report(entry, outcome);
        else this.pending.set(keys[i], entry);
        if (!areGone[i]) this.inherited.add(keys[i]);
        await nextTurn();
      }
      await this.add(keys);
    }
  }

  async follow(): Promise<void> {
    let noticeAt = performance.now() + IDLE_NOTICE_MS;
    while (this.pending.size > 0) {
      const start = performance.now();
      // Counted first: a job that finishes in between is then seen twice, and not missed.
      const counts = await this.ask(this.queue.getJobCounts("waiting", "active", "delayed"));
      const finished = await this.ask(this.queue.getRanges(["completed", "failed"], 0, -1));
      const took = performance.now() - start;
      const own = finished.filter((key) => this.pending.has(key));
      const known = Object.values(counts).reduce((sum, count) => sum + count, own.length);
      const isShort = known < this.pending.size;

      for (const keys of inPieces(own)) await this.collect(keys);
      if (isShort || this.mayHaveLostJobs) {
        this.mayHaveLostJobs = false;
        for (const keys of inPieces([...this.pending.keys()])) await this.add(keys);
      }

      if (counts.active > 0 || own.length > 0) noticeAt = performance.now() + IDLE_NOTICE_MS;
      else if (performance.now() > noticeAt) {
        const waiting = counted(this.pending.size, "job is", "jobs are");
        printMessage(
          "Warning",
          `${waiting} waiting for a worker. Start one with: bora-gp worker --queue URL`,
        );
        noticeAt = Infinity;
      }
      // A slow or crowded server is asked less often.
      if (this.pending.size > 0) await sleep(Math.min(10 * POLL_MS, Math.max(POLL_MS, 10 * took)));
    }
  }

  private async collect(keys: string[]): Promise<void> {
    const found = await this.ask(Promise.all(keys.map((key) => this.queue.getJob(key))));
    const taken: string[] = [];
    keys.forEach((key, i) => {
      const [queued, entry] = [found[i], this.pending.get(key)];
      if (!queued?.finishedOn || !entry) return;
      taken.push(key);
      if (this.inherited.delete(key)) return;
      this.pending.delete(key);
      let outcome = queued.returnvalue ?? failureOnQueue(queued.failedReason);
      if (JSON.stringify(queued.data) !== JSON.stringify(queuedJobOf(entry)))
        outcome = { status: "refused", error: "Another batch is writing this id in the same folder." };
      // A worker that was lost just after writing the result leaves the next with nothing to do.
      this.report(entry, outcome.status === "skipped" ? { ...outcome, status: "done" } : outcome);
    });
    await this.remove(taken);
    await this.add(taken);
  }

  /** Adds those that are pending. A key that the queue holds already is left as it is. */
  private async add(keys: string[]): Promise<void> {
    const jobs = keys.flatMap((key) => {
      const entry = this.pending.get(key);
      return entry
        ? { name: entry.job.id, data: queuedJobOf(entry), opts: { ...JOB_OPTIONS, jobId: key } }
        : [];
    });
    if (jobs.length > 0) await this.ask(this.queue.addBulk(jobs));
  }

  /** Whether each is gone. One that is running stays. */
  private async remove(keys: string[]): Promise<boolean[]> {
    return (await this.ask(Promise.all(keys.map((key) => this.queue.remove(key))))).map(Boolean);
  }
}

export async function queueRunner(url: string, maxOutageMs = MAX_OUTAGE_MS): Promise<Runner> {
  const server = await connect(url);
  const { bullmq, client } = server;
  const queue = new bullmq.Queue<QueuedJob, JobOutcome>(QUEUE_NAME, { connection: client });
  queue.on("error", warnOfErrors(server));
  let isClosed = false;

  const ask = <T>(request: Promise<T>): Promise<T> =>
    withTimeout(request, maxOutageMs).catch((error) => {
      if (isClosed) return new Promise<never>(() => undefined);
      throw queueError(
        `Gave up on ${server.name}: ${server.explain(error)} Finished jobs are kept; run the same command to continue.`,
      );
    });

  return {
    async run(entries, report) {
      const follower = new Follower(queue, ask, report);
      client.on("ready", () => follower.onReconnect());
      await follower.submit(entries);
      await follower.follow();
    },
    async close() {
      isClosed = true;
      client.disconnect();
    },
  };
}
