// Assertions and seeded data that many tests share.
import * as assert from "uvu/assert";

export function near(actual, expected, tolerance, label = "value") {
  assert.ok(
    Math.abs(actual - expected) <= tolerance,
    `${label}: ${actual} is not within ${tolerance} of ${expected}`,
  );
}

export const nearRelative = (actual, expected, share, label) =>
  near(actual, expected, share * Math.abs(expected), label);

export function allNear(actual, expected, tolerance, label = "values") {
  assert.is(actual.length, expected.length, `${label}: length`);
  for (let i = 0; i < actual.length; i++) near(actual[i], expected[i], tolerance, `${label}[${i}]`);
}

export function within(value, low, high, label = "value") {
  assert.ok(value >= low && value <= high, `${label}: ${value} is not from ${low} to ${high}`);
}

/** The InputError that a call is refused with. */
export async function refusal(call, pattern) {
  const error = await Promise.resolve()
    .then(call)
    .then(
      () => undefined,
      (thrown) => thrown,
    );
  assert.is(error?.name, "InputError", `expected an InputError, and got ${error?.stack ?? "none"}`);
  assert.match(error.message, pattern);
  return error;
}

export const range = (count) => Array.from({ length: count }, (_, i) => i);
export const mean = (values) => Array.from(values).reduce((a, b) => a + b, 0) / values.length;
export const take = (columns, rows) =>
  Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, rows.map((row) => column[row])]));

/** A generator of its own (Mulberry32), so that no test leans on the one under test. */
export function seeded(seed) {
  const uniform = () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let bits = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), 61 | bits);
    return (((bits ^ (bits >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

/** Sites in the unit square, with a smooth field and noise. */
export function scatter(count, seed = 1, noise = 0.1) {
  const { uniform, normal } = seeded(seed);
  const [x, y] = [range(count).map(uniform), range(count).map(uniform)];
  return { x, y, value: x.map((_, i) => Math.sin(5 * x[i]) * Math.cos(4 * y[i]) + noise * normal()) };
}

export const line = (...coordinates) => ({ type: "LineString", coordinates });
export const polygon = (...rings) => ({
  type: "Polygon",
  coordinates: rings.map((ring) => [...ring, ring[0]]),
});
export const corners = (left, bottom, right, top) => [
  [left, bottom],
  [right, bottom],
  [right, top],
  [left, top],
];
export const box = (...sides) => polygon(corners(...sides));

/** Ranges are `ratio` times as long at `degrees` as across that. */
export function stretch({ x, y }, ratio, degrees) {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return {
    x: x.map((_, i) => (cos * x[i] + sin * y[i]) / Math.sqrt(ratio)),
    y: x.map((_, i) => (cos * y[i] - sin * x[i]) * Math.sqrt(ratio)),
  };
}
