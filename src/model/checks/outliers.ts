// Gross outliers, found by their leave-one-out errors. Each observation is predicted by the median of those round it,
// and not by the fitted model, whose variance an outlier inflates enough to hide itself and others.
import { counted, nameRows, optionName, rounded } from "../../errors.js";
import type { Barriers } from "../../geometry/barriers.js";
import { pickPoints, pickValues, squaredDistance } from "../../geometry/surface.js";
import type { LocatedSites } from "../../graph/placement.js";
import { extent } from "../../graph/spacing.js";
import type { Run } from "../../kernels/run.js";
import { TRANSFORMS } from "../../predict/transform.js";
import { callerRows } from "../fit/region.js";
import type { NamedRegression, Sample } from "../input/observations.js";
import { SurroundingsFinder } from "./surroundings.js";

/** An error is gross when it is this many robust standard deviations of the neighbours, */
const LOCAL_SDS = 10;
/** this many times the median step between neighbouring observations anywhere, */
const GLOBAL_STEPS = 6;
/** and this many interquartile ranges of all the data, so that it matters to the map. */
const GLOBAL_IQRS = 1.5;
/** Neighbours behind a barrier may rightly differ, so against them the error must be this many times larger. */
const HIDDEN_FACTOR = 10;
/** An ordinary neighbour that goes this share of the way to a value supports it, as at a front or in a long tail. */
const SUPPORTING_SHARE = 0.25;
/**
 * A like value at one of the few nearest sites makes a patch, which is a feature of the field. That holds neither for
 * equal values, which may be a code, nor for an error of over MAX_PATCH_ERROR times the limit.
 */
const PATCH_NEIGHBORS = 3;
const MAX_PATCH_ERROR = 20;
const MIN_NEIGHBORS = 6;
const MAD_TO_SD = 1.4826;
/** The `extent` of some points, over their root mean square distance from their centre. */
const EXTENT_PER_RADIUS = Math.sqrt(12);

/** The global scales come from about this many observations. */
const SAMPLE_SIZE = 1024;
/** The screen compares an observation with this many on each side of it in spatial order. */
const WINDOW = 3;
/** It asks for this many of their robust standard deviations: fewer, since they are not the nearest. */
const SCREEN_SDS = 2.5;
/** Suspects are examined from the worst down, until this many in a row have been cleared. */
const MAX_CLEARED_RUN = 64;
const VALUES_SHOWN = 3;

export interface Outliers {
  /** The caller's rows, in order, with their values on the data's scale. */
  found: { row: number; value: number }[];
  valueName: string;
  lines?: ArrayLike<number>;
}

/** The outliers behind the warnings of each new model and cross-validation. */
export const OUTLIERS = new WeakMap<object, Outliers>();

export interface PlacedSample {
  sample: Sample;
  placement: LocatedSites;
  /** In the order of the placement. */
  regression: NamedRegression;
}

export async function findOutliers(
  outer: Run,
  { sample, placement, regression }: PlacedSample,
  barriers: Barriers | undefined,
): Promise<Outliers> {
  const { selection, valueName, transform } = sample;
  // A large count may be ordinary, and Student's t allows for outliers.
  if (sample.likelihood) return { found: [], valueName };
  const rows = callerRows(selection, placement);
  // Without covariates the values themselves will do, and a huge one cannot round the others away.
  const residuals =
    regression.names.length > 1 || sample.offsets
      ? regression.residual.map((value) => value * regression.scale)
      : pickValues(sample.values, rows);
  await outer.yield();
  const minError = smallestGrossError(residuals);
  const suspects = screen(residuals, minError);
  const outliers: Outliers = { found: [], valueName, lines: selection.lines };
  if (suspects.length === 0) return outliers;

  await outer.scope(async (run) => {
    const errorVariances = sample.errorVariances && pickValues(sample.errorVariances, rows);
    const finder = new SurroundingsFinder(run, placement, barriers);
    const examiner = new Examiner(finder, placement.points, { residuals, errorVariances, minError });
    for (let k = 0, cleared = 0; k < suspects.length && cleared < MAX_CLEARED_RUN; k++) {
      cleared = examiner.examine(suspects[k]) ? 0 : cleared + 1;
      if (run.shouldYield) await run.yield();
    }
    for (const site of examiner.unsupported()) {
      const value = sample.values[rows[site]];
      const onDataScale = transform ? Number(TRANSFORMS[transform].inverse(value).toPrecision(12)) : value;
      outliers.found.push({ row: rows[site], value: onDataScale });
    }
  });
  outliers.found.sort((a, b) => a.row - b.row);
  return outliers;
}

const quantileOf = (sorted: Float64Array, probability: number): number =>
  sorted[Math.round(probability * (sorted.length - 1))];

