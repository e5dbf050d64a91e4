// A weighted sum over targets. Its posterior comes from joint draws, each of which is summed and then forgotten.
import { counted, InputError, nameRows, optionName, percent } from "../../errors.js";
import { spacingInSpace } from "../../graph/time/places.js";
import { meanOf, quantileOf, varianceOf } from "../../inference/mcmc/diagnostics.js";
import type { Run } from "../../kernels/run.js";
import { TAIL } from "../../numerics/mixture.js";
import { describeGeometry, DISTANCE, GEOMETRY_LENGTH } from "../../predict/situation.js";
import { distinctTimes } from "../input/times.js";
import type { Status, Targets, Total, TotalOptions } from "../types.js";
import { JointDraws } from "./draws.js";
import type { ModelState } from "./state.js";
import type { IndexedReference } from "./targets.js";
import { otherTimeWarnings, statusWarnings } from "./warnings.js";

const [DEFAULT_DRAWS, MIN_DRAWS] = [1000, 40];
/** A target is far when the nearest observation is this many times the spacing of the sites away. */
const FAR_SPACINGS = 5;
/** At most this share of the targets is "a few". They carry the total with this share of it, and this many times their share of the weight. */
const [FEW, CARRIED_SHARE, CARRIED_EXCESS] = [0.05, 0.25, 4];

export async function total(
  run: Run,
  state: ModelState,
  reference: IndexedReference,
  targets: Targets,
  options: TotalOptions,
): Promise<Total> {
  const { draws: count = DEFAULT_DRAWS, of = "mean", above } = options;
  if (count < MIN_DRAWS)
    throw new InputError(
      `The interval of a total needs at least ${MIN_DRAWS} ${optionName("draws")}; found ${count}.`,
      { option: "draws" },
    );
  const joint = await JointDraws.of(run, state, reference, targets, { ...options, of });
  const { targetSet, linked } = joint;
  const status = new Array<Status>(targetSet.selection.rowCount).fill("missing");
  const used: number[] = [];
  for (let i = 0; i < targetSet.count; i++) {
    status[targetSet.rowOf(i)] = targetSet.statusOf(i, linked.sets);
    if (!targetSet.isBlocked(i)) used.push(i);
  }
  const warnings = [
    ...statusWarnings(status, targets.lines),
    ...otherTimeWarnings(state.settings, targetSet.selection),
  ];
  if (used.length === 0) throw new InputError(["There are no targets to add up.", ...warnings].join(" "));

  const weights = joint.columns.weights ?? new Float64Array(targetSet.count).fill(1);
  const parts = new Float64Array(targetSet.count);
  const { times } = targetSet.located;
  const groups = groupByTime(times, used).map((group) => ({ ...group, draws: new Float64Array(count) }));
  const draws = new Float64Array(count);
  await joint.forEach(count, true, (slot, values) => {
    for (const group of groups)
      draws[slot] += group.draws[slot] = addUp(values, weights, group.targets, above, parts);
  });

  const { sites } = reference.referenceSet;
  const [geometry, limit] = [
    describeGeometry(linked.sets, sites.points, linked.points),
    FAR_SPACINGS * spacingInSpace(sites),
  ];
  const far = used.filter((i) => geometry[GEOMETRY_LENGTH * i + DISTANCE] > limit);
  const carrying = carriers(far, used, parts, weights);
  if (carrying) {
    const rows = carrying.targets.map((i) => targetSet.rowOf(i)).sort((a, b) => a - b);
    warnings.push(
      `${percent(carrying.share)} of the total comes from ${counted(rows.length, "target")} far from any observation ` +
        `(${nameRows(rows, targets.lines)}), where the model extrapolates. Check their covariates, or keep to the surveyed area.`,
    );
  }
  const series =
    times && groups.map((group) => ({ time: group.time, ...summarize(group.draws, group.targets.length) }));
  return { ...summarize(draws, used.length), ...(series && { series }), warnings };
}

function summarize(draws: Float64Array, count: number): Omit<Total, "series" | "warnings"> {
  const sorted = draws.toSorted();
  const [lower, median, upper] = [TAIL, 0.5, 1 - TAIL].map((probability) => quantileOf(sorted, probability));
  return { mean: meanOf(draws), sd: Math.sqrt(varianceOf(draws)), median, lower, upper, count, draws };
}

/** The used targets at each time, earliest first. A time at which all are in barriers has none. */
function groupByTime(times: Float64Array | undefined, used: number[]): { time: number; targets: number[] }[] {
  if (!times) return [{ time: 0, targets: used }];
  const groups = new Map(Array.from(distinctTimes(times), (time) => [time, [] as number[]]));
  for (const i of used) groups.get(times[i])?.push(i);
  return Array.from(groups, ([time, targets]) => ({ time, targets }));
}

/** Returns one draw's total, and adds the size of each target's part in it to `parts`. */
function addUp(
  values: Float64Array,
  weights: Float64Array,
  used: number[],
  above: number | undefined,
  parts: Float64Array,
): number {
  let sum = 0;
  for (let k = 0; k < used.length; k++) {
    const i = used[k];
    const part = weights[i] * (above === undefined ? values[i] : Number(values[i] > above));
    sum += part;
    parts[i] += Math.abs(part);
  }
  return sum;
}

/** The few far targets whose parts are out of all proportion to their weights, if together they carry the total. */
function carriers(
  far: number[],
  used: number[],
  parts: Float64Array,
  weights: Float64Array,
): { targets: number[]; share: number } | undefined {
  const sum = (values: Float64Array, over: number[]): number =>
    over.reduce((all, i) => all + Math.abs(values[i]), 0);
  const [whole, wholeWeight] = [sum(parts, used), sum(weights, used)];
  const targets = far
    .filter((i) => parts[i] / whole > (CARRIED_EXCESS * Math.abs(weights[i])) / wholeWeight)
    .sort((a, b) => parts[b] - parts[a])
    .slice(0, Math.ceil(FEW * used.length));
  const share = sum(parts, targets) / whole;
  return share >= CARRIED_SHARE ? { targets, share } : undefined;
}
