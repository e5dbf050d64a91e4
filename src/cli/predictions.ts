// Predicting at the targets, batch by batch, and writing the batches as they come.
import { GridTally } from "../io/grid/tally.js";
import { axesOf } from "../io/grid/grid.js";
import { type PredictionRows, type EncodeOptions, type Grid, gridSites } from "../io/index.js";
import type { Setting } from "../io/setting.js";
import { openEncoder } from "../io/write/encode.js";
import type { Model, PredictOptions, Sites, Status } from "../model/types.js";
import type { Notes } from "./context.js";
import type { Options } from "./options.js";
import type { Write } from "./output.js";
import { inPieces } from "./rows.js";
import type { Places } from "./targets.js";

const GRID_BATCH = 65_536;
/** A report's maps show no more cells than this; a finer grid is thinned for them. */
const DRAWN_CELLS = 400_000;

export type Tally = Partial<Record<Status, number>>;

/** What a report draws. */
export interface Drawn {
  targets: Sites;
  predictions: { mean: ArrayLike<number>; sd: ArrayLike<number> };
}

export interface Sink {
  write(batch: PredictionRows): Promise<void>;
  end(): Promise<void>;
}

export function encodeOptions(
  format: EncodeOptions["format"],
  { crs }: Setting,
  places: Places,
  options: Options,
): EncodeOptions {
  const { quantiles, exceedance } = options;
  return { format, crs, quantiles, exceedance, grid: "grid" in places ? places.grid : undefined };
}

export async function openSink(write: Write, encoding: EncodeOptions, notes: Notes): Promise<Sink> {
  const encoder = await openEncoder(encoding);
  return {
    write: (batch) =>
      notes.timed("write", async () => {
        for (const piece of inPieces(batch)) await write(encoder.write(piece));
      }),
    end: () => write(encoder.end()),
  };
}

/** Collects every few rows and columns of a grid, as its batches pass. */
function thinner(grid: Grid): { add(batch: PredictionRows, firstRow: number): void; drawn: Drawn } {
  const stride = Math.ceil(Math.sqrt((grid.columns * grid.rows) / DRAWN_CELLS));
  const kept: number[][] = [[], [], [], []];
  const [x, y, mean, sd] = kept;
  return {
    drawn: { targets: grid.surface === "sphere" ? { lon: x, lat: y } : { x, y }, predictions: { mean, sd } },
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

function count(tally: Tally, statuses: Status[]): void {
  for (const status of statuses) tally[status] = (tally[status] ?? 0) + 1;
}

/** Hands each batch of predictions to `take`. */
export async function predictAll(
  model: Model,
  places: Places,
  options: Options & Pick<PredictOptions, "sets">,
  notes: Notes,
  take: (batch: PredictionRows) => Promise<void> | void,
): Promise<{ tally: Tally; drawn: Drawn }> {
  const { of, clamp, quantiles, exceedance, sets } = options;
  const settings: PredictOptions = { ...notes.runOptions(options.threads), of, clamp, quantiles, exceedance };
  const tally: Tally = {};
  const pass = async (batch: PredictionRows): Promise<void> => {
    count(tally, batch.predictions.status);
    await take(batch);
  };

  if (!("grid" in places)) {
    const { targets, leading } = places;
    const predictions = await notes.timed("predict", () => model.predict(targets, { ...settings, sets }));
    notes.warn(...predictions.warnings);
    await pass({ sites: targets, predictions, leading });
    return { tally, drawn: { targets, predictions: { mean: predictions.mean, sd: predictions.sd } } };
  }

  const { grid } = places;
  const thin = thinner(grid);
  const cells = new GridTally();
  const rows = Math.ceil(GRID_BATCH / grid.columns);
  for (let first = 0; first < grid.rows; first += rows) {
    const sites = gridSites(grid, first, first + rows);
    const share = Math.min(rows, grid.rows - first) / grid.rows;
    const onProgress: PredictOptions["onProgress"] = ({ stage, fraction }) =>
      settings.onProgress?.({
        stage: "predict",
        fraction: first / grid.rows + (stage === "predict" ? share * fraction : 0),
      });
    const predictions = await notes.timed("predict", () => model.predict(sites, { ...settings, onProgress }));
    cells.add(predictions);
    if (options.report) thin.add({ sites, predictions }, first);
    await pass({ sites, predictions });
  }
  notes.warn(...cells.warnings);
  return { tally, drawn: thin.drawn };
}
