// A likelihood in two coordinates near its mode, from polynomials through its sufficient statistics. Many sites make
// the posterior narrow, and the statistics are smooth across it, so a few evaluations stand in for all those of a grid.
import type { MarginalLikelihood } from "../../likelihood/marginal.js";
import { addTo, cholesky, dot, solveLower, solveUpper } from "../../numerics/dense.js";
import { covarianceAt, ridgeSlopes, type Mode } from "../optimize/mode.js";

/** A place is given along the ridge and across it. Each is 1 at this many standard deviations. */
const REACH = 3;
/** Along the ridge the polynomials are checked up to here. A row further out is corrected by one evaluation of its own. */
const CHECKED_ALONG = 1.3;
/** Beyond these places they are not used. */
const [MAX_ALONG, MAX_ACROSS] = [2, 1.8];
/** A posterior that reaches further than this, in the ridge's scale or across it, is too wide for them. */
const MAX_REACH = 0.6;
/** For each power of the place across the ridge, the number of powers of that along it. */
const POWERS = [6, 5, 4, 2];
/** As many places as terms. Those of a row differ only in the nugget, and so share their correlations. */
const ROWS: [along: number, across: number[]][] = [
  [-0.2, [-0.85, -0.3, 0.3, 0.85]],
  [0.2, [-0.85, -0.3, 0.3, 0.85]],
  [-0.6, [-0.6, 0, 0.6]],
  [0.6, [-0.6, 0, 0.6]],
  [-1, [-0.3, 0.3]],
  [1, [0]],
];
/** Places that are left out of the fit, to measure its error where that is largest. */
const CHECKS = [
  [CHECKED_ALONG - 0.01, -0.45],
  [0.01 - CHECKED_ALONG, 0.45],
];

/** The likelihood itself where it offers no interpolation, or that errs by more than its tolerance. */
export async function interpolated<Conditional>(
  likelihood: MarginalLikelihood<Conditional>,
  { peak, axes }: Mode<Conditional>,
): Promise<MarginalLikelihood<Conditional>> {
  const { space, interpolation, siteCount, criterion } = likelihood;
  if (!interpolation) return likelihood;
  const [firstVariance, covariance, secondVariance] = covarianceAt(axes);
  const [first, second] = peak.free;
  const [reach, width] = [firstVariance, secondVariance - covariance ** 2 / firstVariance].map(
    (variance) => REACH * Math.sqrt(variance),
  );
  const slope = ridgeSlopes(space, peak.free, axes)[1];
  const [low, center, high] = [first - reach, first, first + reach].map((value) => space.ridgeScale(value));
  if (!(Math.max((high - low) / 2, width) < MAX_REACH)) return likelihood;
  const onRidge = (value: number): number => second + slope * (space.ridgeScale(value) - center);
  // The statistics are smooth in the ridge's scale, which the first coordinate may squeeze against a bound.
  const alongOf = (value: number): number => (2 * space.ridgeScale(value) - low - high) / (high - low);
  const freeAt = (along: number, across: number): Float64Array => {
    let value = first;
    for (let step = reach; step > 1e-4 * reach; step /= 2) value += alongOf(value) < along ? step : -step;
    return Float64Array.of(value, onRidge(value) + width * across);
  };
  const placeOf = (free: Float64Array): number[] => [alongOf(free[0]), (free[1] - onRidge(free[0])) / width];
  const termsOf = ([along, across]: number[]): number[] =>
    POWERS.flatMap((count, j) => Array.from({ length: count }, (_, i) => along ** i * across ** j));

  const points = ROWS.flatMap(([along, row]) => row.map((across) => freeAt(along, across)));
  const checks = CHECKS.map(([along, across]) => freeAt(along, across));
  await likelihood.expect?.([...points, ...checks]);
  const values: Float64Array[] = [];
  for (const free of points) values.push(await interpolation.statisticsAt(free));
  // Differences from the first keep the digits of large sums.
  const origin = values[0].slice();
  for (const one of values) addTo(one, origin, -1);
  const terms = points.map((free) => termsOf(placeOf(free)));
  const products = terms.flatMap((a, i) => terms.slice(0, i + 1).map((b) => dot(a, b)));
  const root = cholesky(Float64Array.from(products), terms.length);

  const approximate = (free: Float64Array): Float64Array => {
    const own = termsOf(placeOf(free));
    const weights = solveUpper(
      root,
      solveLower(
        root,
        Float64Array.from(terms, (other) => dot(other, own)),
      ),
    );
    const statistics = origin.slice();
    values.forEach((one, k) => addTo(statistics, one, weights[k]));
    return statistics;
  };
  for (const check of checks) {
    const error =
      interpolation.evaluate(check, approximate(check)).logDensity -
      (await likelihood.evaluate(check)).logDensity;
    if (!(Math.abs(error) < interpolation.tolerance)) return likelihood;
  }
  const corrections = new Map<number, Float64Array>();
  const evaluate: (typeof likelihood)["evaluate"] = async (free) => {
    const [along, across] = placeOf(free).map(Math.abs);
    if (!(along <= MAX_ALONG && across <= MAX_ACROSS)) return likelihood.evaluate(free);
    const statistics = approximate(free);
    if (along > CHECKED_ALONG) {
      let correction = corrections.get(free[0]);
      if (!correction) {
        corrections.set(free[0], (correction = await interpolation.statisticsAt(free)));
        addTo(correction, statistics, -1);
      }
      addTo(statistics, correction, 1);
    }
    return interpolation.evaluate(free, statistics);
  };
  return { space, siteCount, criterion, thinning: 1, evaluate };
}
