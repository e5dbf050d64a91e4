// Small dots that mark where the observations are, over a map of predictions.
import { pixelX, pixelY, type View } from "../frame/view.js";

export interface StationDots {
  /** Path data of very short lines, which a stroke with round caps turns into dots. */
  path: string;
  /** In pixels. */
  diameter: number;
  /** Whether there is room for a white rim, which shows a dot on dark colours. */
  hasRim: boolean;
}

const MAX_RIMMED_STATIONS = 2000;

/** `points` are in map units. Stations in the same pixel are drawn once. */
export function stationDots(view: View, points: Float64Array): StationDots {
  const { width, height } = view;
  const isTaken = new Uint8Array(width * height);
  let [path, count] = ["", 0];
  for (let at = 0; at < points.length; at += 2) {
    const [x, y] = [pixelX(view, points[at]), pixelY(view, points[at + 1])];
    if (!(x >= 0 && x < width && y >= 0 && y < height)) continue;
    const pixel = Math.floor(y) * width + Math.floor(x);
    if (isTaken[pixel]) continue;
    isTaken[pixel] = 1;
    path += `M${x.toFixed(1)} ${y.toFixed(1)}h.01`;
    count++;
  }
  const hasRim = count <= MAX_RIMMED_STATIONS;
  return { path, hasRim, diameter: count <= 300 ? 3 : hasRim ? 2 : 0.7 };
}
