// The few pairs of normal scores over which predictions integrate a grid. Each costs a factorisation at every
// target, and the more observations there are, the less a prediction changes across the posterior.
import type { MarginalLikelihood } from "../../likelihood/marginal.js";
import { FEW_SITES, MANY_SITES } from "./grid.js";

interface ScorePair {
  first: number;
  second: number;
  weight: number;
}

/** Gauss–Hermite rules for a standard normal: the scores that are not negative, and their weights. */
const GAUSS_HERMITE = {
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

function rule(size: keyof typeof GAUSS_HERMITE): number[][] {
  return GAUSS_HERMITE[size].flatMap(([score, weight]) =>
    (score === 0 ? [0] : [-score, score]).map((at) => [at, weight]),
  );
}

/** With `isBrief`, five nodes at most. */
export function cubature({ siteCount, space }: MarginalLikelihood<unknown>, isBrief = false): ScorePair[] {
  const size = siteCount < FEW_SITES && !isBrief ? 5 : siteCount < MANY_SITES ? 3 : 2;
  const [firsts, seconds] = space.coordinates.map(({ isInert }) => rule(isInert ? 1 : size));
  const product = firsts.flatMap(([first, a]) =>
    seconds.map(([second, b]) => ({ first, second, weight: a * b })),
  );
  if (product.length !== 9) return product;
  // Five of the nine nodes, in a cross, have the same marginal moments as all nine.
  const cross = product.filter(({ first, second }) => first === 0 || second === 0);
  return cross.map((node) => ({ ...node, weight: node.first === node.second ? 1 / 3 : 1 / 6 }));
}
