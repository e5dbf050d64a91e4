// The text of each panel: its title, and what it says of the place under the pointer.
import type { Status } from "../../model/types.js";
import { EXTRAPOLATED, HATCH_LABELS } from "../../plot/field/hatching.js";
import type { Point } from "../../plot/frame/projection.js";
import { siteOfPixel, type View } from "../../plot/frame/view.js";
import { formatDegrees, formatNumber, formatToStep } from "../../plot/text/numbers.js";
import { STATUSES, type Fitted, type MapFrame, type Side } from "../worker/protocol.js";
import { isAtObservations, type JobResults, type Layer, type LayerName } from "./layers.js";
import type { Content } from "./panels.js";
import { isCovered, rowAt, type PanelData, type Picture } from "./picture.js";

const MAX_MARKED_ROWS = 500;
const NO_VALUE_NOTES: Partial<Record<Status, string>> = {
  barrier: "Inside a barrier",
  missing: "A covariate is missing",
};

export function formatSite(view: View, [x, y]: Point): string {
  const step = 1 / view.scale;
  if (view.projection.kind === "plane") return `x ${formatToStep(x, step)}, y ${formatToStep(y, step)}`;
  return `${formatDegrees(y, step, "lat")}, ${formatDegrees(x, step, "lon")}`;
}

function describePrediction({ mean, sd, lower, upper }: Fitted, row: number): string {
  const text = (column: Float64Array): string => formatToStep(column[row], sd[row] / 10);
  return `mean ${text(mean)} · sd ${formatNumber(sd[row], 2)} · 95% ${text(lower)} to ${text(upper)}`;
}

function describe(
  name: LayerName,
  fit: Fitted | undefined,
  { values, hatching }: PanelData,
  row: number,
  frame?: MapFrame,
): string {
  const value = values?.[row] ?? NaN;
  if (isAtObservations(name)) {
    if (Number.isNaN(value)) return "";
    return name === "observed"
      ? `observed ${Number(value.toPrecision(7))}`
      : `residual ${formatNumber(value)}`;
  }
  if (!fit || row < 0) return "";
  const target = frame?.targets[row] ?? row;
  const hatch = hatching?.[row] as keyof typeof HATCH_LABELS | 0 | undefined;
  if (hatch)
    return `${hatch === EXTRAPOLATED ? `${describePrediction(fit, target)} · ` : ""}${HATCH_LABELS[hatch]}`;
  if (Number.isNaN(value)) return NO_VALUE_NOTES[STATUSES[fit.status[target]]] ?? "";
  if (name === "correlation") return `correlation ${formatToStep(value, 0.001)}`;
  return name === "difference" ? `difference ${formatNumber(value)}` : describePrediction(fit, target);
}

function titleOf(
  { basemap, fits }: JobResults,
  name: LayerName,
  side: Side,
): [title: string, subtitle: string] {
  if (name === "observed") return ["Observations", ""];
  const waiting = fits.unblocked ? "" : "is being fitted…";
  if (name === "difference")
    return ["What the barriers change", waiting && "waits for the fit without them…"];
  const subtitle = name === "residual" ? "errors of held-out predictions" : "";
  if (!basemap.hasBarriers) return ["No barriers", subtitle];
  return side === "main" ? ["With barriers", subtitle] : ["Without barriers", waiting || subtitle];
}

export function contentOf(
  results: JobResults,
  name: LayerName,
  side: Side,
  { layout }: Layer,
  data: PanelData,
  frame?: MapFrame,
): Content {
  const { basemap, site, inspections, rowsAtFault } = results;
  const { observations } = basemap;
  const siteOf = (row: number): Point => [observations.x[row], observations.y[row]];
  const [title, subtitle] = titleOf(results, name, side);

  const read = (picture: Picture, at: Point): string => {
    const place = siteOfPixel(picture.view, at);
    if (Number.isNaN(place[0])) return "";
    const covered = !isAtObservations(name) && isCovered(picture, at);
    const found = covered
      ? NO_VALUE_NOTES.barrier
      : describe(name, results.fits[side], data, rowAt(picture, layout, at), frame);
    return `${formatSite(picture.view, place)}\n${found}`;
  };
  const marks = {
    site,
    neighbors: inspections[side]?.neighbors.map(({ row, kind }) => ({
      site: siteOf(row),
      kind,
      isFaint: frame && !frame.observations.includes(row),
    })),
    rowsAtFault: rowsAtFault.slice(0, MAX_MARKED_ROWS).map(siteOf),
  };
  return { title, subtitle, marks: () => marks, read };
}
