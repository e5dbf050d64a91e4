// The few pairs of normal scores over which predictions integrate phi and alpha. Each costs a factorisation at every
// target, and the more observations there are, the less a prediction changes across the posterior.
import { FEW, MANY } from "./grid.js";
import type { Prior } from "../../likelihood/priors.js";

interface Scores {
  first: number;
  second: number;
  weight: number;
}

/** Gauss–Hermite rules for a standard normal: the scores that are not negative, and their weights. */
const RULES = {
  1: [[0, 1]],
  2: [[1, 1 / 2]],
  3: [
    [0, 2 / 3],
    [Math.sqrt(3), 1 / 6],
  ],
  5: [
    [0, 8 / 15],
    [Math.sqrt(5 - Math.sqrt(10)), (7 + 2 * Math.sqrt(10)) / 60],
    [Math.sqrt(5 + Math.sqrt(10)), (7 - 2 * Math.sqrt(10)) / 60],
  ],
};

function rule(size: keyof typeof RULES): number[][] {
  return RULES[size].flatMap(([score, weight]) =>
    (score === 0 ? [0] : [-score, score]).map((at) => [at, weight]),
  );
}

export function cubature(observations: number, { phi, alpha }: Prior): Scores[] {
  const size = observations < FEW ? 5 : observations < MANY ? 3 : 2;
  const [firsts, seconds] = [phi, alpha].map((held) => rule(held === undefined ? size : 1));
  const product = firsts.flatMap(([first, a]) =>
    seconds.map(([second, b]) => ({ first, second, weight: a * b })),
  );
  if (product.length !== 9) return product;
  // The cross of five has the same margins as the square of nine.
  const cross = product.filter(({ first, second }) => first === 0 || second === 0);
  return cross.map((node) => ({ ...node, weight: node.first === node.second ? 1 / 3 : 1 / 6 }));
}
