// Small dense algebra, for regression coefficients. A triangular or symmetric matrix is stored as its lower
// triangle, by rows.

/** The index of an entry in that storage. `triangle(n)` is also the length of a matrix with n rows. */
export const triangle = (row: number, column = 0): number => (row * (row + 1)) / 2 + column;

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** target += factor·source. */
export function addTo(target: Float64Array, source: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

/** L with L·Lᵀ = A. A matrix that is not positive definite gives NaN. */
export function cholesky(matrix: Float64Array, size: number): Float64Array {
  const lower = matrix.slice(0, triangle(size));
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = lower[triangle(i, j)];
      for (let k = 0; k < j; k++) sum -= lower[triangle(i, k)] * lower[triangle(j, k)];
      lower[triangle(i, j)] = i === j ? Math.sqrt(sum) : sum / lower[triangle(j, j)];
    }
  }
  return lower;
}

/** The log determinant of the first `size` rows of a Cholesky factor L: half that of L·Lᵀ. */
export function logDeterminant(lower: Float64Array, size: number): number {
  let sum = 0;
  for (let i = 0; i < size; i++) sum += Math.log(lower[triangle(i, i)]);
  return sum;
}

/** Replaces `vector` by L⁻¹·vector. */
export function solveLower(lower: Float64Array, vector: Float64Array): Float64Array {
  for (let i = 0, at = 0; i < vector.length; i++) {
    let sum = vector[i];
    for (let k = 0; k < i; k++) sum -= lower[at++] * vector[k];
    vector[i] = sum / lower[at++];
  }
  return vector;
}

/** Replaces `vector` by L⁻ᵀ·vector. */
export function solveUpper(lower: Float64Array, vector: Float64Array): Float64Array {
  for (let i = vector.length - 1; i >= 0; i--) {
    let sum = vector[i];
    for (let k = i + 1; k < vector.length; k++) sum -= lower[triangle(k, i)] * vector[k];
    vector[i] = sum / lower[triangle(i, i)];
  }
  return vector;
}
