// Predictions at targets, a batch at a time, so that the memory in use does not grow with their number.
import { counted, nameRows } from "../../errors.js";
import { distance } from "../../geometry/surface.js";
import type { NeighborSets } from "../../graph/sets.js";
import { TAIL } from "../../numerics/mixture.js";
import { Predictor } from "../../predict/predictor.js";
import type { Run } from "../../kernels/run.js";
import { buildLayout, tiling } from "../../process/layout.js";
import { toStandard } from "../../process/regression.js";
import { readCoordinatesOn, select } from "../input/columns.js";
import { fillRow, matchCovariates, type Covariate } from "../input/covariates.js";
import { layoutFor, reporter } from "../fit/prepare.js";
import type { State } from "./state.js";
import { TargetSet, type Known } from "./targets.js";
import type { PredictOptions, Predictions, Status, Targets } from "../types.js";

const TILES_PER_BATCH = 128;
/** A detour is worth a warning when it is this many times the straight line. */
const LONG_WAY = 5;

const WARNINGS: Record<Exclude<Status, "ok">, (targets: string) => string> = {
  missing: (targets) => `No prediction for ${targets}: a coordinate or covariate is missing.`,
  barrier: (targets) => `No prediction for ${targets}: inside a barrier, or outside the domain.`,
  unreachable: (targets) =>
    `No path leads from ${targets} to any observation: each gets the regression mean and the full variance.`,
};

/** Targets with the covariates that a model needs. */
export async function readTargets(
  run: Run,
  { settings }: State,
  known: Known,
  targets: Targets,
  options: Pick<PredictOptions, "of" | "sets"> & { snap?: boolean },
): Promise<{ set: TargetSet; covariates: Covariate[] | undefined }> {
  const coordinates = readCoordinatesOn(settings.surface, targets, "targets");
  const covariates =
    options.of === "w" ? undefined : matchCovariates(targets.covariates, settings.covariates, coordinates);
  const selection = select(
    coordinates,
    covariates?.map(({ values }) => values),
  );
  await run.yield();
  return { set: await TargetSet.of(run, known, selection, options), covariates };
}

/** The rows of Q of some targets; zeros without covariates, when w alone is wanted. */
export function regressorsOf(
  { basis }: State,
  set: TargetSet,
  covariates: Covariate[] | undefined,
  start: number,
  end: number,
): Float64Array {
  const row = new Float64Array(basis.offset.length);
  const regressors = new Float64Array((end - start) * row.length);
  for (let i = start; covariates && i < end; i++) {
    toStandard(basis, fillRow(covariates, set.rowOf(i), row));
    for (let j = 0; j < row.length; j++) regressors[(i - start) * row.length + j] = row[j];
  }
  return regressors;
}

export function clampOf({ clamp }: PredictOptions): [number, number] {
  return [clamp?.[0] ?? -Infinity, clamp?.[1] ?? Infinity];
}

export async function predict(
  run: Run,
  state: State,
  known: Known,
  targets: Targets,
  options: PredictOptions & { snap?: boolean },
): Promise<Predictions> {
  const { referenceSet, store } = known;
  const { of = "y", quantiles = [], exceedance = [] } = options;
  const report = reporter(options, "predict");
  report(0);
  const { set, covariates } = await readTargets(run, state, known, targets, options);
  const { rowCount } = set.selection;
  await run.yield();
  const request = { of, probabilities: [TAIL, 1 - TAIL, ...quantiles], thresholds: [...exceedance] };
  const columns = Array.from({ length: 4 + quantiles.length + exceedance.length }, () =>
    new Float64Array(rowCount).fill(NaN),
  );
  const status = new Array<Status>(rowCount).fill("missing");

  const remote: number[] = [];
  await run.yield();

  const most = Math.min(set.count, TILES_PER_BATCH * tiling(referenceSet.graph.m).sites);
  const predictor = new Predictor(
    run,
    { ...state, family: state.settings.covariance },
    referenceSet.size,
    most,
  );
  const points = run.allocate(Float64Array, 3 * (referenceSet.size + most));
  await run.copy(referenceSet.sites.points, points);

  for (let start = 0; start < set.count; start += most) {
    const end = Math.min(set.count, start + most);
    await run.scope(async (scope) => {
      const linked = await set.link(scope, start, end);
      const { sets } = linked;
      points.set(linked.points, 3 * referenceSet.size);
      const layout = await layoutFor(scope, options.sets ? undefined : store, [sets], () =>
        buildLayout(scope, sets, points, referenceSet.size),
      );
      const batch = { layout, sets, regressors: regressorsOf(state, set, covariates, start, end) };
      const out = await predictor.predict(scope, batch, request, (done) =>
        report((start + done * (end - start)) / set.count),
      );
      for (const [i, { byDetour, lengths }] of sets.indirect) {
        const straight = distance(linked.points, i, referenceSet.sites.points, sets.members[i * sets.m]);
        if (byDetour && lengths[0] > LONG_WAY * straight) remote.push(set.rowOf(start + i));
      }
      scatter(set, start, sets, out, columns, status);
    });
  }

  const [mean, sd, lower, upper, ...rest] = columns;
  const result = {
    mean,
    sd,
    lower,
    upper,
    quantiles: rest.slice(0, quantiles.length),
    exceedance: rest.slice(quantiles.length),
  };
  if (options.clamp) applyClamp(result, clampOf(options), exceedance);
  report(1);
  return {
    ...result,
    status,
    remote: remote.sort((a, b) => a - b),
    warnings: [...statusWarnings(status, targets.lines), ...remoteWarnings(remote, targets.lines)],
  };
}

/** Puts the results of the targets from `start` on in the caller's rows. */
function scatter(
  set: TargetSet,
  start: number,
  { m, members }: NeighborSets,
  out: Float64Array,
  columns: Float64Array[],
  status: Status[],
): void {
  for (let i = 0; i * m < members.length; i++) {
    const row = set.rowOf(start + i);
    status[row] = set.isBlocked(start + i) ? "barrier" : members[i * m] < 0 ? "unreachable" : "ok";
    if (status[row] === "barrier") continue;
    for (let c = 0; c < columns.length; c++) columns[c][row] = out[i * columns.length + c];
  }
}

function remoteWarnings(rows: number[], lines: ArrayLike<number> | undefined): string[] {
  if (rows.length === 0) return [];
  const targets = `${counted(rows.length, "target")} (${nameRows(rows, lines)})`;
  return [
    `The way from ${targets} to the nearest observation is over ${LONG_WAY} times the straight line, ` +
      `by which covariance goes. Their intervals are probably too narrow.`,
  ];
}

function applyClamp(
  result: Omit<Predictions, "status" | "remote" | "warnings">,
  [low, high]: [number, number],
  thresholds: readonly number[],
): void {
  for (const column of [result.mean, result.lower, result.upper, ...result.quantiles]) {
    for (let row = 0; row < column.length; row++) column[row] = Math.max(low, Math.min(high, column[row]));
  }
  thresholds.forEach((threshold, k) => {
    const column = result.exceedance[k];
    if (threshold < low || threshold >= high)
      column.set(column.map((value) => 0 * value + Number(threshold < low)));
  });
}

function statusWarnings(status: Status[], lines: ArrayLike<number> | undefined): string[] {
  return Object.entries(WARNINGS).flatMap(([kind, say]) => {
    const rows: number[] = [];
    for (let row = 0; row < status.length; row++) if (status[row] === kind) rows.push(row);
    return rows.length > 0 ? [say(`${counted(rows.length, "target")} (${nameRows(rows, lines)})`)] : [];
  });
}
