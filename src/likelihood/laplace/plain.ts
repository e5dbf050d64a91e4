// The generalised linear model with no field. It starts the search, shows separation, and is what a field has to beat.
import { addTo, cholesky, dot, solveLower, solveUpper, triangle } from "../../numerics/dense.js";
import type { Distribution } from "../families/family.js";
import { linearPredictor, PointObjective, type ResponseData } from "./response.js";

const MAX_STEPS = 200;
const TOLERANCE = 1e-9;

export interface PlainFit {
  coefficients: Float64Array;
  /** The Cholesky factor of their precision. */
  root: Float64Array;
  /** The log likelihood less its constant, plus the log prior. */
  objective: number;
}

/** Adds a prior precision to the diagonal of a lower triangle, and factorises its first `size` rows. */
export function rootWithPrior(products: Float64Array, size: number, priorPrecision: number): Float64Array {
  const matrix = products.slice(0, triangle(size));
  for (let j = 0; j < size; j++) matrix[triangle(j, j)] += priorPrecision;
  return cholesky(matrix, size);
}

/** Each coefficient has a normal prior about 0, with the given precision. */
export function fitPlain(
  data: ResponseData,
  distribution: Distribution,
  priorPrecision: number,
  start: Float64Array = new Float64Array(data.regressors.length),
): PlainFit {
  const { regressors, offsets } = data;
  const p = regressors.length;
  const [eta, slopes, weights, weighted] = [0, 1, 2, 3].map(() => new Float64Array(offsets.length));
  const likelihood = new PointObjective(data, distribution);
  const objectiveAt = (at: Float64Array): number =>
    likelihood.evaluate(linearPredictor(regressors, at, offsets, eta), slopes, weights) -
    0.5 * priorPrecision * dot(at, at);

  const fit: PlainFit = { coefficients: start, root: new Float64Array(), objective: objectiveAt(start) };
  for (let step = 0; step < MAX_STEPS; step++) {
    const products = new Float64Array(triangle(p));
    regressors.forEach((column, j) => {
      for (let i = 0; i < column.length; i++) weighted[i] = weights[i] * column[i];
      for (let k = 0; k <= j; k++) products[triangle(j, k)] = dot(weighted, regressors[k]);
    });
    fit.root = rootWithPrior(products, p, priorPrecision);
    const change = fit.coefficients.map((value, j) => dot(regressors[j], slopes) - priorPrecision * value);
    if (!(dot(solveLower(fit.root, change), change) > TOLERANCE)) break;
    solveUpper(fit.root, change);
    const before = fit.coefficients;
    for (let share = 1; fit.coefficients === before; share /= 2) {
      if (share < 1e-12) return fit;
      const next = before.slice();
      addTo(next, change, share);
      const objective = objectiveAt(next);
      if (objective > fit.objective) [fit.coefficients, fit.objective] = [next, objective];
    }
  }
  return fit;
}

/**
 * The precision of each coefficient of the standard form. The weak one has a standard deviation of 10 on the scale of
 * the link, and the one for separated data of 2.5 (Gelman and others 2008).
 */
const PRIOR_PRECISIONS = { flat: 1e-7, weak: 0.01, separated: 0.16 };
/** A coefficient's variance is past this only when nothing but the flat prior bounds it. */
const SEPARATED_VARIANCE = 1e3;

/** The coefficients to start from, and their prior. */
export function startingFit(
  data: ResponseData,
  isBayesian: boolean,
): { coefficients: Float64Array; priorPrecision: number; isSeparated: boolean } {
  const { family, meanResponse } = data;
  const typical = Float64Array.from(family.parameters, ({ priorMean }) => priorMean);
  const distribution = family.at(family.constrain(typical, meanResponse));
  const { coefficients, root } = fitPlain(data, distribution, PRIOR_PRECISIONS.flat);
  if (family.link === "identity")
    return { coefficients, priorPrecision: PRIOR_PRECISIONS.flat, isSeparated: false };
  const isSeparated = coefficients.some((_, j) => {
    const contrast = solveLower(
      root,
      coefficients.map((_, k) => Number(k === j)),
    );
    return dot(contrast, contrast) > SEPARATED_VARIANCE;
  });
  const priorPrecision = PRIOR_PRECISIONS[isSeparated ? "separated" : isBayesian ? "weak" : "flat"];
  const start = isSeparated ? fitPlain(data, distribution, priorPrecision).coefficients : coefficients;
  return { coefficients: start, priorPrecision, isSeparated };
}
