// The mask that a job names, as barriers in the observations' coordinates.
import type { GeoJSON } from "geojson";
import { counted, InputError, optionName } from "../../errors.js";
import type { TimeSetting } from "../../io/setting.js";
import { isBeyond, sortedTimes, timeSpan, timesAt } from "../../io/time/times.js";
import type { Mask, MaskOptions } from "../../io/types.js";
import type { JobRun } from "../context.js";
import { readWithSidecars, versionWithSidecars } from "../files.js";
import type { JobOptions } from "../options/table.js";
import type { LayerStore } from "./layers.js";
import { crsText } from "./sites.js";
import type { Observed } from "./study.js";

export interface StudyMask {
  /** Absent if no cell blocks. */
  shapes?: { geojson: GeoJSON; moved: boolean };
  span?: TimeSetting["maskSpan"];
}

/** A time that is a step or more before the mask's first slice, or after its last, only borrows that slice. */
export function maskSpanWarnings(
  { kind, maskSpan }: Pick<TimeSetting, "kind" | "maskSpan">,
  times: Iterable<number>,
  whose: string,
): string[] {
  if (!maskSpan) return [];
  const outside = sortedTimes(times).filter((time) => isBeyond(maskSpan, time));
  if (outside.length === 0) return [];
  return [
    `The mask covers ${timeSpan(kind, maskSpan[0], maskSpan[maskSpan.length - 1])}, and ${counted(outside.length, "time")} of the ${whose} ` +
      `${outside.length === 1 ? "lies" : "lie"} beyond it (${timeSpan(kind, outside[0], outside[outside.length - 1])}). ` +
      `Its nearest slice holds then.`,
  ];
}

export async function readStudyMask(
  { table, observations, frame, extent }: Observed,
  layers: LayerStore,
  options: JobOptions,
  run: JobRun,
): Promise<StudyMask> {
  const { mask: path, maskColumn: variable, timeColumn, dateOrder, firstYear, depth, index } = options;
  const rule: MaskOptions = { above: options.maskAbove, below: options.maskBelow, empty: options.maskEmpty };
  if (path === undefined && variable === undefined) {
    const option = (["maskAbove", "maskBelow", "maskEmpty"] as const).find(
      (name) => options[name] !== undefined,
    );
    if (!option) return {};
    throw new InputError(
      `${optionName(option)} needs ${optionName("mask", "FILE")} or ${optionName("maskColumn", "COLUMN")}.`,
      { option },
    );
  }
  const [{ maskOf, readMask }, { tableMask }] = await Promise.all([
    import("../../io/mask/read.js"),
    import("../../io/mask/source.js"),
  ]);
  const times = timesAt(observations);
  let mask: Mask;
  let shapes: StudyMask["shapes"];
  if (path === undefined) {
    mask = await maskOf(tableMask(table, variable ?? "", observations), rule);
    shapes = { geojson: mask.geojson, moved: false };
  } else {
    const { files } = run.context;
    const slices = times ? { timeColumn } : { time: options.time, isStill: true };
    const reading = { ...rule, ...slices, column: variable, dateOrder, firstYear, depth, index };
    const key = JSON.stringify([versionWithSidecars(files, path), reading]);
    mask = await layers.made(key, async () => readMask(await readWithSidecars(files, path), reading));
    const layer = { ...mask, crs: mask.crs ?? (await crsText(options.barriersCrs, run)) };
    if (hasShapes(mask)) shapes = await layers.shapes({ key, layer }, extent, frame.crs);
  }
  run.warn(...(mask.warnings ?? []));
  if (!hasShapes(mask)) shapes = undefined;
  if (!mask.times || !times) return { shapes };
  const { kind, values } = mask.times;
  if (kind !== times.kind) {
    throw new InputError(
      `The times of ${mask.name} are ${kind}s, and those of the observations are ${times.kind}s. Write both in the same way.`,
      { option: "mask" },
    );
  }
  const span = [...values.slice(0, 2), ...values.slice(-2)];
  run.warn(...maskSpanWarnings({ kind, maskSpan: span }, times.values, "observations"));
  return { shapes, span };
}

const hasShapes = ({ geojson }: Mask): boolean => geojson.features.length > 0;
