// What a batch reports: each failure as it happens, and the counts at the end.
import { counted, withCommas } from "../../errors.js";
import { reason } from "../../io/messages.js";
import { showProgress, printMessage } from "../terminal.js";
import type { Job, JobOutcome } from "./job.js";
import { setAside } from "./results.js";

/** Thousands of jobs may give similar warnings. Each job's JSON has all of its own. */
const WARNINGS_SHOWN = 10;

interface Subject {
  line: number;
  id?: string;
  job?: Job;
}

export interface BatchSummary {
  jobs: number;
  done: number;
  skipped: number;
  failed: { line: number; id: string | null; error: string }[];
  seconds: { total: number };
}

function setAsideAndDescribe(job: Job): string {
  try {
    return setAside(job) ? ` Its earlier result is now ${job.id}.csv.stale.` : "";
  } catch (error) {
    return ` Any earlier result is out of date, and could not be set aside: ${reason(error)}`;
  }
}

export class Ledger {
  exitCode = 0;
  private readonly counts = { done: 0, skipped: 0 };
  private readonly failed: BatchSummary["failed"] = [];
  private readonly shown = new Set<string>();
  private warned = 0;

  /** `name` is that of the JOBS file, and `start` is from `performance.now`. */
  constructor(
    private readonly name: string,
    private readonly total: number,
    private readonly start: number,
  ) {}

  record({ line, job, id = job?.id }: Subject, outcome: JobOutcome): void {
    const place = `${this.name}, line ${line}${id === undefined ? "" : ` (${id})`}`;
    let error: string;
    if ("error" in outcome) error = outcome.error + (job ? setAsideAndDescribe(job) : "");
    else {
      if (outcome.status === "done") this.warn(place, outcome.warnings);
      error = outcome.errors.length > 0 ? `Written without ${outcome.errors.join(" Nor ")}` : "";
      if (!error) this.counts[outcome.status]++;
    }
    if (error) {
      printMessage("Error", `${place}: ${error}`);
      this.failed.push({ line, id: id ?? null, error });
      this.exitCode = outcome.status === "broken" ? 1 : this.exitCode || 2;
    }
    showProgress({ stage: "fit", fraction: 1 - this.left / this.total });
  }

  get summary(): BatchSummary {
    return {
      jobs: this.total,
      ...this.counts,
      failed: this.failed.toSorted((a, b) => a.line - b.line),
      seconds: { total: (performance.now() - this.start) / 1000 },
    };
  }

  describe(): string {
    const { done, skipped, failed, seconds } = this.summary;
    const parts = Object.entries({ done, skipped, failed: failed.length, unfinished: this.left })
      .filter(([what, count]) => count > 0 || what === "done")
      .map(([what, count]) => `${withCommas(count)} ${what}`);
    const warnings = this.warned > 0 ? ` Warnings are in the .json of ${counted(this.warned, "job")}.` : "";
    return `${counted(this.total, "job")} in ${seconds.total.toFixed(1)} s: ${parts.join(", ")}.${warnings}`;
  }

  private get left(): number {
    return this.total - this.counts.done - this.counts.skipped - this.failed.length;
  }

  private warn(place: string, warnings: string[]): void {
    if (warnings.length > 0) this.warned++;
    for (const warning of warnings) {
      if (this.shown.has(warning) || this.shown.size >= WARNINGS_SHOWN) continue;
      this.shown.add(warning);
      printMessage("Warning", `${place}: ${warning}`);
    }
  }
}
