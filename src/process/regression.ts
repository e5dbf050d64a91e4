// The regression in standard form. The regressors are made orthogonal and the response is replaced by its scaled
// least-squares residual, so that no unit or offset of the caller's costs precision. With a flat prior on beta,
// nothing else changes.
import { InputError } from "../errors.js";
import type { Run } from "../kernels/run.js";
import { addTo, dot, solveLower, solveUpper, triangle } from "../numerics/dense.js";

/** X = Q·Rᵀ, and y = Q·offset + scale·residual. The columns of Q, and the residual, have a mean square of 1. */
export interface Basis {
  /** R, a lower triangle. */
  root: Float64Array;
  offset: Float64Array;
  scale: number;
}

export interface Regression extends Basis {
  regressors: Float64Array[];
  residual: Float64Array;
}

/** What is left of a column, as a share of its spread, when it is a combination of earlier ones. */
const COLLINEAR = 1e-7;
/** Its spread, as a share of its size, when it is constant. */
const CONSTANT = 1e-14;

/** `columns` starts with the intercept; `names` has one name for each, and then the response's. */
export async function standardize(
  run: Run,
  columns: Float64Array[],
  response: Float64Array,
  names: string[],
): Promise<Regression> {
  const p = columns.length;
  const n = response.length;
  const root = new Float64Array(triangle(p + 1));
  const size = (column: Float64Array): number => Math.sqrt(dot(column, column) / n);
  const done: Float64Array[] = [];

  for (const [i, given] of [...columns, response].entries()) {
    const column = given.slice();
    let spread = 0;
    // Gram and Schmidt, twice over for the sake of rounding.
    for (let j = 0; j < i; j++) {
      for (let pass = 0; pass < 2; pass++) root[triangle(i, j)] += project(column, done[j]);
      if (j === 0) spread = size(column);
      await run.yield();
    }
    const left = size(column);
    const what = i === p ? "response" : "covariate";
    if (i > 0 && spread <= CONSTANT * size(given)) {
      const why = i === p ? "there is no field to fit" : "it cannot be reported from the intercept";
      throw new InputError(
        `The ${what} "${names[i]}" is constant (${given[0]} in every row used), so ${why}.`,
      );
    }
    if (i > 0 && left <= COLLINEAR * spread) {
      const weights = solveUpper(root, root.slice(triangle(i), triangle(i, i)));
      const others = names
        .slice(0, i)
        .filter((_, j) => j > 0 && Math.abs(weights[j]) * root[triangle(j, j)] > 1e-6 * spread);
      const list = others.map((name) => `"${name}"`).join(", ");
      throw new InputError(`The ${what} "${names[i]}" is collinear with ${list}. Leave one of them out.`);
    }
    root[triangle(i, i)] = left;
    for (let row = 0; row < n; row++) column[row] /= left;
    done.push(column);
  }

  return {
    root: root.slice(0, triangle(p)),
    offset: root.slice(triangle(p), triangle(p, p)),
    scale: root[triangle(p, p)],
    regressors: done.slice(0, p),
    residual: done[p],
  };
}

/** Takes from `column` its part along `unit`, and returns how much that was. */
function project(column: Float64Array, unit: Float64Array): number {
  const share = dot(column, unit) / column.length;
  addTo(column, unit, -share);
  return share;
}

/** Replaces a row of X by the row of Q that it stands for. */
export function toStandard({ root }: Basis, row: Float64Array): Float64Array {
  return solveLower(root, row);
}

/** The caller's beta, from coefficients of the standard form. */
export function toBeta({ root, offset, scale }: Basis, coefficients: ArrayLike<number>): Float64Array {
  return solveUpper(
    root,
    offset.map((value, j) => value + scale * coefficients[j]),
  );
}
