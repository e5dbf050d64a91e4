// The dense Gaussian process, written plainly and sharing nothing with the library.
import { range } from "./check.ts";

/** Closed forms, by the paper's x = phi × distance. */
export const CORRELATIONS = {
  0.5: (x) => Math.exp(-x),
  1.5: (x) => (1 + x) * Math.exp(-x),
  2.5: (x) => (1 + x + (x * x) / 3) * Math.exp(-x),
  spherical: (x) => (x < 1 ? 1 - 1.5 * x + 0.5 * x ** 3 : 0),
  gaussian: (x) => Math.exp(-x * x),
};

/** The integral of exp(−x·cosh t)·cosh(nu·t) over positive t, for which the trapezium rule converges fast. */
export const besselK = (nu, x) =>
  range(200).reduce(
    (sum, k) => sum + ((k ? 1 : 0.5) * Math.exp(-x * Math.cosh(k / 10)) * Math.cosh((nu * k) / 10)) / 10,
    0,
  );

export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

export function between(a, b, { nu, phi, sigma2 = 1 }) {
  return a.x.map((_, i) =>
    b.x.map((_, j) => sigma2 * CORRELATIONS[nu](phi * Math.hypot(a.x[i] - b.x[j], a.y[i] - b.y[j]))),
  );
}

export const withNugget = (matrix, tau2) =>
  matrix.map((row, i) => row.map((value, j) => value + (i === j ? tau2 : 0)));

export function factor(matrix) {
  const lower = matrix.map((row) => row.map(() => 0));
  for (let i = 0; i < matrix.length; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = matrix[i][j];
      for (let k = 0; k < j; k++) sum -= lower[i][k] * lower[j][k];
      lower[i][j] = i === j ? Math.sqrt(sum) : sum / lower[j][j];
    }
  }
  const solve = (vector) => {
    const z = [...vector];
    for (let i = 0; i < z.length; i++) {
      for (let k = 0; k < i; k++) z[i] -= lower[i][k] * z[k];
      z[i] /= lower[i][i];
    }
    for (let i = z.length - 1; i >= 0; i--) {
      for (let k = i + 1; k < z.length; k++) z[i] -= lower[k][i] * z[k];
      z[i] /= lower[i][i];
    }
    return z;
  };
  return { lower, solve, logDeterminant: 2 * lower.reduce((sum, row, i) => sum + Math.log(row[i]), 0) };
}

export function logDensity(matrix, values) {
  const { solve, logDeterminant } = factor(matrix);
  return -0.5 * (values.length * Math.log(2 * Math.PI) + logDeterminant + dot(values, solve(values)));
}

/** Generalised least squares under a covariance matrix, and universal kriging with it. */
export function gls(matrix, regressors, values) {
  const whole = factor(matrix);
  const solved = regressors.map(whole.solve);
  const gram = factor(regressors.map((a) => solved.map((b) => dot(a, b))));
  const beta = gram.solve(solved.map((column) => dot(column, values)));
  const residual = values.map(
    (value, i) =>
      value -
      dot(
        beta,
        regressors.map((column) => column[i]),
      ),
  );
  const weights = whole.solve(residual);
  const krige = (cross, own, row) => {
    const left = row.map((value, j) => value - dot(solved[j], cross));
    const variance = own - dot(cross, whole.solve(cross)) + dot(left, gram.solve(left));
    return { mean: dot(row, beta) + dot(cross, weights), variance };
  };
  const betaVariance = range(beta.length).map((j) => gram.solve(beta.map((_, i) => Number(i === j)))[j]);
  return {
    beta,
    betaVariance,
    squares: dot(residual, weights),
    logK: whole.logDeterminant,
    logGram: gram.logDeterminant,
    krige,
  };
}

/** The covariance matrix that a graph implies, built up site by site. */
export function implied(base, { order, reference }) {
  const matrix = base.map((row) => row.map(() => 0));
  order.forEach((i, rank) => {
    const set = reference[i];
    const cross = set.map((j) => base[i][j]);
    const weights = factor(set.map((a) => set.map((b) => base[a][b]))).solve(cross);
    for (const j of order.slice(0, rank))
      matrix[i][j] = matrix[j][i] = dot(
        weights,
        set.map((k) => matrix[k][j]),
      );
    matrix[i][i] =
      base[i][i] -
      dot(weights, cross) +
      dot(
        weights,
        set.map((k) => matrix[k][i]),
      );
  });
  return matrix;
}
