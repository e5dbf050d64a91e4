// A batch on this machine's threads.
import { MAX_ATTEMPTS, type JobOutcome } from "./job.js";
import type { Entry } from "./jobs-file.js";
import { Threads } from "./threads.js";

/** A way to run a batch. */
export interface Runner {
  /** Calls `report` once for each entry. */
  run(entries: Entry[], report: (entry: Entry, outcome: JobOutcome) => void): Promise<void>;
  /** May be called in the middle of `run`. */
  close(): Promise<void>;
}

export function localRunner(count: number): Runner {
  const threads = new Threads();
  return {
    async run(entries, report) {
      const concurrency = Math.min(count, entries.length);
      // With fewer jobs than threads, the spare ones work within the jobs.
      const each = Math.floor(count / concurrency);
      const waiting = entries.values();
      const work = async (): Promise<void> => {
        for (const entry of waiting) {
          let outcome = await threads.run(entry.job, each);
          for (let tries = 1; outcome.status === "broken" && tries < MAX_ATTEMPTS; tries++)
            outcome = await threads.run(entry.job, each);
          report(entry, outcome);
        }
      };
      await Promise.all(Array.from({ length: concurrency }, work));
    },
    close: () => threads.close(),
  };
}
