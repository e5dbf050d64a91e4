// The options of the report and the figure. An entry whose `functions` has "report" is passed on to it.
import * as kinds from "../../model/options/kinds.js";
import type { OptionTable } from "../../model/options/spec.js";
import { PANELS, STYLE_KINDS } from "../../plot/map/options.js";
import { OUTPUT, outputFile } from "./output.js";

const FIGURE = { commands: ["map", "predict"], group: "Figures" } as const;
const COLORS = { ...OUTPUT, group: "Figures", functions: ["report"] } as const;
const PREDICTION_MAPS = { ...FIGURE, functions: ["report"] } as const;
const SCALE_NAMES = { linear: "Linear", log: "Logarithmic" };

export const FIGURE_OPTIONS = {
  report: { ...OUTPUT, kind: outputFile, help: "also write an offline HTML report" },
  skipChecks: {
    ...OUTPUT,
    commands: ["map", "fit"],
    kind: kinds.toggle,
    help: "leave out of the report what takes further fits: cross-validation, and the map without barriers",
  },
  title: {
    ...OUTPUT,
    functions: ["report"],
    kind: kinds.text,
    help: "the heading of the report and the figure",
  },
  valueUnit: {
    ...OUTPUT,
    kind: kinds.shownAs("UNIT", kinds.text),
    help: "the unit of the response, for the report, the figure and NetCDF (default: the one in the file)",
  },
  figure: {
    ...FIGURE,
    kind: outputFile,
    help: "also write the maps as a figure, to .svg or .png; {time} in the name gives a file for each time",
  },
  panels: {
    ...FIGURE,
    kind: kinds.list("NAMES", kinds.choice(PANELS)),
    help: `the figure's maps, from ${PANELS.join(", ")}; the last two need map (default: mean,sd)`,
  },
  panelWidth: {
    ...FIGURE,
    kind: kinds.shownAs("MM", kinds.between(65, 400)),
    help: "the printed width of each map of the figure (default: 120, or 75 with several times)",
    field: { label: "Width of each map (mm)", unset: "120" },
  },
  dpi: {
    ...FIGURE,
    kind: kinds.whole(72, 1200),
    help: "the resolution of the figure (default: 300)",
    field: { label: "Resolution (dpi)", unset: "300" },
  },
  scheme: {
    ...COLORS,
    kind: STYLE_KINDS.scheme,
    help: "the colours of the mean and the observations (default: viridis)",
    field: { label: "Colour scheme" },
  },
  reverseScheme: {
    ...COLORS,
    kind: STYLE_KINDS.reverseScheme,
    help: "reverse those colours",
    field: { label: "Reverse the scheme" },
  },
  colorScale: {
    ...COLORS,
    kind: STYLE_KINDS.colorScale,
    help: "the scale of those colours (default: linear, or log with a log transform)",
    field: { label: "Colour scale", choices: SCALE_NAMES },
  },
  colorRange: {
    ...COLORS,
    kind: STYLE_KINDS.colorRange,
    help: "the values at the ends of those colours; either may be empty",
    field: { label: "Colour range", unset: "auto" },
  },
  sdScale: {
    ...PREDICTION_MAPS,
    kind: STYLE_KINDS.sdScale,
    help: "the scale of the standard deviation's colours (default: log if most values would share the lowest colours)",
    field: { label: "SD scale", choices: SCALE_NAMES },
  },
  sdRange: {
    ...PREDICTION_MAPS,
    kind: STYLE_KINDS.sdRange,
    help: "the values at the ends of those colours; either may be empty",
    field: { label: "SD range", unset: "auto" },
  },
  contours: {
    ...PREDICTION_MAPS,
    kind: STYLE_KINDS.contours,
    help: "contour the mean at these levels, or at round ones",
    field: { label: "Contours", unset: "e.g. auto, or 30,32" },
  },
  hatchBelow: {
    ...PREDICTION_MAPS,
    kind: STYLE_KINDS.hatchBelow,
    help: "hatch where the observations explain less than this share of the variance (default: 0.25)",
    field: { label: "Hatch below", unset: "0.25" },
  },
  stations: {
    ...PREDICTION_MAPS,
    commands: ["map"],
    kind: STYLE_KINDS.stations,
    help: "mark the observations' sites on the maps of predictions",
    field: { label: "Mark the stations" },
  },
} satisfies OptionTable;
