// The times of a job: what the observations' are, and at which the targets are predicted.
import { counted, InputError, optionName } from "../../errors.js";
import type { TimeKind } from "../../geometry/dates.js";
import { axesOf } from "../../io/grid/grid.js";
import { LIMITS } from "../../io/limits.js";
import { listed, quoted } from "../../io/messages.js";
import type { TimeSetting } from "../../io/setting.js";
import { matchColumns } from "../../io/table/names.js";
import { listTimes } from "../../io/time/range.js";
import { libraryTime, sortedTimes, timeLabels, timesAt, timeSpan } from "../../io/time/times.js";
import type { Covariates, Observations, Settings, Targets } from "../../model/types.js";
import type { JobRun } from "../context.js";
import type { JobOptions } from "../options/table.js";
import { maskSpanWarnings } from "./masks.js";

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
  /** The covariates that follow from the time, at each. */
  covariates: Record<string, (Cell | null)[]>;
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

export const followsTime = (setting: TimeSetting, { name }: Covariate): boolean =>
  isTimeColumn(setting, name) || Object.hasOwn(setting.covariates ?? {}, name);

/** The values at some times of the covariates that follow from the time. */
export function covariatesAt(
  setting: TimeSetting,
  covariates: Covariate[],
  times: ArrayLike<number>,
): TargetTimes["covariates"] {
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
  return Object.fromEntries(covariates.map((covariate) => [covariate.name, column(covariate)]));
}

/** `targets` is what messages call the grid or the file, which has no times of its own. */
export function readTargetTimes(
  setting: TimeSetting,
  covariates: Covariate[],
  targets: string,
  options: JobOptions,
  run: JobRun,
): TargetTimes {
  const { kind, first, last, count, observed } = setting;
  const { atTimes, dateOrder, firstYear } = options;
  if (!atTimes?.length && (!observed || count > MAX_DEFAULT_TIMES)) {
    const [lastLabel] = timeLabels(kind, [last]);
    throw new InputError(
      `${targets} has no column ${quoted(setting.column)}, and the observations have ${counted(count, "time")}, from ${timeSpan(kind, first, last)}. ` +
        `Say at which to predict, as in ${optionName("atTimes", lastLabel)} or ${optionName("atTimes", "first/last/STEP")}` +
        `${observed ? `, or with ${optionName("atTimes", "observed")}` : ""}.`,
      { option: "atTimes" },
    );
  }
  const items = atTimes?.length ? atTimes : ["observed"];
  const values = listTimes(items, setting, { dateOrder, firstYear }, (warning) => run.warn(warning));
  if (items !== atTimes) {
    run.context.onNotice?.(
      `${targets} is predicted at the ${counted(count, "observed time")}; ${optionName("atTimes")} chooses others.`,
    );
  }
  run.warn(...maskSpanWarnings(setting, values, "targets"));
  return {
    ...{ column: timeHeading(setting), kind, values, labels: timeLabels(kind, values) },
    covariates: covariatesAt(setting, covariates, values),
  };
}

/** The targets at one of the times. */
export function atTime(targets: Targets, times: TargetTimes, step: number): Targets {
  const { length } = axesOf(targets)[0];
  const filled = Object.entries(times.covariates).map(([name, cells]) => [
    name,
    Array(length).fill(cells[step]),
  ]);
  return {
    ...targets,
    time: libraryTime(times.kind, times.values[step]),
    covariates: { ...targets.covariates, ...(Object.fromEntries(filled) as Covariates) },
  };
}
