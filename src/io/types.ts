// What callers of `bora-gp/io` pass in and get back.
import type { GeoJSON } from "geojson";
import type { Predictions, Settings, Sites } from "../model/types.js";

/** A file's content, and the name that messages call it by. The content decides the format. */
export interface InputFile {
  name: string;
  bytes: Uint8Array;
}

export interface TableOptions {
  /** Numbers or words that stand for a missing value, besides the usual spellings. */
  missing?: readonly (string | number)[];
  /** The decimal mark of columns whose numbers, such as 1,234, do not show it. */
  decimal?: "point" | "comma";
  /** The encoding of a text file that has no byte-order mark, such as "windows-1251". */
  encoding?: string;
  /** NetCDF: the level, in the file's unit. Default: the one nearest the surface. */
  depth?: number;
  /** NetCDF: a date such as "2020-08" or "2020-08-15T12:00", or a value of the time axis. */
  time?: string | number;
  /** NetCDF: positions along any dimensions, counted from 0. */
  index?: Readonly<Record<string, number>>;
  /** NetCDF with several grids: the variable whose cells are the rows. Default: the grid with most variables. */
  variable?: string;
  /** @internal A choice of depth, time or index that the file has no use for is then no error. */
  lenient?: boolean;
}

/** The two columns that place a row. */
export type Coordinates = { x: string; y: string } | { lon: string; lat: string };

/** Rows and named columns. A column is found whatever its letter case, spacing or unit in brackets. */
export interface Table {
  readonly name: string;
  readonly columns: readonly string[];
  readonly length: number;
  /** Each row's line, for a text table. */
  readonly lines?: ArrayLike<number>;
  /** Each pair of columns that could be the coordinates, by their names or by what the format declares. */
  readonly coordinates: readonly Coordinates[];
  /** The system of the planar coordinates, when the file declares one. */
  readonly crs?: string;
  /** What was assumed or skipped. Reading a column may add to it. */
  readonly warnings: string[];
  /** NaN where missing. A cell that is no number is an error. */
  numbers(column: string): Float64Array;
  /** The cells as written, but with numbers in their plain form. A position tells apart columns of one name. */
  text(column: string | number): string[];
  /** @internal Whether the column is mostly numbers. */
  isNumeric(column: string): boolean;
  /** The cells as categories: null where missing. */
  categories(column: string): (string | null)[];
  unit(column: string): string | undefined;
  /** @internal Whether the columns are NetCDF variables, each of which may have depths and times of its own. */
  readonly isNetcdf: boolean;
}

/** Columns that are not named are found by name, when there is only one reading. */
export interface ObservationColumns {
  coordinates?: Coordinates;
  value?: string;
  /** A column of text is categorical. */
  covariates?: readonly string[];
  /** @internal Columns that are not the value, since they have another use. */
  besides?: readonly string[];
}

export interface TargetColumns {
  coordinates?: Coordinates;
  /** Names; or the model's `settings.covariates`, so that each column is read as the kind that the model expects. */
  covariates?: readonly (string | Settings["covariates"][number])[];
}

/** Shapes from a file, in the file's own coordinates. */
export interface Layer {
  name: string;
  geojson: GeoJSON;
  /** An EPSG code, a PROJ string or WKT, when the file declares its system. */
  crs?: string;
}

/** A box. In degrees, `east` passes 180 when the box crosses the antimeridian. */
export interface Extent {
  surface: "plane" | "sphere";
  west: number;
  south: number;
  east: number;
  north: number;
}

/** Cells in rows from north to south, each from west to east. The extent is that of their outer edges. */
export interface Grid extends Extent {
  columns: number;
  rows: number;
}

/** Some consecutive rows of output. */
export interface PredictionRows {
  sites: Sites;
  predictions: Predictions;
  /** The columns that lead each row. Default: the coordinates of the sites. */
  leading?: readonly { name: string; cells: ArrayLike<string | number> }[];
}

export interface EncodeOptions {
  format: "csv" | "geojson" | "geotiff";
  /** The system of planar coordinates. */
  crs?: string;
  /** For GeoTIFF: the grid that the batches fill. */
  grid?: Grid;
  /** What was passed to `predict`, to name the further columns or bands. */
  quantiles?: readonly number[];
  exceedance?: readonly number[];
}
