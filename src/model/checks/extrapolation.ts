// Finds the predictions that go beyond what the data can support. Findings are data, so that those of a grid's batches
// can be added up and worded once.
import { boxOf, diagonal, nearestSquared } from "../../geometry/boxes.js";
import { copyPoint, distance, type Surface } from "../../geometry/surface.js";
import type { NeighborSets } from "../../graph/sets.js";
import { spacing } from "../../graph/spacing.js";
import type { ModelState } from "../fitted/state.js";
import type { Covariate } from "../input/covariates.js";
import type { PredictOptions, Predictions, Status } from "../types.js";
import type { Range } from "./observed-ranges.js";

/** A target is far when it is both this many ranges and this many spacings from the data, or farther than they extend. */
const FAR_RANGES = 2;
const FAR_SPACINGS = 5;
/** How far outside its observed range a mean or a covariate may lie, as a share of that range. */
const MEAN_MARGIN = 0.25;
const COVARIATE_MARGIN = 0.5;
/** A mean that is negative by less than this share of the observed range is 0 but for rounding. */
const ROUNDING = 1e-6;

/** The targets whose value of something lies outside the limits, and the range of their values. */
export class Flagged {
  count = 0;
  /** Those of one call; `add` leaves them out. */
  readonly rows: number[] = [];
  readonly range: Range = [Infinity, -Infinity];

  constructor(readonly limits: Range) {}

  /** Returns whether the value is outside the limits. NaN is not. */
  check(row: number, value: number): boolean {
    if (!(value < this.limits[0] || value > this.limits[1])) return false;
    this.rows.push(row);
    this.count++;
    if (value < this.range[0]) this.range[0] = value;
    if (value > this.range[1]) this.range[1] = value;
    return true;
  }

  add({ count, range }: Pick<Flagged, "count" | "range">): void {
    this.count += count;
    this.range[0] = Math.min(this.range[0], range[0]);
    this.range[1] = Math.max(this.range[1], range[1]);
  }
}

export interface Findings {
  surface: Surface;
  /** How many targets have a prediction. */
  predicted: number;
  /** How many targets, of any status but "missing", are not far from the data. */
  near: number;
  /** By distance. Those that are blocked or unreachable have a warning already, and are counted apart. */
  far: Flagged;
  farAndCutOff: Flagged;
  covariates: { name: string; observed: Range; outside: Flagged }[];
  means?: { observed: Range; outside: Flagged; negative: Flagged };
  hasNegativePivot: boolean;
}

const EXTENTS = new WeakMap<ModelState, { box: Float64Array; farDistance: number }>();

function extentOf(state: ModelState): { box: Float64Array; farDistance: number } {
  let known = EXTENTS.get(state);
  if (known) return known;
  const { points } = state.reference;
  const box = boxOf(points);
  const { range, longRange = range, anisotropyRatio } = state.parameters;
  const longest = longRange.mean * Math.sqrt(anisotropyRatio?.mean ?? 1);
  const uncorrelated = Math.max(FAR_RANGES * longest, FAR_SPACINGS * spacing(points));
  EXTENTS.set(state, (known = { box, farDistance: Math.min(uncorrelated, diagonal(box) || Infinity) }));
  return known;
}

const widened = ([low, high]: Range, margin: number): Range => [
  low - margin * (high - low),
  high + margin * (high - low),
];

/** Checks the targets of one call: each batch as it is linked, and then the results. */
export class ExtrapolationCheck {
  /** By the caller's row. */
  private readonly distances: Float64Array;

  constructor(
    private readonly state: ModelState,
    rowCount: number,
  ) {
    this.distances = new Float64Array(rowCount);
  }

  /** The straight distance to the first neighbour. For a target with none, that to the box of the data will do. */
  measure(points: Float64Array, rows: Int32Array, sets?: NeighborSets): void {
    const { box } = extentOf(this.state);
    const point = new Float64Array(3);
    for (let i = 0; i < rows.length; i++) {
      const nearest = sets ? sets.members[i * sets.m] : -1;
      if (nearest < 0) copyPoint(points, i, point, 0);
      this.distances[rows[i]] =
        nearest < 0
          ? Math.sqrt(nearestSquared(box, 0, point))
          : distance(points, i, this.state.reference.points, nearest);
    }
  }

  findings(
    { mean, status }: Pick<Predictions, "mean" | "status">,
    covariates: Covariate[] | undefined,
    { of, offset, trials }: PredictOptions,
  ): Omit<Findings, "hasNegativePivot"> {
    const { ranges, settings } = this.state;
    const limits: Range = [0, extentOf(this.state).farDistance];
    const [far, farAndCutOff] = [new Flagged(limits), new Flagged(limits)];
    const numeric = (covariates ?? []).flatMap(({ name, values }, j) => {
      const observed = ranges?.covariates[j];
      return observed
        ? { name, values, observed, outside: new Flagged(widened(observed, COVARIATE_MARGIN)) }
        : [];
    });
    const observed = of === "w" || offset || trials ? undefined : ranges?.value;
    const means = observed && {
      observed,
      outside: new Flagged(widened(observed, MEAN_MARGIN)),
      negative: new Flagged([
        observed[0] < 0 ? -Infinity : -ROUNDING * (observed[1] - observed[0]),
        Infinity,
      ]),
    };

    const checked = numeric.map(({ name, observed, outside }) => ({ name, observed, outside }));
    const findings = {
      surface: settings.surface,
      predicted: 0,
      near: 0,
      far,
      farAndCutOff,
      covariates: checked,
      means,
    };
    checkRows(
      findings,
      status,
      this.distances,
      mean,
      numeric.map(({ values }) => values),
    );
    return findings;
  }
}

function checkRows(
  findings: Omit<Findings, "hasNegativePivot">,
  status: Status[],
  distances: Float64Array,
  mean: Float64Array,
  values: Float64Array[],
): void {
  const { far, farAndCutOff, covariates, means } = findings;
  for (let row = 0; row < status.length; row++) {
    if (status[row] === "missing") continue;
    if (!(status[row] === "ok" ? far : farAndCutOff).check(row, distances[row])) findings.near++;
    if (status[row] === "barrier") continue;
    findings.predicted++;
    // A covariate that is out of range explains the mean, which then needs no warning of its own.
    let isExplained = false;
    for (let j = 0; j < values.length; j++)
      if (covariates[j].outside.check(row, values[j][row])) isExplained = true;
    if (!means || isExplained) continue;
    means.outside.check(row, mean[row]);
    means.negative.check(row, mean[row]);
  }
}

/** Adds the findings of another batch of the same model's targets. */
export function addFindings(total: Findings, batch: Findings): Findings {
  const flagsOf = ({ far, farAndCutOff, covariates, means }: Findings): Flagged[] => [
    far,
    farAndCutOff,
    ...covariates.map(({ outside }) => outside),
    ...(means ? [means.outside, means.negative] : []),
  ];
  const further = flagsOf(batch);
  flagsOf(total).forEach((flagged, k) => flagged.add(further[k]));
  total.predicted += batch.predicted;
  total.near += batch.near;
  total.hasNegativePivot ||= batch.hasNegativePivot;
  return total;
}

/** The findings behind the warnings of each result of `predict`. */
export const FINDINGS = new WeakMap<object, Findings>();
