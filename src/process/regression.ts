// The regression in standard form. The regressors are made orthogonal and the response is replaced by its scaled
// least-squares residual, so that precision does not depend on the caller's units or offsets. With a flat prior on
// beta, the posterior is unchanged.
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

/** A column is collinear with the earlier ones when its residual sd is below this share of its own sd. */
const COLLINEARITY_TOLERANCE = 1e-7;
/** A column is constant when its sd is below this share of its root mean square. */
const CONSTANCY_TOLERANCE = 1e-14;

/** `columns` starts with the intercept; `names` has one name for each, and then the response's. With no response, the offset and the scale are 0. */
export async function standardize(
  run: Run,
  columns: Float64Array[],
  response: Float64Array | undefined,
  names: string[],
): Promise<Regression> {
  const p = columns.length;
  const n = columns[0].length;
  const root = new Float64Array(triangle(p + 1));
  const rootMeanSquare = (column: Float64Array): number => Math.sqrt(dot(column, column) / n);
  const orthonormal: Float64Array[] = [];

  for (const [i, given] of (response ? [...columns, response] : columns).entries()) {
    const column = given.slice();
    let sd = 0;
    // Gram–Schmidt orthogonalisation. A second pass removes the rounding error of the first.
    for (let j = 0; j < i; j++) {
      for (let pass = 0; pass < 2; pass++) root[triangle(i, j)] += project(column, orthonormal[j]);
      if (j === 0) sd = rootMeanSquare(column);
      await run.yield();
    }
    const residualSd = rootMeanSquare(column);
    const what = i === p ? "response" : "covariate";
    if (i > 0 && sd <= CONSTANCY_TOLERANCE * rootMeanSquare(given)) {
      const why = i === p ? "there is no field to fit" : "it cannot be distinguished from the intercept";
      throw new InputError(
        `The ${what} "${names[i]}" is constant (${given[0]} in every row used), so ${why}.`,
      );
    }
    if (i > 0 && residualSd <= COLLINEARITY_TOLERANCE * sd) {
      const weights = solveUpper(root, root.slice(triangle(i), triangle(i, i)));
      const others = names
        .slice(0, i)
        .filter((_, j) => j > 0 && Math.abs(weights[j]) * root[triangle(j, j)] > 1e-6 * sd);
      const list = others.map((name) => `"${name}"`).join(", ");
      throw new InputError(`The ${what} "${names[i]}" is collinear with ${list}. Leave one of them out.`);
    }
    root[triangle(i, i)] = residualSd;
    orthonormal.push(divide(column, residualSd));
  }

  return {
    root: root.slice(0, triangle(p)),
    offset: root.slice(triangle(p), triangle(p, p)),
    scale: root[triangle(p, p)],
    regressors: orthonormal.slice(0, p),
    residual: orthonormal[p] ?? new Float64Array(),
  };
}

function divide(column: Float64Array, divisor: number): Float64Array {
  for (let row = 0; row < column.length; row++) column[row] /= divisor;
  return column;
}

/** Subtracts from `column` its projection on `unit`, and returns the coefficient. */
function project(column: Float64Array, unit: Float64Array): number {
  const coefficient = dot(column, unit) / column.length;
  addTo(column, unit, -coefficient);
  return coefficient;
}

/** Replaces a row of the design matrix X by the corresponding row of Q. */
export function toStandard({ root }: Basis, row: Float64Array): Float64Array {
  return solveLower(root, row);
}

/** The coefficients in the caller's units, from coefficients of the standard form. */
export function toBeta({ root, offset, scale }: Basis, coefficients: ArrayLike<number>): Float64Array {
  return solveUpper(
    root,
    offset.map((value, j) => value + scale * coefficients[j]),
  );
}
