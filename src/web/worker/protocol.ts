// What the page asks of its worker, and what comes back. All of it survives structured cloning.
import type { InputErrorDetails } from "../../errors.js";
import { type JobOptions, OPTIONS } from "../../job/options/table.js";
import { entryNameOf } from "../../job/options/wording.js";
import type { Group } from "../../model/options/spec.js";
import type { Coordinates } from "../../io/types.js";
import type { Model, NeighborKind, Predictions, Progress, Status } from "../../model/types.js";
import type { CrossValidation } from "../../model/validation/types.js";
import type { Chart } from "../../plot/charts/validation.js";
import type { Layout } from "../../plot/field/layout.js";
import type { Outline } from "../../plot/frame/outline.js";
import type { Box, Point, Projection } from "../../plot/frame/projection.js";
import type { Units } from "../../plot/text/labels.js";
import type { Table } from "../../plot/text/tables.js";
import type { Frame } from "../../plot/time/frames.js";
import type { Job, Upload } from "../job.js";

/** The part of the page beside which an error is shown. */
export type Place =
  "observations" | "columns" | "barriers" | "targets" | "model" | "fit" | "scores" | "figures" | "downloads";

const PLACES: Partial<Record<Group, Place>> = {
  Columns: "columns",
  Reading: "observations",
  Barriers: "barriers",
  Figures: "figures",
};

/** Beside the option's control. An error that names no option is in the data. */
export function placeOf(option?: string): Place {
  if (option === undefined) return "columns";
  if (["at", "atTimes", "grid", "extent"].includes(option)) return "targets";
  return PLACES[OPTIONS[entryNameOf(option)]?.group ?? "Model"] ?? "model";
}

export type ErrorDetails = InputErrorDetails & { choices?: readonly string[] };

/** An error that knows where on the page it belongs. */
export class PageError extends Error {
  /** The observations at fault. */
  readonly rows: readonly number[];
  readonly option?: string;
  /** The values of that option that would cure it, such as the sheets of a workbook. */
  readonly choices: readonly string[];

  constructor(
    readonly place: Place,
    message: string,
    { rows = [], option, choices = [] }: ErrorDetails = {},
  ) {
    super(message);
    [this.rows, this.option, this.choices] = [rows, option, choices];
  }
}

/** A table, for picking its columns. */
export interface TableSummary {
  columns: readonly string[];
  /** The first few rows and columns of a text file, as written. */
  preview?: Table;
  /** Each pair of columns that could be the coordinates. */
  readings: readonly Coordinates[];
  /** The column to predict, when there is only one reading. */
  value?: string;
}

/** One time of a space-time map. */
export interface MapFrame extends Frame {
  /** The barriers that hold at this time and not always, in map units. */
  dated: Outline;
  targetLayout: Layout;
  observedLayout: Layout;
}

/** All that can be drawn before a fit. */
export interface Basemap extends Units {
  projection: Projection;
  box: Box;
  /** In map units. */
  outline: Outline;
  hasBarriers: boolean;
  observations: { layout: Layout; x: Float64Array; y: Float64Array; value: Float64Array };
  targets: Layout;
  /** Only with a column of times. The rows of every result are then those of all the frames. */
  frames?: MapFrame[];
  valueName: string;
  isGrid: boolean;
  /** The box that a grid covers by default: west, south, east and north. */
  defaultExtent?: number[];
  /** The job's options, with the grid's step and the coast if the page chose them. */
  options: JobOptions;
  warnings: string[];
}

/** "main" is the model that was asked for, and "unblocked" the same with no barriers. */
export type Side = "main" | "unblocked";

export const STATUSES: readonly Status[] = ["ok", "barrier", "missing", "unreachable"];

export interface Fitted extends Pick<
  Predictions,
  "mean" | "sd" | "lower" | "upper" | "explained" | "warnings"
> {
  /** The rows that are hatched whatever share is explained. They are found here, to spare the page's thread. */
  unsupported: number[];
  /** Indices into STATUSES: a long list of strings is slow to receive. */
  status: Uint8Array;
  model: Pick<Model, "parameters" | "settings" | "chains" | "choice">;
}

export interface Validation {
  scores: CrossValidation;
  /** For each observation, the residual of its held-out prediction; NaN if it was not scored. */
  residuals: Partial<Record<Side, Float64Array>>;
  charts: Chart[];
}

export interface Inspection {
  neighbors: { row: number; kind: NeighborKind }[];
  /** With each target. */
  correlation: Float64Array;
}

export type Product = "csv" | "geojson" | "geotiff" | "netcdf" | "svg" | "report" | "model";

export interface Calls {
  /** Whether a file dropped on no particular place holds shapes, and not sites. */
  holdsShapes(upload: Upload): boolean;
  describe(source: Pick<Job, "observations" | "options">): TableSummary;
  /** The calls that follow work on this job. */
  prepare(job: Job): Basemap;
  fit(side: Side): Fitted;
  validate(nothing: null): Validation;
  /** Null if the data allow no variogram. */
  variogram(nothing: null): Chart | null;
  /** Null for a site inside a barrier. */
  inspect(request: { side: Side; site: Point; time?: number }): Inspection | null;
  produce(request: { product: Product; figureOptions: JobOptions }): File;
}

export type CallName = keyof Calls;
export type CallArgument<N extends CallName> = Parameters<Calls[N]>[0];
export type CallResult<N extends CallName> = ReturnType<Calls[N]>;

export interface Control {
  signal: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export type WorkerRequest = { id: number } & ({ name: CallName; argument: unknown } | { cancel: true });
export type WorkerReply = { id: number } & (
  { result: unknown } | { progress: Progress } | { fault: { place?: Place; message: string } & ErrorDetails }
);
