// Predictions at targets, a batch at a time, so that the memory in use does not grow with their number.
import { BLOCKED } from "../../geometry/locate.js";
import { distance } from "../../geometry/surface.js";
import type { NeighborSets } from "../../graph/sets.js";
import type { Run } from "../../kernels/run.js";
import { TAIL } from "../../numerics/mixture.js";
import { LaplacePredictor } from "../../predict/laplace/predictor.js";
import { SCORE_WIDTH } from "../../predict/laplace/summary.js";
import { Predictor } from "../../predict/predictor.js";
import { describeGeometry, DISTANCE, GEOMETRY_LENGTH } from "../../predict/situation.js";
import { summaryWidth } from "../../predict/task.js";
import type { LinkedPoints } from "../../process/implied.js";
import { buildLayout, tiling } from "../../process/layout.js";
import { ExtrapolationCheck, FINDINGS } from "../checks/extrapolation.js";
import { cachedLayout, callerRows, reporter } from "../fit/region.js";
import type { PredictOptions, Predictions, Status, Targets } from "../types.js";
import { predictiveModelOf, type ModelState } from "./state.js";
import { readTargets, regressorsOf, type IndexedReference, type TargetSet } from "./targets.js";
import { LONG_PATH_RATIO, otherTimeWarnings, predictionWarnings } from "./warnings.js";

const TILES_PER_BATCH = 128;

/** For targets that are held-out observations. */
export interface HeldOutOptions {
  /** One in a barrier looks out from the shore, as it would in a fit. */
  snap?: boolean;
  /** The known error variance of each, on the fitted scale. */
  errorVariances?: Float64Array;
  /** Their values, which a model with a response family scores. */
  observed?: Float64Array;
}

/** With a response family and held-out values, `scores` has a column for each number of SCORE_WIDTH. */
export type HeldOutPredictions = Predictions & { scores?: Float64Array[] };

export function clampOf({ clamp }: PredictOptions): [number, number] {
  return [clamp?.[0] ?? -Infinity, clamp?.[1] ?? Infinity];
}

