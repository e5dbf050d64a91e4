// A batch on this machine's threads.
import { ATTEMPTS, type Verdict } from "./job.js";
import type { Entry } from "./jobs-file.js";
import { Threads } from "./threads.js";

/** A way to run a batch. */
export interface Runner {
  /** Calls `report` once for each entry. */
  run(entries: Entry[], report: (entry: Entry, verdict: Verdict) => void): Promise<void>;
  /** May come in the middle of `run`. */
  close(): Promise<void>;
}

export function localRunner(count: number): Runner {
  const threads = new Threads();
  return {
    async run(entries, report) {
      const lanes = Math.min(count, entries.length);
      // With fewer jobs than threads, the spare ones work within the jobs.
      const each = Math.floor(count / lanes);
      const waiting = entries.values();
      const work = async (): Promise<void> => {
        for (const entry of waiting) {
          let verdict = await threads.run(entry.job, each);
          for (let tries = 1; verdict.status === "broken" && tries < ATTEMPTS; tries++)
            verdict = await threads.run(entry.job, each);
          report(entry, verdict);
        }
      };
      await Promise.all(Array.from({ length: lanes }, work));
    },
    close: () => threads.close(),
  };
}
