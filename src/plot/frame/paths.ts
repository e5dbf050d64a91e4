// Projects paths, and writes them as path data for SVG or a canvas.
import { clip } from "../../geometry/clip.js";
import type { Path } from "../../geometry/shapes.js";
import { transforms, type Box, type Point, type Projection } from "./projection.js";
import { pixelX, pixelY, windowOf, type View } from "./view.js";

export function ringOf([left, bottom, right, top]: Box): Path {
  return Float64Array.of(left, bottom, right, bottom, right, top, left, top, left, bottom);
}

/** Edges are straight in longitude and latitude. They are cut into pieces of this length, to curve smoothly on the map. */
const MAX_PIECE_DEGREES = 0.5;

export function project(projection: Projection, path: Path): Path {
  if (projection.kind === "plane") return path;
  const { forward } = transforms(projection);
  const point: Point = [0, 0];
  const out: number[] = [];
  for (let at = 0; at < path.length; at += 2) {
    const east = at > 0 ? path[at] - path[at - 2] : 0;
    const north = at > 0 ? path[at + 1] - path[at - 1] : 0;
    const pieces = projection.kind === "cylindrical" ? 1 : Math.ceil(Math.abs(east) / MAX_PIECE_DEGREES) || 1;
    for (let left = pieces - 1; left >= 0; left--) {
      forward(path[at] - (east * left) / pieces, path[at + 1] - (north * left) / pieces, point);
      out.push(point[0], point[1]);
    }
  }
  return new Float64Array(out);
}

/** Vertices closer than this many tenths of a pixel to the last one drawn are skipped. */
const MIN_STEP_TENTHS = 7;
/** Clipping adds edges along the clip box, so the box is larger than the view by this much. */
const CLIP_MARGIN_PX = 8;

/** SVG path data for projected paths. Its length is bounded by the pixels that they cover, not by their vertices. */
export function pathData(view: View, paths: Path[], closed: boolean): string {
  const window = windowOf(view, CLIP_MARGIN_PX);
  let data = "";
  for (const path of paths.flatMap((whole) => clip(whole, window, closed))) {
    let [lastX, lastY] = [Math.round(10 * pixelX(view, path[0])), Math.round(10 * pixelY(view, path[1]))];
    const start = `M${lastX / 10} ${lastY / 10}l`;
    const steps: number[] = [];
    for (let at = 2; at < path.length; at += 2) {
      const x = Math.round(10 * pixelX(view, path[at]));
      const y = Math.round(10 * pixelY(view, path[at + 1]));
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < MIN_STEP_TENTHS && (closed || at < path.length - 2))
        continue;
      steps.push((x - lastX) / 10, (y - lastY) / 10);
      lastX = x;
      lastY = y;
    }
    if (steps.length > 0) data += start + steps.join(" ").replaceAll(" -", "-") + (closed ? "z" : "");
  }
  return data;
}