export async function predict(
  run: Run,
  state: ModelState,
  reference: IndexedReference,
  targets: Targets,
  options: PredictOptions & HeldOutOptions,
): Promise<HeldOutPredictions> {
  const { referenceSet, store } = reference;
  const { size, anisotropic, sites } = referenceSet;
  const { of = "y", quantiles = [], exceedance = [], diagnostics, errorVariances } = options;
  const report = reporter(options, "predict");
  report(0);
  const {
    targetSet,
    covariates,
    columns: own,
  } = await readTargets(run, state, reference, targets, { ...options, blockedLast: true });
  const { selection, located } = targetSet;
  // Half of a grid may be land, which needs no set and no factorisation.
  const count = located.basins.includes(BLOCKED) ? located.basins.indexOf(BLOCKED) : targetSet.count;
  await run.yield();
  const request = { of, probabilities: [TAIL, 1 - TAIL, ...quantiles], thresholds: [...exceedance] };
  const newColumn = (): Float64Array => new Float64Array(selection.rowCount).fill(NaN);
  const distances = diagnostics ? newColumn() : undefined;
  const columns = Array.from({ length: summaryWidth(request) }, (_, c) =>
    c > 0 || diagnostics ? newColumn() : undefined,
  );
  await run.yield();
  const status = new Array<Status>(selection.rowCount).fill("missing");
  const remote: number[] = [];
  const check = new ExtrapolationCheck(state, selection.rowCount);
  const rows = callerRows(selection, located);
  markBlocked(rows.subarray(count), status);
  check.measure(located.points.subarray(3 * count), rows.subarray(count));
  await run.yield();

  const batchSize = Math.min(count, TILES_PER_BATCH * tiling(referenceSet.targetSetSize).sites);
  const { posterior, basis, settings } = state;
  const predictor =
    posterior.kind === "laplace"
      ? await LaplacePredictor.of(run, { posterior, basis, family: settings.covariance }, referenceSet)
      : new Predictor(run, predictiveModelOf(state, posterior), size, batchSize);
  const observed =
    posterior.kind === "laplace" ? options.observed && targetSet.fromCallerRows(options.observed) : undefined;
  const scores = observed && Array.from({ length: SCORE_WIDTH }, newColumn);
  const points = run.allocate(Float64Array, 3 * (size + batchSize));
  await run.copy(sites.points, points);

  for (let start = 0; start < count; start += batchSize) {
    const end = Math.min(count, start + batchSize);
    await run.scope(async (scope) => {
      const linked = await targetSet.link(scope, start, end);
      const { sets } = linked;
      points.set(linked.points, 3 * size);
      const geometry =
        state.calibration || diagnostics ? describeGeometry(sets, sites.points, linked.points) : undefined;
      const batch = {
        sets,
        layout: await cachedLayout(scope, options.sets ? undefined : store, [sets], () =>
          buildLayout(scope, sets, points, { owners: size, anisotropic }),
        ),
        geometry: state.calibration && geometry,
        regressors: regressorsOf(state, targetSet, covariates, start, end),
        offsets: own.offsets?.subarray(start, end),
        trials: own.trials?.subarray(start, end),
        observed: observed?.subarray(start, end),
        errorVariances:
          errorVariances &&
          new Float64Array(end - start).map(
            (_, i) => errorVariances[rows[start + i]] / state.basis.scale ** 2,
          ),
      };
      const out = await predictor.summarize(scope, batch, request, (done) =>
        report((start + done * (end - start)) / count),
      );
      const batchRows = rows.subarray(start, end);
      writeStatus(targetSet, start, sets, batchRows, status);
      columns.forEach((column, c) => scatter(out.subarray(c), columns.length, batchRows, column));
      if ("scores" in predictor)
        scores?.forEach((column, c) => scatter(predictor.scores.subarray(c), SCORE_WIDTH, batchRows, column));
      if (geometry) scatter(geometry.subarray(DISTANCE), GEOMETRY_LENGTH, batchRows, distances);
      check.measure(linked.points, batchRows, sets);
      for (const i of remoteTargets(linked, sites.points)) remote.push(batchRows[i]);
    });
  }

  const [explained, mean, sd, lower, upper, ...rest] = columns as Float64Array[];
  const result = {
    mean,
    sd,
    lower,
    upper,
    quantiles: rest.slice(0, quantiles.length),
    exceedance: rest.slice(quantiles.length),
    status,
    remote: remote.sort((a, b) => a - b),
    ...(scores && { scores }),
    ...(distances && { distanceToData: distances, explained }),
  };
  if (options.clamp) applyClamp(result, clampOf(options), exceedance);
  report(1);
  const findings = {
    ...check.findings(result, covariates, options),
    hasNegativePivot: predictor.hasNegativePivot,
  };
  const predictions = {
    ...result,
    warnings: [
      ...predictionWarnings(result, findings, targets.lines),
      ...otherTimeWarnings(settings, selection),
    ],
  };
  FINDINGS.set(predictions, findings);
  return predictions;
}

/** Puts one result of each target, from numbers that are `stride` apart, in the caller's rows. */
function scatter(
  from: Float64Array,
  stride: number,
  rows: Int32Array,
  column: Float64Array | undefined,
): void {
  for (let i = 0; column && i < rows.length; i++) column[rows[i]] = from[i * stride];
}

function markBlocked(rows: Int32Array, status: Status[]): void {
  for (let i = 0; i < rows.length; i++) status[rows[i]] = "barrier";
}

function writeStatus(
  targetSet: TargetSet,
  start: number,
  sets: NeighborSets,
  rows: Int32Array,
  status: Status[],
): void {
  for (let i = 0; i < rows.length; i++) status[rows[i]] = targetSet.statusOf(start + i, sets, i);
}

/** The targets whose way to their first neighbour is many times the straight line, though covariance goes by the latter. */
function remoteTargets({ points, sets }: LinkedPoints, sitePoints: Float64Array): number[] {
  const remote: number[] = [];
  for (const [i, { byDetour, lengths }] of sets.indirect) {
    const straight = distance(points, i, sitePoints, sets.members[i * sets.m]);
    if (byDetour && lengths[0] > LONG_PATH_RATIO * straight) remote.push(i);
  }
  return remote;
}

function applyClamp(
  result: Omit<Predictions, "warnings">,
  [low, high]: [number, number],
  thresholds: readonly number[],
): void {
  for (const column of [result.mean, result.lower, result.upper, ...result.quantiles]) {
    for (let row = 0; row < column.length; row++) column[row] = Math.max(low, Math.min(high, column[row]));
  }
  thresholds.forEach((threshold, k) => {
    const column = result.exceedance[k];
    if (threshold >= low && threshold < high) return;
    column.set(column.map((value) => (Number.isNaN(value) ? NaN : Number(threshold < low))));
  });
}
