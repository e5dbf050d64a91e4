// From results to what each panel shows, and what it says of the place under the pointer.
import type { Status } from "../../model/types.js";
import { withUnit } from "../../plot/charts/chart.js";
import { colorScale, type ColorScale } from "../../plot/color/scale.js";
import type { Layout } from "../../plot/field/layout.js";
import { formatDegrees, formatNumber, formatToStep } from "../../plot/text/numbers.js";
import type { Point } from "../../plot/frame/projection.js";
import { siteOfPixel, type View } from "../../plot/frame/view.js";
import { isCovered, rowAt, type Picture } from "./picture.js";
import type { Content } from "./panels.js";
import { STATUSES, type Fitted, type Basemap, type Inspection, type Side } from "../worker/protocol.js";

export type LayerName = "observed" | "mean" | "sd" | "correlation";

/** All that is known of the current job. */
export interface JobResults {
  basemap: Basemap;
  fits: Partial<Record<Side, Fitted>>;
  /** The site that was clicked, and what each model says of it. */
  site?: Point;
  inspections: Partial<Record<Side, Inspection | null>>;
  /** The observations that an error names. */
  rowsAtFault: readonly number[];
}

const MAX_MARKED_ROWS = 500;
const STATUS_NOTES: Record<Status, string> = {
  ok: "",
  barrier: "Inside a barrier",
  missing: "A covariate is missing",
  unreachable: " · no path to any observation",
};

const statusNoteAt = (fit: Fitted, row: number): string => STATUS_NOTES[STATUSES[fit.status[row]]];

export function formatSite(view: View, [x, y]: Point): string {
  const step = 1 / view.scale;
  if (view.projection.kind === "plane") return `x ${formatToStep(x, step)}, y ${formatToStep(y, step)}`;
  return `${formatDegrees(y, step, "lat")}, ${formatDegrees(x, step, "lon")}`;
}

export const layoutOf = (basemap: Basemap, layer: LayerName): Layout =>
  layer === "observed" ? basemap.observations.layout : basemap.targets;

function valuesOf(
  { basemap, fits, inspections }: JobResults,
  layer: LayerName,
  side: Side,
): Float64Array | undefined {
  if (layer === "observed") return basemap.observations.value;
  return layer === "correlation" ? inspections[side]?.correlation : fits[side]?.[layer];
}

/** One scale serves both panels, and the observations share theirs with the mean. */
export function scaleOf(results: JobResults, layer: LayerName): { scale: ColorScale; label: string } {
  const { valueName, valueUnit } = results.basemap;
  const name = withUnit(valueName, valueUnit);
  const both = (one: LayerName): Float64Array[] =>
    (["main", "nngp"] as const).flatMap((side) => valuesOf(results, one, side) ?? []);
  if (layer === "sd")
    return { scale: colorScale("magma", both("sd")), label: `Standard deviation of ${name}` };
  if (layer === "correlation") {
    return { scale: colorScale("cividis", both(layer), [0, 1]), label: "Correlation with the chosen site" };
  }
  const scale = colorScale("viridis", [results.basemap.observations.value, ...both("mean")]);
  return { scale, label: `${layer === "mean" ? "Mean of" : "Observed"} ${name}` };
}

function describe(results: JobResults, layer: LayerName, side: Side, row: number): string {
  const fit = results.fits[side];
  const value = valuesOf(results, layer, side)?.[row] ?? NaN;
  if (Number.isNaN(value)) return layer !== "observed" && fit && row >= 0 ? statusNoteAt(fit, row) : "";
  if (layer === "observed" || !fit) return `observed ${Number(value.toPrecision(7))}`;
  if (layer === "correlation") return `correlation ${formatToStep(value, 0.001)}`;
  const text = (column: Float64Array): string => formatToStep(column[row], fit.sd[row] / 10);
  const interval = `95% ${text(fit.lower)} to ${text(fit.upper)}`;
  return `mean ${text(fit.mean)} · sd ${formatNumber(fit.sd[row], 2)} · ${interval}${statusNoteAt(fit, row)}`;
}

function titleOf({ hasBarriers }: Basemap, layer: LayerName, side: Side): [title: string, subtitle: string] {
  if (layer === "observed") return ["Observations", ""];
  if (!hasBarriers) return ["NNGP", "as there are no barriers"];
  return side === "main" ? ["BORA-GP", "goes round the barriers"] : ["NNGP", "ignores the barriers"];
}

export function contentOf(results: JobResults, layer: LayerName, side: Side): Content {
  const { basemap, site, inspections, rowsAtFault } = results;
  const { observations } = basemap;
  const layout = layoutOf(basemap, layer);
  const values = valuesOf(results, layer, side);
  const siteOf = (row: number): Point => [observations.x[row], observations.y[row]];
  const [title, role] = titleOf(basemap, layer, side);
  const subtitle = side === "nngp" && !results.fits.nngp ? "is being fitted…" : role;

  const read = (picture: Picture, at: Point): string => {
    const place = siteOfPixel(picture.view, at);
    if (Number.isNaN(place[0])) return "";
    const covered = layer !== "observed" && isCovered(picture, at);
    const found = covered ? STATUS_NOTES.barrier : describe(results, layer, side, rowAt(picture, layout, at));
    return `${formatSite(picture.view, place)}\n${found}`;
  };
  const marks = {
    site,
    neighbors: inspections[side]?.neighbors.map(({ row, kind }) => ({ site: siteOf(row), kind })),
    rowsAtFault: rowsAtFault.slice(0, MAX_MARKED_ROWS).map(siteOf),
  };
  return { title, subtitle, values, marks: () => marks, read };
}
