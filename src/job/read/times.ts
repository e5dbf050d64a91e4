// The times of a job: what the observations' are, and at which the targets are predicted.
import { counted, InputError, optionName } from "../../errors.js";
import type { TimeKind } from "../../geometry/dates.js";
import { axesOf } from "../../io/grid/grid.js";
import { LIMITS } from "../../io/limits.js";
import { listed, quoted } from "../../io/messages.js";
import type { Setting, TimeSetting } from "../../io/setting.js";
import { matchColumns } from "../../io/table/names.js";
import { listTimes } from "../../io/time/range.js";
import { libraryTime, sortedTimes, timeLabels, timesAt, timeSpan } from "../../io/time/times.js";
import type { Covariates, Observations, Settings, Targets } from "../../model/types.js";
import type { JobRun } from "../context.js";
import type { JobOptions } from "../options/table.js";
import { maskSpanWarnings } from "./masks.js";
import { type RasterCovariate, sampleCovariate } from "./rasters.js";

/** With more observed times than this, the user must say at which to predict. */
const MAX_DEFAULT_TIMES = 24;

type Covariate = Settings["covariates"][number];
type Cell = string | number;

/** The times at which a grid or a file of targets is repeated, earliest first. */
export interface TargetTimes {
  /** What the output calls them. */
  column: string;
  kind: TimeKind;
  values: number[];
  labels: string[];
  /** Gives targets that have their times the covariates that change with time. */
  complete(targets: Targets): Promise<Targets>;
}

/** The covariates that targets can get only once they have times. */
export interface ChangingCovariates {
  /** Those that follow from the time alone. */
  byTime: Covariate[];
  /** Those whose rasters have a slice for each time. */
  rasters: Map<string, RasterCovariate>;
}

export const isTimeColumn = ({ column }: Pick<TimeSetting, "column">, name: string): boolean =>
  matchColumns([name], column).length > 0;

/** Several columns that make up a date have no one name. */
export const timeHeading = ({ column }: TimeSetting): string => (column.includes(",") ? "time" : column);

export function timeSettingOf(observations: Observations, column: string): TimeSetting | undefined {
  const times = timesAt(observations);
  if (!times) return undefined;
  const [x, y] = axesOf(observations);
  const covariates = Object.entries(observations.covariates ?? {});
  const columns = [x, y, observations.value, times.values, ...covariates.map(([, cells]) => cells)];
  const rows = [...times.values.keys()].filter((row) =>
    columns.every((cells) => !Number.isNaN(cells[row] ?? NaN)),
  );
  const observed = sortedTimes(rows.map((row) => times.values[row]));
  const { length: count } = observed;
  const setting = { column, kind: times.kind, first: observed[0], last: observed[count - 1], count };
  if (count > LIMITS.times) return setting;

  // A covariate follows from the time if it has one value at each. With a row or so to a time, any would.
  const byTime = covariates.flatMap(([name, cells]) => {
    if (rows.length < 2 * count && !isTimeColumn(setting, name)) return [];
    const values = new Map(rows.map((row) => [times.values[row], cells[row] as Cell]));
    const follows = rows.every((row) => values.get(times.values[row]) === cells[row]);
    return follows ? [[name, observed.map((time) => values.get(time))]] : [];
  });
  return { ...setting, observed, covariates: Object.fromEntries(byTime) };
}

const followsTime = (setting: TimeSetting, { name }: Covariate): boolean =>
  isTimeColumn(setting, name) || Object.hasOwn(setting.covariates ?? {}, name);

