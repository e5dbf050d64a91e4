// A raster of either format: bands of values on cells in rows and columns.
import type { Times } from "../../model/input/times.js";

/** Columns and rows, counted in the file's own order. */
export interface Block {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

export interface RasterSource {
  name: string;
  /** The centres of the columns and of the rows, in the file's own order. Each rises or falls throughout. */
  x: Float64Array;
  y: Float64Array;
  /** The width and height of a cell, where the file states them. */
  cellSize?: [number, number];
  geographic: boolean;
  /** The system of planar coordinates. */
  crs?: string;
  bands: { name: string; unit?: string }[];
  warnings: string[];
  /** The times of a band that has several, unless the options choose one. */
  times?(band: number): Times | undefined;
  /** Row by row, with NaN for no data. `step` is a position among the band's times. */
  read(band: number, block: Block, step?: number): Promise<Float64Array>;
}
