// One attempt at a job, from looking for its result to putting a new one in place.
import type { Shared } from "../../job/context.js";
import { runMap } from "../../job/commands/map.js";
import { diskInputs } from "../disk/input.js";
import { diskOutputs } from "../disk/output.js";
import { digestOf, fingerprintOf } from "./fingerprint.js";
import { failureOf, type Job, toMapJob, type JobOutcome, VERSION, type Written } from "./job.js";
import { beginDraft, currentReceipt, publish, type Receipt, tidy, writtenOf } from "./results.js";

export interface Attempt {
  job: Job;
  /** Unique, and a file name. */
  name: string;
  /** For a job that does not say. */
  threads: number;
}

async function compute({ job, name, threads }: Attempt, shared: Shared): Promise<Written> {
  const mapJob = toMapJob(job);
  const fingerprint = fingerprintOf(mapJob);
  const earlier = currentReceipt(job, () => fingerprint);
  if (earlier) return writtenOf("skipped", earlier);

  const draft = beginDraft(job, name);
  try {
    const { summary } = await runMap(
      mapJob.source,
      { threads, ...mapJob.options, out: draft.csv },
      { files: diskInputs, outputs: diskOutputs, shared },
    );
    if (fingerprintOf(toMapJob(job)) !== fingerprint) throw new Error("An input changed while the job ran.");
    const sha256 = { job: fingerprint, csv: digestOf(draft.csv) };
    const receipt: Receipt = { id: job.id, ...summary, version: VERSION, sha256 };
    await diskOutputs.transaction(async (create) =>
      (await create(draft.json))(`${JSON.stringify(receipt)}\n`),
    );
    publish(job, name);
    return writtenOf("done", receipt);
  } catch (error) {
    // Another process that finished this job first has cleared away the draft.
    const theirs = currentReceipt(job, () => fingerprintOf(mapJob));
    if (theirs) return writtenOf("skipped", theirs);
    throw error;
  }
}

export async function runAttempt(attempt: Attempt, shared: Shared): Promise<JobOutcome> {
  try {
    const written = await compute(attempt, shared);
    tidy(attempt.job);
    return written;
  } catch (error) {
    return failureOf(error);
  }
}
