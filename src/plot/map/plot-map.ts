// `plotMap`: any values at sites, under their barriers, as one SVG picture with a legend.
import { checkNames } from "../../checks.js";
import { InputError } from "../../errors.js";
import { kindOfTime, timeValue, timeWanted } from "../../geometry/dates.js";
import * as kinds from "../../model/options/kinds.js";
import type { Column, Sites, Time } from "../../model/types.js";
import type { ScaleType, Scheme } from "../color/names.js";
import { colorScale } from "../color/scale.js";
import { hatchingOf, withoutHatched, type Support } from "../field/hatching.js";
import { fillToShore, projectSites } from "../field/layout.js";
import { coordinatesOf } from "../frame/projection.js";
import { checkRows, checkSupport } from "./checks.js";
import { drawMap } from "./draw.js";
import { checkKinds, STYLE_KINDS, type MapStyle } from "./options.js";
import { composeScene, sceneAt, type Scene, type SceneOptions } from "./scene.js";
import { contourLevels } from "./style.js";
import { svgOf } from "./svg.js";

export interface MapPlotOptions
  extends SceneOptions, Pick<MapStyle, "reverseScheme" | "colorRange" | "contours" | "hatchBelow"> {
  /** The title of the legend, with its unit. */
  label?: string;
  /** Another name for `colorRange`. By default the colours span the data, without any long thin tail. */
  range?: readonly [number, number];
  /** Default: "viridis". */
  scheme?: Scheme;
  /** Default: "linear". */
  colorScale?: ScaleType;
  /** Sites to mark with dots. */
  stations?: Sites;
  scaleBar?: boolean;
  /** Draw the barriers as they are at this time, by their `start` and `end`. */
  time?: Time;
  /** The predictions at the sites. Those that are unreachable or far from the data are hatched instead of coloured. */
  hatch?: Support;
}

const { scheme, reverseScheme, colorRange, colorScale: scaleKind, contours, hatchBelow } = STYLE_KINDS;
const KINDS = {
  scheme,
  reverseScheme,
  colorRange,
  colorScale: scaleKind,
  contours,
  hatchBelow,
  scaleBar: kinds.toggle,
};
const OTHER_OPTIONS = [
  "barriers",
  "domain",
  "label",
  "range",
  "width",
  "distanceUnit",
  "stations",
  "hatch",
  "time",
];

function sceneOf(sites: Sites, options: MapPlotOptions): Scene {
  if (options.time === undefined) return composeScene([sites], options);
  const kind = kindOfTime(options.time);
  const time = timeValue(options.time, kind);
  if (Number.isNaN(time))
    throw new InputError(`time must be ${timeWanted(kind)}; found ${String(options.time)}.`, {
      option: "time",
    });
  return sceneAt(composeScene([sites], options, kind), time);
}

/** A map of one value for each site, as the text of an SVG file. Grids are drawn as cells, and other sites as dots. */
export async function plotMap(sites: Sites, values: Column, options: MapPlotOptions = {}): Promise<string> {
  checkNames("plotMap", options, [...OTHER_OPTIONS, ...Object.keys(KINDS)]);
  checkKinds(options, KINDS);
  const {
    scheme = "viridis",
    reverseScheme: reversed,
    colorScale: type,
    label = "",
    stations,
    hatch,
  } = options;
  checkRows(sites, values, "values");
  if (hatch) checkSupport(sites, hatch);
  if (
    stations &&
    (typeof stations !== "object" || coordinatesOf(stations).sphere !== coordinatesOf(sites).sphere)
  )
    throw new InputError("The stations must be sites with the same kind of coordinates as the map's.", {
      option: "stations",
    });

  const scene = sceneOf(sites, options);
  const [layout] = scene.layouts;
  fillToShore(layout, scene.outline, values);
  const hatching = hatch && hatchingOf(values.length, hatch, options.hatchBelow);
  const shown = withoutHatched(values, hatching);
  const rangeOption = options.colorRange ? "colorRange" : "range";
  const scale = colorScale([shown], { scheme, reversed, type, range: options[rangeOption], rangeOption });
  const layer = {
    ...{ layout, values: shown, scale, label, hatching },
    contours: contourLevels(options.contours, scale),
    stations: stations && projectSites(scene.view.projection, stations),
  };
  return svgOf(drawMap(scene, layer, options), label ? `Map: ${label}` : "Map").text;
}