/** Sorts the values. */
function medianOf(values: Float64Array): number {
  values.sort();
  return (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2;
}

/** The median, and the standard deviation from the median absolute deviation. Overwrites the values. */
function robustMoments(values: Float64Array): { center: number; sd: number } {
  const center = medianOf(values);
  for (let k = 0; k < values.length; k++) values[k] = Math.abs(values[k] - center);
  return { center, sd: MAD_TO_SD * medianOf(values) };
}

/** Equal values count once, and steps of 0 not at all, so that neither zeros nor a repeated code can set the scales. */
function smallestGrossError(residuals: Float64Array): number {
  const stride = Math.ceil(residuals.length / SAMPLE_SIZE);
  const values: number[] = [];
  const steps: number[] = [];
  for (let site = 1; site < residuals.length; site += stride) {
    const step = Math.abs(residuals[site] - residuals[site - 1]);
    values.push(residuals[site]);
    if (step > 0) steps.push(step);
  }
  if (steps.length === 0) return Infinity;
  const distinct = new Float64Array(values).sort();
  let count = 1;
  for (let k = 1; k < distinct.length; k++)
    if (distinct[k] !== distinct[count - 1]) distinct[count++] = distinct[k];
  const kept = distinct.subarray(0, count);
  const iqr = quantileOf(kept, 0.75) - quantileOf(kept, 0.25);
  return Math.max(GLOBAL_IQRS * iqr, GLOBAL_STEPS * quantileOf(new Float64Array(steps).sort(), 0.5));
}

/** The sites that stand out from those beside them in spatial order, the worst first. */
function screen(residuals: Float64Array, minError: number): number[] {
  const window = new Float64Array(2 * WINDOW + 1);
  const suspects: { site: number; score: number }[] = [];
  for (let site = 0; site < residuals.length && residuals.length >= window.length; site++) {
    const start = Math.max(0, Math.min(site - WINDOW, residuals.length - window.length));
    let differing = 0;
    for (let k = 0; k < window.length; k++) {
      window[k] = residuals[start + k];
      if (Math.abs(residuals[site] - window[k]) > minError) differing++;
    }
    if (differing < WINDOW) continue;
    const { center, sd } = robustMoments(window);
    const error = Math.abs(residuals[site] - center);
    if (error > SCREEN_SDS * sd) suspects.push({ site, score: error / Math.max(sd, minError / LOCAL_SDS) });
  }
  suspects.sort((a, b) => b.score - a.score);
  return suspects.map(({ site }) => site);
}

class Examiner {
  /** Each site with a gross error, and the neighbours that lean its way. */
  private readonly supporters = new Map<number, number[]>();
  private readonly examined = new Set<number>();

  constructor(
    private readonly finder: SurroundingsFinder,
    private readonly points: Float64Array,
    private readonly data: { residuals: Float64Array; errorVariances?: Float64Array; minError: number },
  ) {}

  /** Whether the site has a gross error. Its supporters are examined too, since the screen may have missed them. */
  examine(suspect: number): boolean {
    const pending = [suspect];
    for (const site of pending) {
      if (this.examined.has(site)) continue;
      this.examined.add(site);
      const supporters = this.supportersOf(site);
      if (!supporters) continue;
      this.supporters.set(site, supporters);
      pending.push(...supporters);
    }
    return this.supporters.has(suspect);
  }

  /** Undefined unless the site has a gross error. */
  private supportersOf(site: number): number[] | undefined {
    const { residuals, errorVariances, minError } = this.data;
    const { sites, hasHidden } = this.finder.of(site);
    if (sites.length < MIN_NEIGHBORS) return undefined;
    const { center, sd: spread } = robustMoments(Float64Array.from(sites, (other) => residuals[other]));
    const error = residuals[site] - center;
    const sd = Math.hypot(spread * this.remoteness(site, sites), Math.sqrt(errorVariances?.[site] ?? 0));
    const limit = Math.max(minError, LOCAL_SDS * sd) * (hasHidden ? HIDDEN_FACTOR : 1);
    if (!(Math.abs(error) > limit)) return undefined;
    const isLike = (other: number): boolean =>
      residuals[other] !== residuals[site] &&
      Math.abs((residuals[other] - residuals[site]) / error) < SUPPORTING_SHARE;
    if (Math.abs(error) < MAX_PATCH_ERROR * limit && sites.slice(0, PATCH_NEIGHBORS).some(isLike))
      return undefined;
    return sites.filter((other) => (residuals[other] - center) / error > SUPPORTING_SHARE);
  }

  /** Outliers cannot support each other, but one that is cleared can clear the next. */
  unsupported(): number[] {
    const { supporters } = this;
    for (let before = Infinity; supporters.size < before;) {
      before = supporters.size;
      for (const [site, others] of supporters)
        if (others.some((other) => !supporters.has(other))) supporters.delete(site);
    }
    return [...supporters.keys()];
  }

  /** How much farther the neighbours are from the site than from each other. A tight cluster says little about it. */
  private remoteness(site: number, sites: number[]): number {
    const { points } = this;
    const nearest = Math.sqrt(squaredDistance(points, site, points, sites[0]));
    return nearest === 0 ? 1 : Math.max(1, (EXTENT_PER_RADIUS * nearest) / extent(pickPoints(points, sites)));
  }
}

export function outlierWarnings({ found, valueName, lines }: Outliers): string[] {
  if (found.length === 0) return [];
  const rows = found.map(({ row }) => row);
  const values = [
    ...new Set(found.map(({ value }) => (Math.abs(value) < 1e9 ? String(value) : rounded(value)))),
  ];
  const examples = values.slice(0, VALUES_SHOWN).join(", ") + (values.length > VALUES_SHOWN ? ", …" : "");
  const [is, it] = found.length === 1 ? ["is a gross outlier", "it"] : ["are gross outliers", "them"];
  return [
    `${counted(found.length, "value")} of "${valueName}" ${is}, far from the observations round ${it}: ${examples} ` +
      `(${nameRows(rows, lines)}). No row was left out, so the fit may be distorted. Correct or remove any mistakes, ` +
      `name a code for missing values with ${optionName("missing")}, use ${optionName("likelihood", "student")}, or for skewed data use ${optionName("transform")}.`,
  ];
}
