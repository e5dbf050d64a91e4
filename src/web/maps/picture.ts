// What the page asks of its painter, and the picture that comes back.
import type { ColorScale } from "../../plot/color/scale.js";
import { hasMarkers, type Layout } from "../../plot/field/layout.js";
import type { Outline } from "../../plot/frame/outline.js";
import type { Point } from "../../plot/frame/projection.js";
import { pixelX, pixelY, type View } from "../../plot/frame/view.js";

/** A panel with no values shows only the barriers. */
export interface PanelData {
  values?: Float64Array;
  hatching?: Uint8Array;
}

/** The panels show the same sites in the same colours. */
export interface Scene {
  outline: Outline;
  /** The barriers of the time on show. They are apart from the coast, which is long and need not be sent again. */
  dated?: Outline;
  layout: Layout;
  scale: ColorScale;
  panels: PanelData[];
  /** The levels to contour. */
  contours: number[];
  /** In map units. */
  stations?: Float64Array;
}

export interface PaintRequest {
  view: View;
  ratio: number;
  /** The parts that differ from those of the last request. */
  changes: Partial<Scene>;
}

export interface Picture {
  view: View;
  /** One for each panel. */
  bitmaps: ImageBitmap[];
  /** For each pixel: the row that it shows, or −1; and 1 if it is in a barrier. */
  rows: Int32Array;
  covered: Uint8Array;
}

/** A pointer this many pixels from a dot is on it. */
const HIT_RADIUS_PX = 8;

function pixelAt({ width, height }: View, [x, y]: Point): number {
  return x >= 0 && x < width && y >= 0 && y < height ? Math.floor(y) * width + Math.floor(x) : -1;
}

export const isCovered = ({ view, covered }: Picture, at: Point): boolean => covered[pixelAt(view, at)] === 1;

/** The row that a pixel shows, or −1. */
export function rowAt({ view, rows }: Picture, layout: Layout, [x, y]: Point): number {
  if (!hasMarkers(layout)) return rows[pixelAt(view, [x, y])] ?? -1;
  let [nearest, least] = [-1, HIT_RADIUS_PX];
  for (let at = 0; at < layout.points.length; at += 2) {
    const distance = Math.hypot(pixelX(view, layout.points[at]) - x, pixelY(view, layout.points[at + 1]) - y);
    if (distance < least) [nearest, least] = [at / 2, distance];
  }
  return nearest;
}
