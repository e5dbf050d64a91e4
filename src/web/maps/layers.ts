// The layers that the maps can show: their sites, values, colours and overlays.
import type { Chart } from "../../plot/charts/validation.js";
import { colorScale, divergingScale, withEndsFor, type ColorScale } from "../../plot/color/scale.js";
import { hatchingOf, UNREACHABLE, withoutHatched } from "../../plot/field/hatching.js";
import type { Layout } from "../../plot/field/layout.js";
import type { Outline } from "../../plot/frame/outline.js";
import type { Point } from "../../plot/frame/projection.js";
import type { MapStyle } from "../../plot/map/options.js";
import { contourLevels, responseScales, sdScale } from "../../plot/map/style.js";
import { MAP_LABELS, QUANTILE_RESIDUAL_LABEL, withUnit } from "../../plot/text/labels.js";
import { rowsOf } from "../../plot/time/frames.js";
import {
  STATUSES,
  type Basemap,
  type Fitted,
  type Inspection,
  type MapFrame,
  type Side,
  type Validation,
} from "../worker/protocol.js";
import type { PanelData } from "./picture.js";

export type LayerName = "observed" | "mean" | "sd" | "difference" | "residual" | "correlation";

/** All that is known of the current job. */
export interface JobResults {
  basemap: Basemap;
  fits: Partial<Record<Side, Fitted>>;
  validation?: Validation;
  variogram?: Chart | null;
  /** The site that was clicked, and what each model says of it. */
  site?: Point;
  /** The frame that was on show when it was clicked. */
  siteFrame?: Pick<MapFrame, "time" | "label">;
  inspections: Partial<Record<Side, Inspection | null>>;
  /** The observations that an error names. */
  rowsAtFault: readonly number[];
}

export interface Layer {
  layout: Layout;
  scale: ColorScale;
  /** The title of the legend. */
  label: string;
  /** One for each side. */
  panels: PanelData[];
  contours: number[];
  stations?: Float64Array;
  /** The barriers that hold only at the time on show. */
  dated?: Outline;
}

export const isAtObservations = (name: LayerName): boolean => name === "observed" || name === "residual";

function hatchingOfFit({ status, explained, unsupported }: Fitted, { hatchBelow }: MapStyle): Uint8Array {
  const unreachable = STATUSES.indexOf("unreachable");
  return hatchingOf(status.length, { explained, remote: unsupported }, hatchBelow).map((kind, row) =>
    status[row] === unreachable ? UNREACHABLE : kind,
  );
}

/** Undefined until they have been computed. */
export function valuesOf(results: JobResults, name: LayerName, side: Side): Float64Array | undefined {
  const { basemap, fits, inspections, validation } = results;
  const { main, unblocked } = fits;
  switch (name) {
    case "observed":
      return basemap.observations.value;
    case "residual":
      return validation?.residuals[side];
    case "correlation":
      return inspections[side]?.correlation;
    case "difference":
      return unblocked && main?.mean.map((mean, row) => mean - unblocked.mean[row]);
    default:
      return fits[side]?.[name];
  }
}

function panelOf(results: JobResults, name: LayerName, side: Side, style: MapStyle): PanelData {
  const [values, fit] = [valuesOf(results, name, side), results.fits[side]];
  if (!values || !fit || isAtObservations(name) || name === "correlation") return { values };
  const hatching = hatchingOfFit(fit, style);
  return { values: withoutHatched(values, hatching), hatching };
}

/** One scale serves all the panels. */
function scaleOf(results: JobResults, name: LayerName, columns: Float64Array[], style: MapStyle): ColorScale {
  if (name === "sd") return sdScale(columns, style);
  if (name === "correlation") return colorScale(columns, { scheme: "cividis", range: [0, 1] });
  if (name === "difference" || name === "residual")
    return withEndsFor(columns, divergingScale(columns[0] ?? []));
  const { basemap, fits } = results;
  const scales = responseScales(
    basemap.observations.value,
    name === "mean" ? columns : [],
    style,
    fits.main?.model.settings,
  );
  return withEndsFor(columns, scales.predicted);
}

function labelOf({ basemap: { valueName, valueUnit }, fits }: JobResults, name: LayerName): string {
  if (name === "residual" && fits.main?.model.settings.likelihood) return QUANTILE_RESIDUAL_LABEL;
  if (name === "correlation") return "Correlation with the chosen site";
  return MAP_LABELS[name](
    name === "difference" || name === "residual" ? (valueUnit ?? "") : withUnit(valueName, valueUnit),
  );
}

export function layerOf(
  results: JobResults,
  name: LayerName,
  sides: readonly Side[],
  style: MapStyle,
): Layer {
  const { observations, targets } = results.basemap;
  const panels = sides.map((side) => panelOf(results, name, side, style));
  const scale = scaleOf(
    results,
    name,
    panels.flatMap(({ values }) => values ?? []),
    style,
  );
  return {
    layout: isAtObservations(name) ? observations.layout : targets,
    scale,
    label: labelOf(results, name),
    panels,
    contours: name === "mean" ? contourLevels(style.contours, scale) : [],
    stations: style.stations && !isAtObservations(name) ? observations.layout.points : undefined,
  };
}

/** One time of a layer, in the colours of the whole. */
export function layerAt(whole: Layer, name: LayerName, frame: MapFrame): Layer {
  const [layout, rows] = isAtObservations(name)
    ? [frame.observedLayout, frame.observations]
    : [frame.targetLayout, frame.targets];
  return {
    ...whole,
    layout,
    panels: whole.panels.map(({ values, hatching }) => ({
      values: values && rowsOf(values, rows),
      hatching: hatching && rowsOf(hatching, rows),
    })),
    stations: whole.stations && frame.observedLayout.points,
    dated: frame.dated,
  };
}
