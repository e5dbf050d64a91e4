// What callers of `bora-gp/io` pass in and get back.
import type { FeatureCollection, GeoJSON } from "geojson";
import type { TimeKind } from "../geometry/dates.js";
import type { Times } from "../model/input/times.js";
import type { Predictions, Settings, Sites } from "../model/types.js";

/** A file's content, and the name that messages call it by. The content decides the format. */
export interface InputFile {
  name: string;
  bytes: Uint8Array;
  /** Which part to read of a file that has several: an entry of an archive, a layer, a sheet or a band. */
  layer?: string;
}

/** What dates may leave in doubt. */
export interface DateOptions {
  /** The order of day, month and year, where the dates do not show it. With "none", 20050314 is a plain number. */
  dateOrder?: "dmy" | "mdy" | "ymd" | "none";
  /** The earliest year that two digits can stand for. Default: 1969, with a warning. */
  firstYear?: number;
}

export interface TableOptions extends DateOptions {
  /** Numbers or words that stand for a missing value, besides the usual spellings. */
  missing?: readonly (string | number)[];
  /** The decimal mark of columns whose numbers, such as 1,234, do not show it. */
  decimal?: "point" | "comma";
  /** The encoding of a text file that has no byte-order mark, such as "windows-1251". */
  encoding?: string;
  /** The level of a grid or of each profile, in the file's unit. Default: the one nearest the surface. */
  depth?: number;
  /** How far a profile's level may be from `depth`. Default: 5, or a tenth of the depth if that is more. */
  depthTolerance?: number;
  /** The quality flags to accept, such as [1, 2]. A value with any other flag is missing. */
  quality?: readonly (string | number)[];
  /** Times, depths or other NetCDF dimensions to keep whole: each becomes a column, with rows for all its values. */
  stack?: readonly string[];
  /** NetCDF: a date such as "2020-08" or "2020-08-15T12:00", or a value of the time axis. */
  time?: string | number;
  /** NetCDF: positions along any dimensions, counted from 0. */
  index?: Readonly<Record<string, number>>;
  /** The column to be predicted, which decides a profile's level and a NetCDF file's grid. Default: the grid with most variables. */
  variable?: string;
  /** @internal A choice of depth, time or index that the file has no use for is ignored, as for a file of targets. */
  lenient?: boolean;
  /** @internal A choice of time may be meant for a mask, so a file that is not NetCDF ignores it. */
  sharesTime?: boolean;
}

/** The names of the two coordinate columns. */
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
  /** @internal Numbers or dates, from one column or from several between commas. With a `kind`, the other is an error. */
  times(column: string, kind?: TimeKind): Times;
  /** @internal Whether the columns are NetCDF variables, each of which may have depths and times of its own. */
  readonly isNetcdf: boolean;
  /** @internal Columns of times, depths and quality flags, which are not taken for the value unless named. */
  readonly auxiliary: readonly string[];
}

/** Where a column is not named and exactly one could be meant, that one is used. */
export interface ObservationColumns {
  coordinates?: Coordinates;
  value?: string;
  /** A column of text is categorical. */
  covariates?: readonly string[];
  /** Covariates that are categorical even if they are numbers, such as years. */
  factors?: readonly string[];
  /** A column of numbers or dates, or the parts of a date between commas, as in "year,month". */
  time?: string;
  /** @internal Columns that are not the value, since they have another use. */
  besides?: readonly string[];
}

export interface TargetColumns {
  coordinates?: Coordinates;
  /** Names; or the model's `settings.covariates`, so that each column is read as the kind that the model expects. */
  covariates?: readonly (string | Settings["covariates"][number])[];
  time?: ObservationColumns["time"];
}

/** Which slice of a NetCDF variable is the raster. */
export type RasterOptions = Pick<TableOptions, "depth" | "time" | "index">;

/** Bands of values on cells in rows and columns. */
export interface Raster {
  readonly name: string;
  /** The names of a GeoTIFF's bands, or of a NetCDF file's variables. */
  readonly bands: readonly string[];
  /** The system of planar coordinates, when the file declares one. */
  readonly crs?: string;
  /** What was assumed. Sampling may add to it. */
  readonly warnings: string[];
  /** Its cells, as a grid to predict on. They must be evenly spaced. */
  grid(): Grid;
  /** @internal The times of a band that has several. */
  times(band: string): Times | undefined;
  /**
   * A band's values at the sites, interpolated bilinearly; NaN where it has none. `crs` is the system of planar sites.
   * Of a band that has several times, sites with a `time` take the nearest.
   */
  sample(sites: Sites, options?: { band?: string; crs?: string }): Promise<Float64Array>;
}

/** Shapes from a file, in the file's own coordinates. */
export interface Layer {
  name: string;
  geojson: GeoJSON;
  /** An EPSG code, a PROJ string or WKT, when the file declares its system. */
  crs?: string;
  /** What was skipped or assumed. */
  warnings?: string[];
}

/** Which cells of a grid block. `time`, `depth` and `index` choose a slice; with no `time`, every time is read. */
export interface MaskOptions extends RasterOptions, DateOptions {
  /** The variable, band or column, where there are several. */
  column?: string;
  /** Cells block above or below these levels. "15%" is 15 or 0.15, as the values are. Default: cells of 1 among 0s. */
  above?: number | string;
  below?: number | string;
  /** What cells with no value are. Default: "nearest", or "open" if no cell is 0. */
  empty?: "open" | "barrier" | "nearest";
  /** A table's column of times. Default: "time" or "date". */
  timeColumn?: string;
  /** @internal For a fit without time, which needs one slice. */
  isStill?: boolean;
}

/** The outlines of the cells that block. Over time, each feature has a `start` and an `end`. */
export interface Mask extends Layer {
  geojson: FeatureCollection;
  /** Of the slices, if there are several. Dates are days since 1970. */
  times?: { kind: TimeKind; values: number[] };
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
  /** @internal CSV and GeoJSON: further results, which end each row. */
  trailing?: PredictionRows["leading"];
  /** @internal Which of the encoder's `times` the rows are at. It is their first leading column too. */
  step?: number;
}

export interface EncodeOptions {
  format: "csv" | "geojson" | "geotiff" | "netcdf";
  /** The system of planar coordinates. */
  crs?: string;
  /** The grid that the batches fill. GeoTIFF needs one; without one, NetCDF lists points. */
  grid?: Grid;
  /** GeoTIFF: "deflate" makes a smaller file, which is held in memory until it is whole. Default: "none". */
  compress?: "deflate" | "none";
  /** GeoTIFF: adds a last band, in which 0 is ok, 1 barrier, 2 missing and 3 unreachable. */
  statusBand?: boolean;
  /** NetCDF: what is predicted, and its unit. */
  valueName?: string;
  valueUnit?: string;
  /** @internal NetCDF: the batches fill the grid once for each group, which their first leading column names. */
  stacked?: boolean;
  /** @internal The batches hold the same targets at each of these times in turn. Dates are days since 1970. */
  times?: { column: string; kind: TimeKind; values: readonly number[]; labels: readonly string[] };
  /** What was passed to `predict`, to name the further columns or bands. */
  quantiles?: readonly number[];
  exceedance?: readonly number[];
  diagnostics?: boolean;
}
