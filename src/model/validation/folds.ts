// The folds of a cross-validation.
import { isMissing } from "../../checks.js";
import { counted, InputError, nameRows, optionName } from "../../errors.js";
import { EARTH_RADIUS, wrapLongitude } from "../../geometry/surface.js";
import { Run } from "../../kernels/run.js";
import { Random } from "../../numerics/random.js";
import type { Selection } from "../input/columns.js";
import type { Sample } from "../input/observations.js";
import { groupRows } from "../input/rows.js";
import { futureFolds, stationsOf, timesOf, unitsBy } from "./space-time.js";
import type { CrossValidateOptions, ValidationDesign } from "./types.js";

const UNITS = {
  rows: { noun: "observation", advice: "Ask for fewer folds." },
  blocks: { noun: "block", advice: "Ask for smaller blocks, or fewer folds." },
  groups: { noun: "group", advice: "Ask for no more folds than there are groups." },
  stations: { noun: "station", advice: "Ask for no more folds than there are places with observations." },
  times: { noun: "time", advice: "Ask for no more folds than there are distinct times." },
};

/**
 * Rows, or whole blocks, groups, stations or times, are dealt at random, each to the fold that has fewest rows so far.
 * A fold is predicted from all the others, unless it has a `past`.
 */
export async function foldsOf(
  selection: Selection,
  rows: number[],
  options: CrossValidateOptions,
): Promise<{ design: ValidationDesign; folds: number[][]; past?: number[][] }> {
  const { blocks, groups, leaveOut, seed = 1 } = options;
  if (leaveOut === "future") {
    const future = futureFolds(timesOf(selection, rows, leaveOut), options.folds);
    return { design: { heldOut: leaveOut, folds: future.folds.length }, ...future };
  }
  const heldOut = leaveOut ?? (groups ? "groups" : blocks ? "blocks" : "rows");
  const units = {
    rows: () => rows.map((row) => [row]),
    blocks: () => blocksOf(selection, new Set(rows), blocks ?? NaN),
    groups: () => groupsOf(selection, rows, groups ?? []),
    stations: () => stationsOf(selection, rows),
    times: () => timesOf(selection, rows, heldOut),
  }[heldOut]();
  const { folds: wanted = Math.min(10, units.length) } = options;
  if (units.length < Math.max(2, wanted)) {
    const { noun, advice } = UNITS[heldOut];
    throw new InputError(
      `${counted(units.length, noun)} cannot make ${Math.max(2, wanted)} folds. ${advice}`,
    );
  }
  const folds = Array.from({ length: wanted }, (): number[] => []);
  for (const unit of await Run.of(options, async (run) => new Random(run, seed).shuffle(units))) {
    const smallest = folds.reduce((a, b) => (b.length < a.length ? b : a));
    for (const row of unit) smallest.push(row);
  }
  return { design: { heldOut, folds: wanted, ...(blocks && { side: blocks }) }, folds };
}

/** The rows of each label. */
function groupsOf(
  selection: Selection,
  rows: number[],
  labels: NonNullable<CrossValidateOptions["groups"]>,
): number[][] {
  const unlabelled = rows.filter((row) => isMissing(labels[row]));
  if (unlabelled.length > 0) {
    throw new InputError(
      `${counted(unlabelled.length, "row has", "rows have")} no label for ${optionName("groups")} ` +
        `(${nameRows(unlabelled, selection.lines)}). Give each row its group.`,
      { rows: unlabelled, option: "groups" },
    );
  }
  return unitsBy(selection, rows, (i) => String(labels[selection.rows[i]]));
}

/** The rows in each square of a grid from the data's lower left corner. On the sphere, bands of latitude are cut into squares. */
function blocksOf({ surface, x, y, rows }: Selection, usable: Set<number>, side: number): number[][] {
  const [left, bottom] = [x, y].map((values) => values.reduce((a, b) => Math.min(a, b)));
  const perDegree = surface === "sphere" ? (EARTH_RADIUS * Math.PI) / 180 : 1;
  const blocks = groupRows(rows, (row, i) => {
    if (!usable.has(row)) return undefined;
    const band = Math.floor(((y[i] - bottom) * perDegree) / side);
    const latitude = Math.min(90, bottom + ((band + 0.5) * side) / perDegree);
    const along =
      surface === "plane"
        ? x[i] - left
        : (wrapLongitude(x[i]) + 180) * perDegree * Math.cos((latitude * Math.PI) / 180);
    return `${band} ${Math.floor(along / side)}`;
  });
  return [...blocks.values()];
}

/** Tests whether every categorical covariate of a row has a level that occurs in the training rows. */
export function knownLevels({ covariates }: Sample, train: number[]): (row: number) => boolean {
  const factors = covariates
    .filter(({ levels }) => levels)
    .map(({ values }) => ({ values, seen: new Set(train.map((row) => values[row])) }));
  return (row) => factors.every(({ values, seen }) => seen.has(values[row]));
}
