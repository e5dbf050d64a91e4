// Seeded fields in space and time, made without the code under test.
import { range, seeded } from "./check.ts";
import { CORRELATIONS, dot, factor } from "./dense.ts";

export const TRUTH = { sigma2: 1, tau2: 0.02, phi: 5, timeRange: 6, lastingShare: 0.3, lastingRange: 0.4 };

/** The covariance matrix between two sets of sites, at nu = 0.5 or 1.5. */
export function inTime(a, b, { sigma2, phi, timeRange, lastingShare, lastingRange }, nu = 1.5) {
  const [reach, correlation] = [Math.sqrt(8 * nu), CORRELATIONS[nu]];
  return a.x.map((_, i) =>
    b.x.map((_, j) => {
      const d = Math.hypot(a.x[i] - b.x[j], a.y[i] - b.y[j]);
      const changing = correlation(Math.hypot(phi * d, (reach * (a.time[i] - b.time[j])) / timeRange));
      return (
        sigma2 * ((1 - lastingShare) * changing + lastingShare * correlation((reach * d) / lastingRange))
      );
    }),
  );
}

/** Stations in the unit square, each read at some irregular times. `field` is a draw under TRUTH, and `value` has its nugget. */
export function readings(stations, visits, seed = 1, span = 12) {
  const { uniform, normal } = seeded(seed);
  const [x, y] = [0, 1].map(() =>
    range(stations)
      .map(uniform)
      .flatMap((at) => range(visits).map(() => at)),
  );
  const sites = { x, y, time: x.map(() => span * uniform()) };
  const matrix = inTime(sites, sites, TRUTH);
  matrix.forEach((row, i) => (row[i] += 1e-9));
  const scores = x.map(normal);
  const field = factor(matrix).lower.map((row) => dot(row, scores));
  return { ...sites, field, value: field.map((w) => w + Math.sqrt(TRUTH.tau2) * normal()) };
}

export const dated = (geometry, start, end) => ({ type: "Feature", geometry, properties: { start, end } });
