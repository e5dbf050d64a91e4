// The predictions that a report or a figure maps, gathered as their batches pass.
import { axesOf } from "../../io/grid/grid.js";
import type { Grid } from "../../io/index.js";
import { columnsAt } from "../../model/options/columns.js";
import type { Model, PredictOptions, Predictions, RunOptions, Sites, Targets } from "../../model/types.js";
import { pickSites } from "../rows.js";

/** A grid with more cells than this is thinned to every few rows and columns. */
export const MAX_MAP_CELLS = 400_000;

const COLUMNS = ["mean", "sd", "lower", "upper", "explained", "distance"] as const;

export type MapPredictions = Pick<Predictions, (typeof COLUMNS)[number] | "status" | "remote">;

export interface MapData {
  targets: Sites;
  predictions: MapPredictions;
  /** Another model's mean, at the targets that have a prediction. */
  meanOf(model: Pick<Model, "predict">, control: RunOptions): Promise<Float64Array>;
}

interface Batch {
  targets: Targets;
  predictions: MapPredictions;
}

function concatenate(parts: ArrayLike<number | null | undefined>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) for (let row = 0; row < part.length; row++) whole[at++] = part[row] ?? NaN;
  return whole;
}

function pickPredictions(predictions: Predictions, rows: number[]): MapPredictions {
  const [mean, sd, lower, upper, explained, distance] = COLUMNS.map((name) =>
    Float64Array.from(rows, (row) => predictions[name]?.[row] ?? NaN),
  );
  const remote = new Set(predictions.remote);
  return {
    ...{ mean, sd, lower, upper, explained, distance },
    status: rows.map((row) => predictions.status[row]),
    remote: [...rows.keys()].filter((i) => remote.has(rows[i])),
  };
}

export class MapCollector {
  private readonly batches: Batch[] = [];

  /** `options` are those that the predictions were made with. */
  constructor(
    private readonly options: PredictOptions,
    private readonly maxCells = MAX_MAP_CELLS,
  ) {}

  add(targets: Targets, predictions: MapPredictions): this {
    this.batches.push({ targets, predictions });
    return this;
  }

  /** Whole rows of a grid, starting at `firstRow`. */
  addRows({ columns, rows }: Grid, firstRow: number, targets: Targets, predictions: Predictions): this {
    const stride = Math.ceil(Math.sqrt((columns * rows) / this.maxCells));
    if (stride <= 1) return this.add(targets, predictions);
    const kept = [...predictions.status.keys()].filter(
      (cell) => (firstRow + Math.floor(cell / columns)) % stride === 0 && (cell % columns) % stride === 0,
    );
    return kept.length > 0 ? this.add(pickSites(targets, kept), pickPredictions(predictions, kept)) : this;
  }

  finish(): MapData {
    const { batches, options } = this;
    const [x, y] = [0, 1].map((axis) => concatenate(batches.map(({ targets }) => axesOf(targets)[axis])));
    const [mean, sd, lower, upper, explained, distance] = COLUMNS.map((name) =>
      concatenate(batches.map(({ predictions }) => predictions[name] ?? predictions.mean.map(() => NaN))),
    );
    let start = 0;
    const remote = batches.flatMap(({ predictions }) => {
      const rows = predictions.remote.map((row) => start + row);
      start += predictions.status.length;
      return rows;
    });
    const status = batches.flatMap(({ predictions }) => predictions.status);
    return {
      targets: "lon" in batches[0].targets ? { lon: x, lat: y } : { x, y },
      predictions: { mean, sd, lower, upper, explained, distance, status, remote },
      async meanOf(model, control) {
        const meanOnly = { quantiles: undefined, exceedance: undefined, diagnostics: undefined };
        const means: Float64Array[] = [];
        for (const { targets, predictions } of batches) {
          const rows = [...predictions.mean.keys()].filter((row) => !Number.isNaN(predictions.mean[row]));
          const settings = {
            ...options,
            ...columnsAt("model.predict", options, rows),
            ...meanOnly,
            ...control,
          };
          const found = await model.predict(pickSites(targets, rows), settings);
          const whole = predictions.mean.slice();
          rows.forEach((row, i) => (whole[row] = found.mean[i]));
          means.push(whole);
        }
        return concatenate(means);
      },
    };
  }
}
