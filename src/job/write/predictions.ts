// Predicting at the targets, batch by batch, and writing the batches as they come.
import { counted } from "../../errors.js";
import { countStatuses, GridTally, type StatusCounts } from "../../io/grid/tally.js";
import { type PredictionRows, type EncodeOptions, gridSites } from "../../io/index.js";
import type { Setting } from "../../io/setting.js";
import { libraryTime } from "../../io/time/times.js";
import { resultNames, siteColumns } from "../../io/write/columns.js";
import { openEncoder } from "../../io/write/encode.js";
import type { Model, PredictOptions, Targets } from "../../model/types.js";
import type { JobRun } from "../context.js";
import { MapCollector, type MapData, MAX_MAP_CELLS } from "../figures/map-data.js";
import { timesToMap } from "../figures/times.js";
import type { Write } from "../files.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { inPieces } from "../rows.js";
import type { TargetSet } from "../read/targets.js";
import { atTime } from "../read/times.js";

const CELLS_PER_BATCH = 65_536;
/** A compressed GeoTIFF is held in memory, so by default a larger one is written uncompressed, as it comes. */
const MAX_COMPRESSED_BYTES = 500e6;

export interface PredictionWriter {
  write(batch: PredictionRows): Promise<void>;
  end(): Promise<void>;
}

export function encodeOptions(
  format: EncodeOptions["format"],
  { crs, valueName, unit }: Setting,
  targetSet: TargetSet,
  options: JobOptions,
): EncodeOptions {
  const { quantiles, exceedance, diagnostics, statusBand } = options;
  const encoding = {
    format,
    crs,
    quantiles,
    exceedance,
    diagnostics,
    statusBand,
    valueName,
    valueUnit: unit,
    times: targetSet.times,
  };
  if (!("grid" in targetSet)) return encoding;
  const { grid } = targetSet;
  const bytes = 4 * resultNames(encoding).length * grid.columns * grid.rows;
  const { compress = bytes <= MAX_COMPRESSED_BYTES ? "deflate" : "none" } = options;
  return { ...encoding, grid, crs: targetSet.crs, compress };
}

/** With nothing to `write` to, as when only a report is wanted, the predictions are discarded. */
export async function openWriter(
  write: Write | undefined,
  encoding: EncodeOptions,
  run: JobRun,
): Promise<PredictionWriter> {
  if (!write) return { write: async () => undefined, end: async () => undefined };
  const encoder = await openEncoder(encoding);
  return {
    write: (batch) =>
      run.timed("write", async () => {
        const pieces = encoding.format === "geotiff" ? [batch] : inPieces(batch, encoding);
        for (const piece of pieces) await write(encoder.write(piece));
      }),
    end: () => write(encoder.end()),
  };
}

/** Each time's warnings. Those of one kind that change with time are told once, for the first time that has one. */
function warningsOverTime(byTime: string[][], labels: string[]): string[] {
  const kinds = new Map<string, { warning: string; step: number }[]>();
  byTime.forEach((warnings, step) => {
    for (const warning of warnings) {
      const kind = warning.replace(/\([^)]*\)|[\d,.]+|s\b/g, "");
      if (!kinds.get(kind)?.push({ warning, step })) kinds.set(kind, [{ warning, step }]);
    }
  });
  return [...kinds.values()].map(([first, ...rest]) => {
    if (rest.length + 1 === byTime.length && rest.every(({ warning }) => warning === first.warning))
      return first.warning;
    return `At ${labels[first.step]}${rest.length > 0 ? `, and likewise at ${counted(rest.length, "later time")}` : ""}: ${first.warning}`;
  });
}

/** Hands each batch of predictions to `take`, a time at a time if the targets are repeated. Up to `mapCells` cells of a grid are also kept, to be mapped; 0 keeps nothing. */
export async function predictAll(
  model: Pick<Model, "predict">,
  targetSet: TargetSet,
  options: JobOptions,
  run: JobRun,
  take: (batch: PredictionRows) => Promise<void> | void,
  mapCells = (options.report ?? options.figure) ? MAX_MAP_CELLS : 0,
  mapTimes = timesToMap(options),
): Promise<{ statusCounts: StatusCounts; mapData?: MapData }> {
  const settings: PredictOptions = {
    ...passedTo("model.predict", options),
    ...run.runOptions(options.threads),
    ...(mapCells > 0 && { diagnostics: true }),
  };
  const statusCounts: StatusCounts = {};
  const { times } = targetSet;
  const steps = times?.values.length ?? 1;
  const libraryTimes = times?.values.map((time) => libraryTime(times.kind, time));
  const at = async (step: number, targets: Targets): Promise<Targets> =>
    times ? atTime(targets, times, step) : targets;
  const pass = async (step: number, batch: PredictionRows): Promise<void> => {
    const { status } = batch.predictions;
    countStatuses(statusCounts, status);
    if (!times) return take(batch);
    const time = { name: times.column, cells: Array<string>(status.length).fill(times.labels[step]) };
    await take({ ...batch, step, leading: [time, ...(batch.leading ?? siteColumns(batch.sites))] });
  };
  /** For the part of a time's targets that starts at `done` and has this `share` of them. */
  const progressIn =
    (step: number, done: number, share: number): PredictOptions["onProgress"] =>
    ({ stage, fraction }) =>
      settings.onProgress?.({
        stage: "predict",
        fraction: (step + done + (stage === "predict" ? share * fraction : 0)) / steps,
      });

  if (!("grid" in targetSet)) {
    const { leading, columns, sets } = targetSet;
    const collector =
      mapCells > 0
        ? new MapCollector({ ...settings, ...columns }, undefined, libraryTimes, mapTimes)
        : undefined;
    const warnings: string[][] = [];
    for (let step = 0; step < steps; step++) {
      const targets = await at(step, targetSet.targets);
      const request = { ...settings, ...columns, sets, ...(times && { onProgress: progressIn(step, 0, 1) }) };
      const predictions = await run.timed("predict", () => model.predict(targets, request));
      warnings.push(predictions.warnings);
      collector?.add(targets, predictions);
      await pass(step, { sites: targets, predictions, leading });
    }
    run.warn(...(times ? warningsOverTime(warnings, times.labels) : warnings[0]));
    return { statusCounts, mapData: collector?.finish() };
  }

  const { grid } = targetSet;
  const collector = mapCells > 0 ? new MapCollector(settings, mapCells, libraryTimes, mapTimes) : undefined;
  const cells = new GridTally();
  const rows = Math.ceil(CELLS_PER_BATCH / grid.columns);
  for (let step = 0; step < steps; step++) {
    for (let first = 0; first < grid.rows; first += rows) {
      const sites = gridSites(grid, first, first + rows);
      const onProgress = progressIn(step, first / grid.rows, Math.min(rows, grid.rows - first) / grid.rows);
      const targets = await run.timed("read", async () => at(step, await targetSet.targetsAt(sites)));
      const predictions = await run.timed("predict", () =>
        model.predict(targets, { ...settings, onProgress }),
      );
      cells.add(predictions);
      collector?.addRows(grid, first, targets, predictions);
      await pass(step, { sites, predictions });
    }
  }
  run.warn(
    ...cells.warnings.map((warning) => (steps > 1 ? `Counted over all ${steps} times: ${warning}` : warning)),
  );
  return { statusCounts, mapData: collector?.finish() };
}
