// Predicting at the targets, batch by batch, and writing the batches as they come.
import { GridTally } from "../../io/grid/tally.js";
import { axesOf } from "../../io/grid/grid.js";
import { type PredictionRows, type EncodeOptions, type Grid, gridSites } from "../../io/index.js";
import type { Setting } from "../../io/setting.js";
import { resultNames } from "../../io/write/columns.js";
import { openEncoder } from "../../io/write/encode.js";
import type { Model, PredictOptions, Sites, Status } from "../../model/types.js";
import type { JobRun } from "../context.js";
import type { Write } from "../files.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { inPieces } from "../rows.js";
import type { TargetSet } from "../read/targets.js";

const CELLS_PER_BATCH = 65_536;
/** A compressed GeoTIFF is held in memory, so by default a larger one is written uncompressed, as it comes. */
const MAX_COMPRESSED_BYTES = 500e6;
/** A report's maps show no more cells than this; a finer grid is thinned for them. */
const MAX_MAP_CELLS = 400_000;

export type StatusCounts = Partial<Record<Status, number>>;

/** What a report draws. */
export interface MapData {
  targets: Sites;
  predictions: { mean: ArrayLike<number>; sd: ArrayLike<number> };
}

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

/** Collects every few rows and columns of a grid, as its batches pass. */
function gridThinner(
  grid: Grid,
  inDegrees: boolean,
): { add(batch: PredictionRows, firstRow: number): void; mapData: MapData } {
  const stride = Math.ceil(Math.sqrt((grid.columns * grid.rows) / MAX_MAP_CELLS));
  const kept: number[][] = [[], [], [], []];
  const [x, y, mean, sd] = kept;
  return {
    mapData: {
      targets: inDegrees ? { lon: x, lat: y } : { x, y },
      predictions: { mean, sd },
    },
    add({ sites, predictions }, firstRow) {
      const columns = [...axesOf(sites), predictions.mean, predictions.sd];
      for (let cell = 0; cell < predictions.mean.length; cell++) {
        const [row, column] = [firstRow + Math.floor(cell / grid.columns), cell % grid.columns];
        if (row % stride === 0 && column % stride === 0)
          kept.forEach((list, i) => list.push(columns[i][cell] ?? NaN));
      }
    },
  };
}

function count(statusCounts: StatusCounts, statuses: Status[]): void {
  for (const status of statuses) statusCounts[status] = (statusCounts[status] ?? 0) + 1;
}

/** Hands each batch of predictions to `take`. */
export async function predictAll(
  model: Pick<Model, "predict">,
  targetSet: TargetSet,
  options: JobOptions,
  run: JobRun,
  take: (batch: PredictionRows) => Promise<void> | void,
): Promise<{ statusCounts: StatusCounts; mapData: MapData }> {
  const settings: PredictOptions = {
    ...passedTo("model.predict", options),
    ...run.runOptions(options.threads),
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
    return {
      statusCounts,
      mapData: { targets, predictions: { mean: predictions.mean, sd: predictions.sd } },
    };
  }

  const { grid } = targetSet;
  const thinner = gridThinner(grid, "lon" in (await targetSet.targetsAt(gridSites(grid, 0, 1))));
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
    if (options.report) thinner.add({ sites: targets, predictions }, first);
    await pass({ sites, predictions });
  }
  run.warn(...cells.warnings);
  return { statusCounts, mapData: thinner.mapData };
}
