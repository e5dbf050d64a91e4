// What is drawn over a map: the crosshair, a site with its neighbours, and a barrier that is being drawn.
import type { NeighborKind } from "../../model/types.js";
import { INK } from "../../plot/color/schemes.js";
import { pathData, project } from "../../plot/frame/paths.js";
import { centered, type Point } from "../../plot/frame/projection.js";
import { pixelOfSite, type View } from "../../plot/frame/view.js";
import { circle, penFor, stroke, strokeWithHalo, type Pen } from "./pen.js";

export interface Marks {
  /** In pixels. All else is in the coordinates of the sites. */
  crosshair?: Point;
  site?: Point;
  /** Those of other times than the one on show are faint. */
  neighbors?: { site: Point; kind: NeighborKind; isFaint?: boolean }[];
  draft?: Point[];
  /** Observations that an error names. */
  rowsAtFault?: Point[];
}

const RED = "#d7191c";
const SYMBOLS: Record<NeighborKind, { outline: string; color: string }> = {
  "first-order": { outline: "m0-5.5l5 9h-10z", color: "#ffffff" },
  "second-order": { outline: "m-4-4h8v8h-8z", color: "#ff9f1c" },
  detour: { outline: "m0-6l5.5 6l-5.5 6l-5.5-6z", color: "#5fe0f5" },
};

export function drawSymbol(pen: Pen, kind: NeighborKind | "site", [x, y]: Point): void {
  const path = kind === "site" ? circle([x, y], 4.5) : new Path2D(`M${x} ${y}${SYMBOLS[kind].outline}`);
  pen.fillStyle = kind === "site" ? RED : SYMBOLS[kind].color;
  pen.fill(path);
  stroke(pen, path, kind === "site" ? INK.blank : INK.text, 1.25);
}

/** A line through sites whose longitudes do not jump, as it will be read: straight in their coordinates. */
export function pathThrough(view: View, sites: Point[]): Path2D {
  const shift = centered(view.projection, sites[0][0]) - sites[0][0];
  const path = Float64Array.from(sites.flatMap(([x, y]) => [x + shift, y]));
  return new Path2D(pathData(view, [project(view.projection, path)], false));
}

export function drawMarks(canvas: HTMLCanvasElement, view: View, marks: Marks): void {
  const { crosshair, site, neighbors = [], draft = [], rowsAtFault = [] } = marks;
  const pen = penFor(canvas, view);
  for (const one of rowsAtFault) strokeWithHalo(pen, circle(pixelOfSite(view, one), 7), RED, 1.5);
  for (const neighbor of neighbors) {
    pen.globalAlpha = neighbor.isFaint ? 0.4 : 1;
    drawSymbol(pen, neighbor.kind, pixelOfSite(view, neighbor.site));
  }
  pen.globalAlpha = 1;
  if (site) drawSymbol(pen, "site", pixelOfSite(view, site));
  if (draft.length > 0) strokeWithHalo(pen, pathThrough(view, draft), RED, 2);
  for (const vertex of draft) drawSymbol(pen, "site", pixelOfSite(view, vertex));
  if (crosshair) {
    const [x, y] = crosshair;
    strokeWithHalo(pen, new Path2D(`M${x} ${y}m-10 0h6m8 0h6m-10-10v6m0 8v6`), INK.text, 1.25);
  }
}
