// Scans of one array.

/** The least and the greatest value that is not NaN; Infinity and −Infinity if there is none. */
export function rangeOf(values: Float64Array): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

/** Every index at which a value stands, in order. */
export function indicesOf<T>(values: { indexOf(value: T, from: number): number }, value: T): number[] {
  const indices: number[] = [];
  for (let i = -1; (i = values.indexOf(value, i + 1)) >= 0;) indices.push(i);
  return indices;
}