/** The values at some times of the covariates that follow from the time. */
function covariatesAt(setting: TimeSetting, covariates: Covariate[], times: ArrayLike<number>): Covariates {
  const { kind, observed = [] } = setting;
  const distinct = sortedTimes(Array.from(times));
  const positions = new Map(observed.map((time, i) => [time, i]));

  function column(covariate: Covariate): (Cell | null)[] {
    const { name, levels } = covariate;
    const isTime = isTimeColumn(setting, name);
    const valueAt = (time: number): Cell | undefined => {
      if (isTime && !levels && kind === "number") return time;
      const stored = setting.covariates?.[name]?.[positions.get(time) ?? -1];
      const [label] = timeLabels(kind, [time]);
      return stored ?? (isTime ? levels?.find((level) => level === label) : undefined);
    };
    const values = new Map(distinct.map((time) => [time, valueAt(time)]));
    const unknown = distinct.filter((time) => values.get(time) === undefined);
    if (unknown.length === 0) return Array.from(times, (time) => values.get(time) ?? null);
    throw new InputError(
      `The covariate ${quoted(name)} is known only at the observed times, and not at ${listed(timeLabels(kind, unknown))}. ` +
        `Keep to ${optionName("atTimes", "observed")}, or ${isTime && levels ? "fit without it as a factor" : "give it in a file of targets"}.`,
      { option: "atTimes" },
    );
  }
  return Object.fromEntries(covariates.map((covariate) => [covariate.name, column(covariate)])) as Covariates;
}

/** `isGiven` says whether the targets' own file gives a covariate. */
export function changingCovariates(
  setting: TimeSetting | undefined,
  covariates: Covariate[],
  rasters: Map<string, RasterCovariate>,
  isGiven: (name: string) => boolean,
): ChangingCovariates & { names: string[] } {
  const byTime = covariates.filter(
    (one) => setting && followsTime(setting, one) && !rasters.has(one.name) && !isGiven(one.name),
  );
  const moving = new Map([...rasters].filter(([, { raster, band }]) => setting && raster.times(band)));
  return { byTime, rasters: moving, names: [...byTime.map(({ name }) => name), ...moving.keys()] };
}

/** The targets, which have times, with the covariates that change with time. */
export async function withChanging(
  targets: Targets,
  { time, crs }: Setting,
  { byTime, rasters }: ChangingCovariates,
  run: JobRun,
): Promise<Targets> {
  const times = byTime.length > 0 ? timesAt(targets) : undefined;
  const covariates = {
    ...targets.covariates,
    ...(time && times && covariatesAt(time, byTime, times.values)),
  };
  for (const [name, source] of rasters) covariates[name] = await sampleCovariate(source, targets, crs, run);
  return { ...targets, covariates };
}

/** For targets with no times of their own: a grid, or a file with no such column. `own` are the times of a grid's file. */
export function readTargetTimes(
  setting: Setting & { time: TimeSetting },
  changing: ChangingCovariates,
  { file, own }: { file?: string; own?: number[] },
  options: JobOptions,
  run: JobRun,
): TargetTimes {
  const { time } = setting;
  const { atTimes, dateOrder, firstYear } = options;
  const values = atTimes?.length
    ? listTimes(atTimes, time, { dateOrder, firstYear }, (warning) => run.warn(warning))
    : (own ?? defaultTimes(time, file, run));
  // A covariate that is unknown at some time is refused before the fit.
  covariatesAt(time, changing.byTime, values);
  run.warn(...maskSpanWarnings(time, values, "targets"));
  return {
    ...{ column: timeHeading(time), kind: time.kind, values, labels: timeLabels(time.kind, values) },
    complete: (targets) => withChanging(targets, setting, changing, run),
  };
}

function defaultTimes(setting: TimeSetting, file: string | undefined, run: JobRun): number[] {
  const { column, kind, first, last, count, observed } = setting;
  const lack =
    file === undefined ? "A grid has no times of its own" : `${file} has no column ${quoted(column)}`;
  if (observed && count <= MAX_DEFAULT_TIMES) {
    run.context.onNotice?.(
      `${lack}, so it is predicted at the ${counted(count, "observed time")}. ${optionName("atTimes")} chooses others.`,
    );
    return observed;
  }
  throw new InputError(
    `${lack}, and the observations have ${counted(count, "time")}, from ${timeSpan(kind, first, last)}. Say at which to predict, ` +
      `as in ${optionName("atTimes", timeLabels(kind, [last])[0])} or ${optionName("atTimes", "first/last/STEP")}` +
      `${observed ? `, or with ${optionName("atTimes", "observed")}` : ""}.`,
    { option: "atTimes" },
  );
}

/** The targets at one of the times. */
export const atTime = (targets: Targets, times: TargetTimes, step: number): Promise<Targets> =>
  times.complete({ ...targets, time: libraryTime(times.kind, times.values[step]) });
