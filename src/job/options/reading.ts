// The options that say how to read the input files.
import * as kinds from "../../model/options/kinds.js";
import { ALL_COMMANDS, FIT_COMMANDS, type OptionTable } from "../../model/options/spec.js";

const COLUMNS = { commands: ALL_COMMANDS, group: "Columns" } as const;
const READING = { functions: ["readTable"], commands: ALL_COMMANDS, group: "Reading" } as const;

const columnName = kinds.shownAs("COLUMN", kinds.text);
const crs: kinds.Kind<string> = { ...kinds.shownAs("CRS", kinds.text), file: "crs" };
const position = kinds.whole(0, Number.MAX_SAFE_INTEGER);
/** One menu chooses between the two kinds of coordinates: "plane" or "sphere". */
const COORDINATES_FIELD = { label: "Coordinates", id: "surface" };

export const READING_OPTIONS = {
  coords: {
    ...COLUMNS,
    kind: kinds.pair("X,Y", kinds.text, "the columns of x and y"),
    help: "planar coordinates (default: found by name)",
    conflicts: ["lonlat"],
    field: COORDINATES_FIELD,
  },
  lonlat: {
    ...COLUMNS,
    kind: kinds.pair("LON,LAT", kinds.text, "the columns of longitude and latitude"),
    help: "coordinates in degrees; distances are then km",
    alias: "coordinates",
    field: COORDINATES_FIELD,
  },
  value: {
    ...COLUMNS,
    commands: [...FIT_COMMANDS, "neighbors", "variogram"],
    kind: columnName,
    help: "the response (default: the column called value, or the only other column of numbers)",
    field: { label: "Value to predict", id: "value" },
  },
  covariates: {
    ...COLUMNS,
    commands: [...FIT_COMMANDS, "variogram"],
    kind: kinds.list("A,B", kinds.text),
    help: "regressors besides the intercept; text is categorical",
    field: { label: "Covariates", id: "covariates" },
  },
  factors: {
    ...COLUMNS,
    commands: [...FIT_COMMANDS, "variogram"],
    kind: kinds.list("A,B", kinds.text),
    help: "covariates that are categorical even if they are numbers, such as years",
    field: { label: "Factors", unset: "e.g. year" },
  },
  covariateRaster: {
    ...COLUMNS,
    commands: [...FIT_COMMANDS, "predict", "total", "variogram"],
    kind: { ...kinds.shapeFiles, placeholder: "[NAME=]FILE", file: "named" } as kinds.Kind<string[]>,
    help: "a GeoTIFF or NetCDF that gives a covariate to observations and targets; repeatable",
    field: { label: "Covariate rasters", id: "rasters" },
  },
  crs: {
    ...COLUMNS,
    kind: crs,
    help: "the system of planar coordinates: EPSG:32640, a PROJ string, WKT or a .prj file",
    field: {
      label: "Planar CRS",
      unset: "e.g. EPSG:32640",
      disabledWhen: (typed) => typed("coords") !== "plane",
    },
  },
  by: {
    ...COLUMNS,
    commands: ["map", "fit"],
    kind: columnName,
    help: "one fit for each value of this column",
    conflicts: ["graph"],
  },
  onConstant: {
    ...COLUMNS,
    commands: ["map"],
    kind: kinds.choice(["error", "map"]),
    help: "what to do when all the values, or all of a group's, are equal; map writes that value with an sd of 0 (default: error)",
  },
  layer: {
    ...READING,
    commands: [...FIT_COMMANDS, "neighbors", "variogram"],
    kind: kinds.shownAs("NAME", kinds.text),
    help: "the observations' sheet, layer or archive entry; any path can also be written FILE/NAME",
    field: { label: "Sheet or layer", unset: "the only one" },
  },
  missing: {
    ...READING,
    kind: kinds.list("CODES", kinds.text),
    help: "further codes for a missing value, such as -999",
    field: { label: "Missing codes", unset: "e.g. -999" },
  },
  decimal: {
    ...READING,
    kind: kinds.choice(["point", "comma"]),
    help: "the decimal mark, where a file does not show it",
    field: { label: "Decimal mark", unset: "Detect", choices: { point: "Point", comma: "Comma" } },
  },
  encoding: {
    ...READING,
    kind: kinds.shownAs("NAME", kinds.text),
    help: "the encoding of text that is not Unicode, such as windows-1251",
    field: { label: "Encoding", unset: "detect" },
  },
  depth: {
    ...READING,
    kind: kinds.shownAs("LEVEL", kinds.number),
    help: "the level of a NetCDF grid or of each profile, in the file's unit (default: the surface)",
    field: { label: "NetCDF depth", unset: "surface" },
  },
  depthTolerance: {
    ...READING,
    kind: kinds.notNegative,
    help: "how far a profile's level may be from that depth (default: 5, or a tenth of the depth)",
    field: { label: "Depth tolerance", unset: "5, or 10%" },
  },
  quality: {
    ...READING,
    kind: kinds.list("FLAGS", kinds.text),
    help: "the quality flags to accept, such as 1,2",
    field: { label: "Quality flags to accept", unset: "e.g. 1,2" },
  },
  time: {
    ...READING,
    kind: kinds.shownAs("DATE", kinds.text),
    help: "NetCDF: the time or period to read, such as 2020-08 or 2020-08-15T12:00",
    field: { label: "NetCDF time", unset: "e.g. 2020-08" },
  },
  // The page lists a file's columns before a value is chosen. The commands take the variable from `value`.
  variable: {
    ...READING,
    commands: [],
    flag: "value",
    kind: kinds.text,
    field: { label: "NetCDF variable", unset: "detect" },
  },
  index: {
    ...READING,
    kind: kinds.named("DIMENSION=N", "N is a whole number, 0 or more", () => position),
    help: "NetCDF: a position along any dimension, from 0",
    field: { label: "NetCDF index", unset: "e.g. member=0" },
  },
  barriersLayer: {
    commands: [...FIT_COMMANDS, "neighbors"],
    group: "Barriers",
    kind: kinds.shownAs("NAME", kinds.text),
    help: "the layer to take from barrier and domain files that have several",
    field: { label: "Layer of the barrier files", unset: "if they have several", wide: true },
  },
  barriersCrs: {
    commands: [...FIT_COMMANDS, "neighbors"],
    group: "Barriers",
    kind: crs,
    help: "the system of barrier and domain files that declare none; if all declare one, it overrides",
    alias: "layer.crs",
    field: { label: "CRS of the barrier files", unset: "if they declare none", wide: true },
  },
} satisfies OptionTable;
