// The predictions that a report or a figure maps, gathered as their batches pass.
import { axesOf } from "../../io/grid/grid.js";
import type { Grid } from "../../io/index.js";
import { isOneTime } from "../../model/input/times.js";
import { columnsAt } from "../../model/options/columns.js";
import type {
  Model,
  PredictOptions,
  Predictions,
  RunOptions,
  Sites,
  Targets,
  Time,
} from "../../model/types.js";
import { spread } from "../../plot/time/limits.js";
import { pickSites } from "../rows.js";

/** A grid with more cells than this is thinned to every few rows and columns. */
export const MAX_MAP_CELLS = 400_000;
/** So is one with more than this over all the times that are kept. */
const MAX_CELLS_IN_TIME = 4_000_000;

const COLUMNS = ["mean", "sd", "lower", "upper", "explained", "distanceToData"] as const;

export type MapPredictions = Pick<Predictions, (typeof COLUMNS)[number] | "status" | "remote">;

export interface MapData {
  targets: Sites;
  predictions: MapPredictions;
  /** How many times the targets were repeated at. Only some of those may be here. */
  timeCount?: number;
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

function timesOf({ targets: { time }, predictions: { status } }: Batch): (Time | null | undefined)[] {
  return isOneTime(time) ? status.map(() => time as Time) : Array.from(time as ArrayLike<Time>);
}

function pickPredictions(predictions: Predictions, rows: number[]): MapPredictions {
  const [mean, sd, lower, upper, explained, distanceToData] = COLUMNS.map((name) =>
    Float64Array.from(rows, (row) => predictions[name]?.[row] ?? NaN),
  );
  const remote = new Set(predictions.remote);
  return {
    ...{ mean, sd, lower, upper, explained, distanceToData },
    status: rows.map((row) => predictions.status[row]),
    remote: [...rows.keys()].filter((i) => remote.has(rows[i])),
  };
}

export class MapCollector {
  private readonly batches: Batch[] = [];

  private readonly keptTimes?: Set<unknown>;

  /** `options` are those that the predictions were made with. Of the `times` at which targets are repeated, up to `maxTimes` are kept. */
  constructor(
    private readonly options: PredictOptions,
    private readonly maxCells = MAX_MAP_CELLS,
    private readonly times?: readonly Time[],
    maxTimes = Infinity,
  ) {
    this.keptTimes = times && new Set(spread(times, maxTimes).map((time) => time.valueOf()));
  }

  add(targets: Targets, predictions: MapPredictions): this {
    if (this.keeps(targets)) this.batches.push({ targets, predictions });
    return this;
  }

  /** Whole rows of a grid, starting at `firstRow`, at one time. */
  addRows({ columns, rows }: Grid, firstRow: number, targets: Targets, predictions: Predictions): this {
    if (!this.keeps(targets)) return this;
    const maxCells = Math.min(this.maxCells, MAX_CELLS_IN_TIME / (this.keptTimes?.size ?? 1));
    const stride = Math.ceil(Math.sqrt((columns * rows) / maxCells));
    if (stride <= 1) return this.add(targets, predictions);
    const kept = [...predictions.status.keys()].filter(
      (cell) => (firstRow + Math.floor(cell / columns)) % stride === 0 && (cell % columns) % stride === 0,
    );
    return kept.length > 0 ? this.add(pickSites(targets, kept), pickPredictions(predictions, kept)) : this;
  }

  private keeps({ time }: Targets): boolean {
    return this.keptTimes?.has(time?.valueOf()) ?? true;
  }

  finish(): MapData {
    const { batches, options } = this;
    const [x, y] = [0, 1].map((axis) => concatenate(batches.map(({ targets }) => axesOf(targets)[axis])));
    const [mean, sd, lower, upper, explained, distanceToData] = COLUMNS.map((name) =>
      concatenate(batches.map(({ predictions }) => predictions[name] ?? predictions.mean.map(() => NaN))),
    );
    let start = 0;
    const remote = batches.flatMap(({ predictions }) => {
      const rows = predictions.remote.map((row) => start + row);
      start += predictions.status.length;
      return rows;
    });
    const status = batches.flatMap(({ predictions }) => predictions.status);
    const time = batches[0].targets.time == null ? undefined : batches.flatMap(timesOf);
    return {
      targets: "lon" in batches[0].targets ? { lon: x, lat: y, time } : { x, y, time },
      timeCount: this.times?.length,
      predictions: { mean, sd, lower, upper, explained, distanceToData, status, remote },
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
