// The gamma function, and the distribution functions of the gamma and the beta. Those are good to about 1e-9.
import { normal } from "./student.js";

const PRECISION = 1e-10;
const TINY = 1e-300;
/** Past this shape the series take thousands of terms, and Wilson and Hilferty's cube root is good to 1e-7. */
const LARGE_SHAPE = 1e5;

/** By Stirling's series, after moving the argument up to 10. */
export function logGamma(x: number): number {
  let product = 1;
  for (; x < 10; x++) product *= x;
  const r = 1 / (x * x);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product);
}

export const logistic = (x: number): number => 1 / (1 + Math.exp(-x));

/** P(G ≤ x) for G ~ Gamma(shape) with a scale of 1. A caller that has log Γ(shape) at hand may pass it. */
export function gammaCdf(shape: number, x: number, logGammaOfShape = logGamma(shape)): number {
  if (!(x > 0 && x < Infinity)) return x > 0 ? 1 : 0;
  if (shape > LARGE_SHAPE)
    return normal().cdf(3 * Math.sqrt(shape) * (Math.cbrt(x / shape) - 1 + 1 / (9 * shape)));
  const front = Math.exp(shape * Math.log(x) - x - logGammaOfShape);
  if (front < 1e-16) return x < shape ? 0 : 1;
  if (x < shape + 4) {
    let sum = 1 / shape;
    for (let term = sum, k = 1; term > PRECISION * sum; k++) sum += term *= x / (shape + k);
    return Math.min(1, front * sum);
  }
  // Legendre's continued fraction, by Lentz's method.
  let denominator = x + 1 - shape;
  let c = 1 / TINY;
  let d = 1 / denominator;
  let fraction = d;
  for (let k = 1, change = 0; Math.abs(change - 1) > PRECISION; k++) {
    const numerator = k * (shape - k);
    denominator += 2;
    d = 1 / (denominator + numerator * d || TINY);
    c = denominator + numerator / c || TINY;
    fraction *= change = c * d;
  }
  return 1 - front * fraction;
}

/** P(B ≤ logistic(logit)) for B ~ Beta(a, b). The logit keeps both tails precise. */
export function betaCdf(a: number, b: number, logit: number): number {
  const x = logistic(logit);
  const isUpper = x > (a + 1) / (a + b + 2);
  return isUpper ? 1 - betaLowerTail(b, a, logistic(-logit), x) : betaLowerTail(a, b, x, logistic(-logit));
}

function betaLowerTail(a: number, b: number, x: number, complement: number): number {
  const front = Math.exp(
    a * Math.log(x) + b * Math.log(complement) + logGamma(a + b) - logGamma(a) - logGamma(b),
  );
  if (!(front > 1e-18)) return 0;
  let c = 1;
  let d = 1 / (1 - ((a + b) * x) / (a + 1) || TINY);
  let fraction = d;
  for (let step = 2, change = 0; step % 2 === 1 || Math.abs(change - 1) > PRECISION; step++) {
    const k = step >> 1;
    const numerator =
      (x * (step % 2 === 0 ? k * (b - k) : -(a + k) * (a + b + k))) / ((a + step - 1) * (a + step));
    d = 1 / (1 + numerator * d || TINY);
    c = 1 + numerator / c || TINY;
    fraction *= change = c * d;
  }
  return (front * fraction) / a;
}
