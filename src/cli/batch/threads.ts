// The threads that compute jobs. The main thread stays free, to renew locks and to answer signals.
import { randomUUID } from "node:crypto";
import { Worker } from "node:worker_threads";
import { reason } from "../../io/messages.js";
import type { Attempt } from "./attempt.js";
import type { Job, JobOutcome } from "./job.js";
import { discardDraft, publish } from "./results.js";

interface Running {
  attempt: Attempt;
  end(outcome: JobOutcome): void;
}

/** Cleans up after a failed attempt. If its thread stopped between the two renames, this completes them. */
function cleanUp({ job, name }: Attempt): void {
  for (const step of [publish, discardDraft]) {
    try {
      step(job, name);
    } catch {
      // Most failures leave nothing to publish. The attempt's own error is the one to report.
    }
  }
}

/** As many threads as there are calls of `run` at one time, each started when first needed. */
export class Threads {
  private readonly idle = new Set<Worker>();
  private readonly busy = new Map<Worker, Running>();
  private isClosed = false;

  get isBusy(): boolean {
    return this.busy.size > 0;
  }

  /** Never rejects. Once the threads are closed it never resolves either, since the job has no outcome. */
  run(job: Job, threads = 1): Promise<JobOutcome> {
    return new Promise((end) => {
      if (this.isClosed) return;
      const [thread = this.start()] = this.idle;
      const attempt = { job, threads, name: randomUUID() };
      this.idle.delete(thread);
      this.busy.set(thread, { attempt, end });
      thread.postMessage(attempt);
    });
  }

  /** Stops the jobs that are running, and leaves nothing unfinished behind. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.idle, ...this.busy.keys()].map((thread) => thread.terminate()));
  }

  private start(): Worker {
    const thread = new Worker(new URL("./job-thread.js", import.meta.url));
    let failure: string | undefined;
    thread.on("error", (error) => (failure = `The job's thread died: ${reason(error)}`));
    thread.on("message", (outcome: JobOutcome) => {
      if (outcome.status !== "broken") return this.finish(thread, outcome, true);
      // What the thread keeps between jobs can no longer be trusted.
      failure = outcome.error;
      void thread.terminate();
    });
    thread.on("exit", (code) => {
      const error = failure ?? `The job's thread ended with code ${code}.`;
      this.finish(thread, { status: "broken", error }, false);
    });
    return thread;
  }

  private finish(thread: Worker, outcome: JobOutcome, isAlive: boolean): void {
    const running = this.busy.get(thread);
    this.busy.delete(thread);
    if (isAlive) this.idle.add(thread);
    else this.idle.delete(thread);
    if (running && "error" in outcome) cleanUp(running.attempt);
    if (!this.isClosed) running?.end(outcome);
  }
}
