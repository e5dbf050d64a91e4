// Eigenvectors of a small symmetric matrix, by Jacobi's rotations.

const MAX_SWEEPS = 12;

/** `vectors[k]` has the eigenvalue `values[k]`. The matrix is given by rows, and is overwritten. */
export function symmetricEigen(matrix: number[][]): { values: number[]; vectors: number[][] } {
  const size = matrix.length;
  const vectors = matrix.map((row, i) => row.map((_, j) => Number(i === j)));
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    for (let i = 0; i < size; i++) {
      for (let j = i + 1; j < size; j++) {
        const isDiagonal =
          Math.abs(matrix[i][j]) <= 1e-12 * (Math.abs(matrix[i][i]) + Math.abs(matrix[j][j]));
        if (sweep > 0 && isDiagonal) continue;
        rotated = true;
        const angle = 0.5 * Math.atan2(2 * matrix[i][j], matrix[i][i] - matrix[j][j]);
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        const rotate = (a: number, b: number): [number, number] => [cos * a + sin * b, cos * b - sin * a];
        for (let k = 0; k < size; k++) {
          [vectors[i][k], vectors[j][k]] = rotate(vectors[i][k], vectors[j][k]);
          [matrix[i][k], matrix[j][k]] = rotate(matrix[i][k], matrix[j][k]);
        }
        for (const row of matrix) [row[i], row[j]] = rotate(row[i], row[j]);
      }
    }
  }
  return { values: matrix.map((row, i) => row[i]), vectors };
}
