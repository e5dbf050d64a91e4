// Counts a grid's cells by status, for warnings. The library's own warnings name rows, which a grid's user never sees.
import { counted } from "../../errors.js";
import { addFindings, FINDINGS, type Findings } from "../../model/checks/extrapolation.js";
import { findingWarnings } from "../../model/checks/extrapolation-warnings.js";
import type { Predictions, Status } from "../../model/types.js";

export type StatusCounts = Partial<Record<Status, number>>;

/** Adds to the counts a run at a time, which is several times as fast on a grid. */
export function countStatuses(counts: StatusCounts, statuses: Status[]): void {
  for (let start = 0, end; start < statuses.length; start = end) {
    end = endOfRun(statuses, start);
    counts[statuses[start]] = (counts[statuses[start]] ?? 0) + end - start;
  }
}

function endOfRun(statuses: Status[], start: number): number {
  let end = start + 1;
  while (end < statuses.length && statuses[end] === statuses[start]) end++;
  return end;
}

export class GridTally {
  private readonly counts = { ok: 0, barrier: 0, missing: 0, unreachable: 0, remote: 0 };
  private findings: Findings | undefined;

  add(predictions: Predictions): this {
    const { status, remote } = predictions;
    const found = FINDINGS.get(predictions);
    if (found) this.findings = this.findings ? addFindings(this.findings, found) : found;
    countStatuses(this.counts, status);
    this.counts.remote += remote.length;
    return this;
  }

  /** Cells in barriers are to be expected, unless there are no others. */
  get warnings(): string[] {
    const { ok, unreachable, remote, missing } = this.counts;
    const candidates: [boolean, string][] = [
      [ok + unreachable + missing === 0, "Every cell of the grid is inside a barrier. Take a smaller step."],
      [
        missing > 0,
        `${counted(missing, "cell")} of the grid had no value of a covariate, or no position, and ${missing === 1 ? "is" : "are"} empty (status "missing").`,
      ],
      [
        unreachable > 0,
        `${counted(unreachable, "cell")} of the grid cannot be reached from any observation, and ` +
          `${unreachable === 1 ? "gets" : "get"} the regression mean with the full variance (status "unreachable").`,
      ],
      [
        remote > 0,
        `${counted(remote, "cell")} of the grid can be reached only by a long way round the barriers, while ` +
          `covariance goes by the straight line. Intervals there are probably too narrow.`,
      ],
    ];
    const cells = ({ count }: { count: number }): string => `${counted(count, "cell")} of the grid`;
    return [
      ...candidates.flatMap(([applies, warning]) => (applies ? [warning] : [])),
      ...(this.findings ? findingWarnings(this.findings, cells) : []),
    ];
  }
}
