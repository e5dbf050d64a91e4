// The warnings that go with some predictions.
import { counted, nameRows } from "../../errors.js";
import type { Findings } from "../checks/extrapolation.js";
import { findingWarnings } from "../checks/extrapolation-warnings.js";
import type { Predictions, Status } from "../types.js";

/** A target is remote when its path to the nearest observation is this many times the straight line. */
export const LONG_PATH_RATIO = 5;

const STATUS_WARNINGS: Record<Exclude<Status, "ok">, (targets: string) => string> = {
  missing: (targets) => `No prediction for ${targets}: a coordinate or covariate is missing.`,
  barrier: (targets) => `No prediction for ${targets}: inside a barrier, or outside the domain.`,
  unreachable: (targets) =>
    `No path leads from ${targets} to any observation: each gets the regression mean and the full variance.`,
};

export function predictionWarnings(
  { status, remote }: Omit<Predictions, "warnings">,
  findings: Findings,
  lines: ArrayLike<number> | undefined,
): string[] {
  const named = (rows: number[]): string => `${counted(rows.length, "target")} (${nameRows(rows, lines)})`;
  const warnings = Object.entries(STATUS_WARNINGS).flatMap(([kind, warning]) => {
    const rows: number[] = [];
    for (let row = 0; row < status.length; row++) if (status[row] === kind) rows.push(row);
    return rows.length > 0 ? [warning(named(rows))] : [];
  });
  if (remote.length > 0)
    warnings.push(
      `The path from ${named(remote)} to the nearest observation is over ${LONG_PATH_RATIO} times the straight line. ` +
        "The covariance uses the straight line, so their intervals are probably too narrow.",
    );
  return [...warnings, ...findingWarnings(findings, ({ rows }) => named(rows))];
}
