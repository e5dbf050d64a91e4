// Which solver a latent system gets.
import { optionName } from "../../errors.js";
import { distance } from "../../geometry/surface.js";
import type { Run } from "../../kernels/run.js";
import { BandSolver, MAX_SMALL_WORK, narrowestBand } from "./band.js";
import { IterativeSolver } from "./iterative.js";
import { patternOf } from "./pattern.js";
import type { LatentSolver } from "./solver.js";
import type { LatentSystem } from "./system.js";

/** The exact solver always serves while its work is below this, or below this multiple of the work of forming P. */
export const EXACT_SOLVER = { maxWork: MAX_SMALL_WORK, maxWorkRatio: 3 };
/** In an order along a line, the incomplete factor of a smooth field is poor. The exact solver then serves up to this many times that work. */
const ALONG_A_LINE = 5000;
/** Sites on a plane give a band at least 2√n wide, so many cases need no measuring. */
const MIN_WORK_PER_PAIR = 4;
/** A band has at most this many entries, which take 24 bytes each at the peak. */
const MAX_BAND_ENTRIES = 6e7;
const MAX_DETERMINANT_ERROR = 5;
const SAMPLED_SITES = 64;

export async function solverFor(run: Run, system: LatentSystem): Promise<LatentSolver> {
  const { start } = system.matrix;
  let forming = 0;
  for (let row = 0; row < system.rows; row++) forming += (start[row + 1] - start[row]) ** 2;
  const maxWork = EXACT_SOLVER.maxWork * (isCoarseToFine(system) ? 1 : ALONG_A_LINE);
  const limit = Math.max(maxWork, EXACT_SOLVER.maxWorkRatio * forming);
  if (MIN_WORK_PER_PAIR * system.sites ** 2 < limit) {
    const band = narrowestBand(system);
    if (band.work < limit && band.widths.reduce((a, b) => a + b) < MAX_BAND_ENTRIES)
      return new BandSolver(run, system, band);
  }
  return new IterativeSolver(run, system, await patternOf(run, system));
}

/** Whether early sites are typically much farther from their first neighbours than late ones are. */
function isCoarseToFine({
  referenceSet: { order, sites },
  matrix: { start, columns },
}: LatentSystem): boolean {
  const [early, late] = [1 / 32, 1 / 2].map((share) => {
    const gaps = new Float64Array(SAMPLED_SITES).map((_, k) => {
      const site = order[Math.floor(order.length * share * (1 + k / SAMPLED_SITES))];
      return distance(
        sites.points,
        site,
        sites.points,
        columns[Math.min(start[site] + 1, start[site + 1] - 1)],
      );
    });
    return gaps.sort()[SAMPLED_SITES / 2];
  });
  return early > 2 * late;
}

/** To be called after an evaluation near the mode. */
export function solverWarnings({ determinantError }: LatentSolver): string[] {
  if (!(determinantError > MAX_DETERMINANT_ERROR)) return [];
  return [
    `The likelihood of this field is known only to about ±${Math.round(determinantError / 2)}, so the estimates of its covariance ` +
      `may be off. Use ${optionName("order", "maxmin")} with no reference set, or lower ${optionName("nu")}.`,
  ];
}
