// The folds of a cross-validation.
import { counted, InputError } from "../../errors.js";
import { EARTH_RADIUS, wrapLongitude } from "../../geometry/surface.js";
import { Run } from "../../kernels/run.js";
import { Random } from "../../numerics/random.js";
import type { Selection } from "../input/columns.js";
import type { Sample } from "../input/observations.js";
import type { CrossValidateOptions } from "../types.js";

/** Rows, or whole blocks of them, are dealt at random, each to the fold that has fewest so far. */
export async function foldsOf(
  selection: Selection,
  rows: number[],
  options: CrossValidateOptions,
): Promise<number[][]> {
  const { blocks, seed = 1 } = options;
  const units = blocks === undefined ? rows.map((row) => [row]) : blocksOf(selection, new Set(rows), blocks);
  const { folds: wanted = Math.min(10, units.length) } = options;
  if (units.length < Math.max(2, wanted)) {
    const advice = blocks === undefined ? "Ask for fewer folds." : "Ask for smaller blocks, or fewer folds.";
    throw new InputError(
      `${counted(units.length, blocks === undefined ? "observation" : "block")} cannot make ${Math.max(2, wanted)} folds. ${advice}`,
    );
  }
  const folds = Array.from({ length: wanted }, (): number[] => []);
  for (const unit of await Run.of(options, async (run) => new Random(run, seed).shuffle(units))) {
    const smallest = folds.reduce((a, b) => (b.length < a.length ? b : a));
    for (const row of unit) smallest.push(row);
  }
  return folds;
}

/** Squares from the lowest corner of the data; on the sphere, bands of latitude cut into lengths of that side. */
function blocksOf({ surface, x, y, rows }: Selection, usable: Set<number>, side: number): number[][] {
  const [left, bottom] = [x, y].map((values) => values.reduce((a, b) => Math.min(a, b)));
  const perDegree = surface === "sphere" ? (EARTH_RADIUS * Math.PI) / 180 : 1;
  const blocks = new Map<string, number[]>();
  rows.forEach((row, i) => {
    if (!usable.has(row)) return;
    const band = Math.floor(((y[i] - bottom) * perDegree) / side);
    const latitude = Math.min(90, bottom + ((band + 0.5) * side) / perDegree);
    const along =
      surface === "plane"
        ? x[i] - left
        : (wrapLongitude(x[i]) + 180) * perDegree * Math.cos((latitude * Math.PI) / 180);
    const key = `${band} ${Math.floor(along / side)}`;
    if (!blocks.get(key)?.push(row)) blocks.set(key, [row]);
  });
  return [...blocks.values()];
}

/** Whether a row has only levels that the training rows have too. */
export function knownLevels({ covariates }: Sample, train: number[]): (row: number) => boolean {
  const factors = covariates
    .filter(({ levels }) => levels)
    .map(({ values }) => ({ values, seen: new Set(train.map((row) => values[row])) }));
  return (row) => factors.every(({ values, seen }) => seen.has(values[row]));
}
