// A window on a projected map, in pixels from its top left corner.
import { centered, transforms, type Box, type Point, type Projection } from "./projection.js";

export interface View {
  projection: Projection;
  width: number;
  height: number;
  /** The centre, in map units. */
  center: Point;
  /** Pixels per map unit. */
  scale: number;
}

/** The box's width and height. A box round a single site is given a size. */
export function sizeOf([left, bottom, right, top]: Box): Point {
  if (right > left || top > bottom) return [right - left, top - bottom];
  const side = Math.max(1, 1e-6 * Math.abs(left), 1e-6 * Math.abs(top));
  return [side, side];
}

/** The largest-scale view that shows the whole box, with `margin` pixels to spare. */
export function viewOf(projection: Projection, box: Box, [width, height]: Point, margin = 0): View {
  const [across, up] = sizeOf(box);
  const scale = Math.min((width - 2 * margin) / across, (height - 2 * margin) / up);
  return { projection, width, height, center: [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2], scale };
}

/** The same window with `ratio` times the pixels along each side. */
export function magnified(view: View, ratio: number): View {
  const [width, height] = [Math.round(view.width * ratio), Math.round(view.height * ratio)];
  return { ...view, width, height, scale: view.scale * ratio };
}

export const pixelX = (view: View, x: number): number => view.width / 2 + (x - view.center[0]) * view.scale;
export const pixelY = (view: View, y: number): number => view.height / 2 - (y - view.center[1]) * view.scale;
export const mapX = (view: View, x: number): number => view.center[0] + (x - view.width / 2) / view.scale;
export const mapY = (view: View, y: number): number => view.center[1] - (y - view.height / 2) / view.scale;

/** What the view shows, in map units, with `margin` pixels more on each side. */
export function windowOf(view: View, margin = 0): Box {
  const { width, height } = view;
  return [mapX(view, -margin), mapY(view, height + margin), mapX(view, width + margin), mapY(view, -margin)];
}

export function pixelOfSite(view: View, [x, y]: Point): Point {
  const out: Point = [0, 0];
  transforms(view.projection).forward(centered(view.projection, x), y, out);
  return [pixelX(view, out[0]), pixelY(view, out[1])];
}

/** NaN off the Earth. */
export function siteOfPixel(view: View, [x, y]: Point): Point {
  const out: Point = [0, 0];
  transforms(view.projection).inverse(mapX(view, x), mapY(view, y), out);
  return out;
}
