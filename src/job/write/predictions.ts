// Predicting at the targets, batch by batch, and writing the batches as they come.
import { GridTally } from "../../io/grid/tally.js";

import { type PredictionRows, type EncodeOptions, gridSites } from "../../io/index.js";
import type { Setting } from "../../io/setting.js";
import { resultNames } from "../../io/write/columns.js";
import { openEncoder } from "../../io/write/encode.js";
import type { Model, PredictOptions, Status } from "../../model/types.js";
import type { JobRun } from "../context.js";
import { MapCollector, type MapData, MAX_MAP_CELLS } from "../figures/map-data.js";
import type { Write } from "../files.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { inPieces } from "../rows.js";
import type { TargetSet } from "../read/targets.js";

const CELLS_PER_BATCH = 65_536;
/** A compressed GeoTIFF is held in memory, so by default a larger one is written uncompressed, as it comes. */
const MAX_COMPRESSED_BYTES = 500e6;

export type StatusCounts = Partial<Record<Status, number>>;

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
  const encoding = { format, crs, quantiles, exceedance, diagnostics, statusBand, valueName, unit };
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
        for (const piece of inPieces(batch, encoding)) await write(encoder.write(piece));
      }),
    end: () => write(encoder.end()),
  };
}

function count(statusCounts: StatusCounts, statuses: Status[]): void {
  for (const status of statuses) statusCounts[status] = (statusCounts[status] ?? 0) + 1;
}

/** Hands each batch of predictions to `take`. Up to `mapCells` cells of a grid are also kept, to be mapped; 0 keeps nothing. */
export async function predictAll(
  model: Pick<Model, "predict">,
  targetSet: TargetSet,
  options: JobOptions,
  run: JobRun,
  take: (batch: PredictionRows) => Promise<void> | void,
  mapCells = (options.report ?? options.figure) ? MAX_MAP_CELLS : 0,
): Promise<{ statusCounts: StatusCounts; mapData?: MapData }> {
  const settings: PredictOptions = {
    ...passedTo("model.predict", options),
    ...run.runOptions(options.threads),
    ...(mapCells > 0 && { diagnostics: true }),
  };
  const statusCounts: StatusCounts = {};
  const pass = async (batch: PredictionRows): Promise<void> => {
    count(statusCounts, batch.predictions.status);
    await take(batch);
  };

  if (!("grid" in targetSet)) {
    const { targets, leading, columns, sets } = targetSet;
    const predictions = await run.timed("predict", () =>
      model.predict(targets, { ...settings, ...columns, sets }),
    );
    run.warn(...predictions.warnings);
    await pass({ sites: targets, predictions, leading });
    if (mapCells === 0) return { statusCounts };
    const collector = new MapCollector({ ...settings, ...columns }).add(targets, predictions);
    return { statusCounts, mapData: collector.finish() };
  }

  const { grid } = targetSet;
  const collector = mapCells > 0 ? new MapCollector(settings, mapCells) : undefined;
  const cells = new GridTally();
  const rows = Math.ceil(CELLS_PER_BATCH / grid.columns);
  for (let first = 0; first < grid.rows; first += rows) {
    const sites = gridSites(grid, first, first + rows);
    const share = Math.min(rows, grid.rows - first) / grid.rows;
    const onProgress: PredictOptions["onProgress"] = ({ stage, fraction }) =>
      settings.onProgress?.({
        stage: "predict",
        fraction: first / grid.rows + (stage === "predict" ? share * fraction : 0),
      });
    const targets = await run.timed("read", () => targetSet.targetsAt(sites));
    const predictions = await run.timed("predict", () => model.predict(targets, { ...settings, onProgress }));
    cells.add(predictions);
    collector?.addRows(grid, first, targets, predictions);
    await pass({ sites, predictions });
  }
  run.warn(...cells.warnings);
  return { statusCounts, mapData: collector?.finish() };
}
