// The warnings that go with some predictions.
import { counted, nameRows } from "../../errors.js";
import { indicesOf } from "../../numerics/arrays.js";
import type { Findings } from "../checks/extrapolation.js";
import { findingWarnings } from "../checks/extrapolation-warnings.js";
import type { Selection } from "../input/columns.js";
import type { Predictions, Settings, Status } from "../types.js";

/** A target is remote when its path to the nearest observation is this many times the straight line. */
export const LONG_PATH_RATIO = 5;

const STATUS_WARNINGS: Record<Exclude<Status, "ok">, (targets: string) => string> = {
  missing: (targets) => `No prediction for ${targets}: a coordinate or covariate is missing.`,
  barrier: (targets) => `No prediction for ${targets}: inside a barrier, or outside the domain.`,
  unreachable: (targets) =>
    `No path leads from ${targets} to any observation: each gets the regression mean and the full variance.`,
};

const namedTargets = (rows: number[], lines?: ArrayLike<number>): string =>
  `${counted(rows.length, "target")} (${nameRows(rows, lines)})`;

export function statusWarnings(status: Status[], lines: ArrayLike<number> | undefined): string[] {
  return Object.entries(STATUS_WARNINGS).flatMap(([kind, warning]) => {
    const rows = indicesOf(status, kind);
    return rows.length > 0 ? [warning(namedTargets(rows, lines))] : [];
  });
}

/** A model of one time takes the field as constant. */
export function otherTimeWarnings({ time }: Settings, { times, rows, lines }: Selection): string[] {
  const others =
    time?.count === 1 && times ? Array.from(rows).filter((_, i) => times.values[i] !== time.first) : [];
  if (others.length === 0) return [];
  return [
    `All the observations are at one time, and it is not that of ${namedTargets(others, lines)}. The model takes the field as constant, so those intervals are too narrow.`,
  ];
}

export function predictionWarnings(
  { status, remote }: Omit<Predictions, "warnings">,
  findings: Findings,
  lines: ArrayLike<number> | undefined,
): string[] {
  const warnings = statusWarnings(status, lines);
  if (remote.length > 0)
    warnings.push(
      `The path from ${namedTargets(remote, lines)} to the nearest observation is over ${LONG_PATH_RATIO} times the straight line. ` +
        "The covariance uses the straight line, so their intervals are probably too narrow.",
    );
  return [...warnings, ...findingWarnings(findings, ({ rows }) => namedTargets(rows, lines))];
}
