// Under a log link an expectation is exp(mean + variance / 2), so where the variance is large it rests on a far tail that
// the data hardly show. Real densities often level off, and expectations and totals are then too high. This checks the
// total of held-out predictions against that of the observations, and benchmarks to it if chance cannot explain the gap.
import type { Run } from "../../kernels/run.js";
import { Random } from "../../numerics/random.js";
import type { LaplaceApproximation, LaplaceNode } from "./likelihood.js";
import { moveToMean, predictorSds } from "./refine.js";

export interface Benchmark {
  /** Each linear predictor is lowered by this multiple of its variance. */
  shift: number;
  /** The total of the held-out predictions over that of the observations, before the shift. */
  ratio: number;
  /** Whether the observed total is too low for chance. */
  isSupported: boolean;
}

const FOLDS = 10;
/** Folds are fitted until this many observations have been held out. */
const ENOUGH_HELD_OUT = 2500;
const [REPLICATES, LEVEL] = [400, 0.025];
/** With this shift an expectation is the median. */
const MAX_SHIFT = 0.5;

/** The covariance stays that of `node`. Undefined unless the held-out total is the higher. */
export async function benchmark(
  run: Run,
  approximation: LaplaceApproximation,
  node: LaplaceNode,
): Promise<Benchmark | undefined> {
  const { search, data } = approximation;
  const { values, siteOf } = data;
  const held: { center: number; sd: number }[] = [];
  let observed = 0;
  for (let fold = 0; fold < FOLDS && held.length < ENOUGH_HELD_OUT; fold++) {
    const isHeld = (i: number): boolean => siteOf[i] % FOLDS === fold;
    await moveToMean(approximation, node, isHeld);
    const sds = await predictorSds(search, siteOf);
    for (let i = 0; i < values.length; i++) {
      if (!isHeld(i)) continue;
      held.push({ center: search.eta[i], sd: sds[i] });
      observed += values[i];
    }
  }

  const totalAt = (shift: number): number =>
    held.reduce((sum, { center, sd }) => sum + Math.exp(center + (0.5 - shift) * sd * sd), 0);
  const ratio = totalAt(0) / observed;
  if (!(ratio > 1 && ratio < Infinity)) return undefined;
  let shift = 0;
  for (let step = MAX_SHIFT / 2; step > 1e-4; step /= 2) if (totalAt(shift + step) > observed) shift += step;

  const [random, distribution] = [new Random(run, 1), data.family.at(node.familyValues ?? [])];
  let lower = 0;
  for (let k = 0; k < REPLICATES && lower < LEVEL * REPLICATES; k++) {
    let total = 0;
    for (const { center, sd } of held) total += distribution.draw(center + sd * random.normal(), 1, random);
    lower += Number(total <= observed);
    await run.yield();
  }
  return { shift, ratio, isSupported: lower < LEVEL * REPLICATES };
}
