// bora-gp/io: from files to sites and barriers, and from predictions to files. It works on bytes, so it runs in
// browsers too, and each heavy reader loads when a file first needs it.
export { alignLayer } from "./layer/align.js";
export { toObservations, toTargets } from "./table/columns.js";
export { extentOf, gridSites, makeGrid } from "./grid/grid.js";
export { readLayer } from "./layer/read.js";
export { readMask } from "./mask/read.js";
export { readRaster } from "./raster/read.js";
export { readTable } from "./table/read.js";
export { naturalEarth } from "./formats/topojson.js";
export type {
  Coordinates,
  EncodeOptions,
  Extent,
  Grid,
  InputFile,
  Layer,
  Mask,
  MaskOptions,
  ObservationColumns,
  PredictionRows,
  Raster,
  RasterOptions,
  Table,
  TableOptions,
  TargetColumns,
} from "./types.js";
export { encodePredictions } from "./write/encode.js";
