// Growth with the size of a job, and with the number of jobs.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { agree, duration, figure, slowdown, type Row } from "../measure.js";

const megabytes = (bytes: number): string => `${figure(bytes / 1e6)} MB`;

function child<Result>(...words: string[]): Result {
  const script = fileURLToPath(new URL("scale-job.ts", import.meta.url));
  return JSON.parse(
    execFileSync(process.execPath, ["--expose-gc", ...process.execArgv, script, ...words], {
      encoding: "utf8",
    }),
  ) as Result;
}

export async function sizeRows(method: "auto" | "paper"): Promise<Row[]> {
  const [small, large] = ["100000", "1000000"].map((count) =>
    child<Record<"seconds" | "bytes" | "pause" | "coverage", number>>("size", count, method),
  );
  const work = `1,000,000 observations and targets, 200,000 vertices, ${method}`;
  return [
    {
      work,
      against: "a tenth of each",
      ...slowdown(large.seconds, small.seconds, 13),
      check: agree("coverage against 0.95", large.coverage, 0.95, 0.02),
    },
    {
      work: "its peak memory",
      against: "2 GB",
      ours: megabytes(large.bytes),
      ratio: large.bytes / 2e9,
      target: "< 1",
      met: large.bytes < 2e9,
    },
    {
      work: "its longest wait for a signal",
      against: "200 ms",
      ours: duration(large.pause),
      ratio: large.pause / 0.2,
      target: "≤ 1",
      met: large.pause <= 0.2,
    },
  ];
}

/** It takes several minutes and some 8 GB, so it runs only when it is named. */
export async function largestRows(method: "auto" | "paper"): Promise<Row[]> {
  const [small, large] = ["1000000", "10000000"].map((count) =>
    child<Record<"seconds" | "cpuSeconds" | "bytes" | "coverage", number>>("size", count, method),
  );
  const cpu = `${figure(large.cpuSeconds / small.cpuSeconds)} times the processor time`;
  return [
    {
      work: `10,000,000 observations and targets, 200,000 vertices, ${method}`,
      against: "a million of each",
      ...slowdown(large.seconds, small.seconds, 13),
      check: `${cpu}; ${megabytes(large.bytes)} at the peak`,
    },
    {
      work: "the coverage of its intervals",
      against: "0.95",
      ours: large.coverage.toFixed(3),
      ratio: large.coverage / 0.95,
      target: "0.98 to 1.02",
      met: Math.abs(large.coverage / 0.95 - 1) <= 0.02,
    },
  ];
}

export async function repeatRows(): Promise<Row[]> {
  const hundreds = child<Record<"seconds" | "bytes" | "rss", number>[]>("repeat");
  const [first, last] = [hundreds[0], hundreds[9]];
  const against = "the first 100";
  const ratio = last.bytes / first.bytes;
  return [
    {
      work: "the time per fit in the last 100 of 1,000 fits of 500 sites",
      against,
      ...slowdown(last.seconds, first.seconds, 1.1),
    },
    {
      work: "the memory held after them: heap, buffers and WebAssembly",
      check: `resident after 100, 500 and 1,000: ${[0, 4, 9].map((k) => megabytes(hundreds[k].rss)).join(", ")}`,
      against,
      ours: megabytes(last.bytes),
      theirs: megabytes(first.bytes),
      ratio,
      target: "≤ 1.1",
      met: ratio <= 1.1,
    },
  ];
}
