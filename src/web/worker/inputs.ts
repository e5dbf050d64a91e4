// Reads a job as the command does. The page adds a default grid and coast, and tags each error with its part of the form.
import { counted, InputError } from "../../errors.js";
import { insideBarriers } from "../../index.js";
import { gridSites, makeGrid } from "../../io/index.js";
import { covariatesOf } from "../../io/table/columns.js";
import { LayerChoiceError } from "../../io/formats/choice.js";
import type { Setting, TimeSetting } from "../../io/setting.js";
import { timeLabels } from "../../io/time/times.js";
import { JobRun } from "../../job/context.js";
import { type JobOptions, passedTo } from "../../job/options/table.js";
import { messageWithOption } from "../../job/options/wording.js";
import { gridExtent } from "../../job/read/grids.js";
import { openTable } from "../../job/read/sites.js";
import { type Observed, readBarriers, readObserved, type Study, studyOf } from "../../job/read/study.js";
import { atAllTimes, readTargetSet, type TargetSet } from "../../job/read/targets.js";
import type { Targets } from "../../model/types.js";
import { roundStep } from "../../plot/text/numbers.js";
import { spread } from "../../plot/time/limits.js";
import { type Job, pathOf } from "../job.js";
import { PageError, type Place } from "./protocol.js";

export interface Inputs {
  /** With the grid's step, its times and the coast, if they were chosen here. */
  job: Job;
  study: Study;
  targetSet: TargetSet;
  /** At all their times. */
  targets: Targets;
}

/** A default grid has two cells to an observation, within these bounds: it looks smooth, and is quick to predict. */
const DEFAULT_CELLS = { least: 10_000, leastInTime: 5000, most: 250_000 };
const DEFAULT_TIMES = 24;
/** The page holds every prediction of two models, where the command streams them. */
export const MAX_CELLS = 4_000_000;

/** Data are at sea if this share of them is. The rest may be on land only because the coast is coarse. */
const MIN_SHARE_AT_SEA = 0.95;

/** Runs `work`, and has any error in its input shown at `place`. */
export async function shownAt<T>(
  place: Place | ((error: InputError) => Place),
  work: () => T | Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // Only a fit's rows are those of the observations, which the map can mark.
    if (typeof place === "string")
      throw new PageError(place, messageWithOption(error), {
        option: error.option,
        choices: error instanceof LayerChoiceError ? error.choices : [],
      });
    throw new PageError(place(error), messageWithOption(error), error);
  }
}

async function isAtSea(observed: Observed, { context }: JobRun): Promise<boolean> {
  if (observed.extent.surface !== "sphere") return false;
  // A run of its own keeps warnings about the coast from a job that does not get it.
  const { barrierOptions } = await readBarriers(observed, { barriers: ["land"] }, new JobRun(context));
  const onLand = await insideBarriers(observed.observations, barrierOptions);
  return Array.from(onLand).filter(Boolean).length <= (1 - MIN_SHARE_AT_SEA) * onLand.length;
}

function defaultStep(setting: Setting, { observations }: Observed, sides?: number[]): number {
  const extent = gridExtent(setting, sides);
  const { west, south, east, north } = extent;
  // A step in kilometres is found from a trial grid, which leaves the size of a degree to `makeGrid`.
  const longest = Math.max(east - west, north - south) || 1;
  const trial = extent.surface === "sphere" ? longest / 10 : longest / 1000;
  const { columns, rows } = makeGrid(extent, trial);
  const times = Math.min(DEFAULT_TIMES, setting.time?.count ?? 1);
  const wanted = Math.min(DEFAULT_CELLS.most, 2 * observations.value.length) / times;
  const cells = Math.max(times > 1 ? DEFAULT_CELLS.leastInTime : DEFAULT_CELLS.least, wanted);
  const coarsening = Math.max(Math.sqrt((columns * rows) / cells), Math.max(columns, rows) / 1000);
  return Number((trial * coarsening).toPrecision(1));
}

/** Some of the observed times; or evenly spaced ones, where each observation has a time of its own. */
function defaultTimes({ kind, first, last, observed }: TimeSetting): string[] {
  if (observed) return timeLabels(kind, spread(observed, DEFAULT_TIMES));
  const step = (last - first) / (DEFAULT_TIMES - 1);
  const [size, unit] = kind === "number" ? [step, ""] : step >= 1 ? [step, "d"] : [step * 1440, "min"];
  return [`first/last/${roundStep(size)}${unit}`];
}

function checkSize(targetSet: TargetSet): void {
  const times = targetSet.times?.values.length ?? 1;
  const isGrid = "grid" in targetSet;
  const count = times * (isGrid ? targetSet.grid.columns * targetSet.grid.rows : targetSet.table.length);
  if (count <= MAX_CELLS || (!isGrid && times === 1)) return;
  const [what, noun] = isGrid ? ["grid", "cell"] : ["file", "target"];
  const cures = [isGrid && "a larger step", times > 1 && "fewer times"].filter(Boolean).join(" or ");
  throw new InputError(
    `That ${what} has ${counted(count, noun)}${times > 1 ? ` over ${times} times` : ""}, and this page shows up to ` +
      `${counted(MAX_CELLS, noun)}. Take ${cures}, or use the command.`,
  );
}

export async function readInputs(job: Job, run: JobRun): Promise<Inputs> {
  // With only these options, this is the table whose columns the form offered, and it is not read again.
  const reading: JobOptions = { ...passedTo("readTable", job.options), timeColumn: job.options.timeColumn };
  const table = await shownAt("observations", () => openTable(pathOf(job.observations), reading, run));
  const observed = await shownAt("columns", () => readObserved(table, job.options, run));
  const addsCoast = job.coastIfAtSea && (await shownAt("barriers", () => isAtSea(observed, run)));
  const given = addsCoast
    ? { ...job.options, barriers: ["land", ...(job.options.barriers ?? [])] }
    : job.options;
  const study = await shownAt("barriers", () => studyOf(observed, given, run));
  return shownAt("targets", async () => {
    const [{ at, atTimes, grid, extent }, { time }] = [given, study.setting];
    const options = { ...given, grid: at || grid ? grid : defaultStep(study.setting, observed, extent) };
    const read = (): Promise<TargetSet> =>
      readTargetSet(study.setting, covariatesOf(study.observations), options, run);
    const targetSet = await read().catch((error: unknown) => {
      const needsTimes = error instanceof InputError && error.option === "atTimes" && !atTimes;
      if (!time || !needsTimes) throw error;
      options.atTimes = defaultTimes(time);
      return read();
    });
    const { times } = targetSet;
    checkSize(targetSet);
    const targets =
      "grid" in targetSet ? await targetSet.targetsAt(gridSites(targetSet.grid)) : targetSet.targets;
    return {
      job: { ...job, options },
      study,
      targetSet,
      targets: times ? (await atAllTimes(targets, times)).targets : targets,
    };
  });
}
