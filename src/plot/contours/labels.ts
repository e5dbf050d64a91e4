// Where to write the level of each contour.
import type { Path } from "../../geometry/shapes.js";
import { CHARACTER_WIDTH } from "../frame/axes.js";
import type { Point } from "../frame/projection.js";
import { pixelX, pixelY, type View } from "../frame/view.js";
import { formatExactly } from "../text/numbers.js";
import type { Contour } from "./trace.js";

export interface ContourLabel {
  x: number;
  y: number;
  /** Clockwise, in degrees, and never upside down. */
  angle: number;
  text: string;
}

/** In pixels: the least distance between labels of the same level, and between any two beyond their own widths. */
const SEPARATION = { sameLevel: 150, any: 14 };
/** A stretch of contour takes a label if its chord is at least this share of its length. */
const MIN_STRAIGHTNESS = 0.93;

/** Consecutive stretches of about `length` pixels, as their two ends. Only the nearly straight ones are kept. */
function straightStretches(view: View, path: Path, length: number): [Point, Point][] {
  const pixelAt = (at: number): Point => [pixelX(view, path[at]), pixelY(view, path[at + 1])];
  const stretches: [Point, Point][] = [];
  let [start, previous, travelled] = [pixelAt(0), pixelAt(0), 0];
  for (let at = 2; at < path.length; at += 2) {
    const point = pixelAt(at);
    travelled += Math.hypot(point[0] - previous[0], point[1] - previous[1]);
    previous = point;
    if (travelled < length) continue;
    if (Math.hypot(point[0] - start[0], point[1] - start[1]) > MIN_STRAIGHTNESS * travelled)
      stretches.push([start, point]);
    [start, travelled] = [point, 0];
  }
  // The middle of a line is tried first, since its ends are at a shore or at the frame.
  return [...stretches.slice(stretches.length >> 1), ...stretches.slice(0, stretches.length >> 1)];
}

export function labelContours(view: View, contours: readonly Contour[]): ContourLabel[] {
  const labels: ContourLabel[] = [];
  for (const { level, paths } of contours) {
    const text = formatExactly(level);
    const width = CHARACTER_WIDTH * text.length;
    for (const [from, to] of paths.flatMap((path) => straightStretches(view, path, width + 12))) {
      const [x, y] = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
      if (Math.min(x, y, view.width - x, view.height - y) < width / 2 + 6) continue;
      const isCrowded = labels.some(
        (other) =>
          Math.hypot(other.x - x, other.y - y) <
          (other.text === text ? SEPARATION.sameLevel : width + SEPARATION.any),
      );
      const angle = (Math.atan((to[1] - from[1]) / (to[0] - from[0])) * 180) / Math.PI;
      if (!isCrowded) labels.push({ x, y, angle, text });
    }
  }
  return labels;
}
