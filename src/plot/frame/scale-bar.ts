// A scale bar of a round length.
import { EARTH_RADIUS } from "../../geometry/surface.js";
import { formatDegrees, formatExactly, roundStep } from "../text/numbers.js";
import { siteOfPixel, type View } from "./view.js";

export interface ScaleBar {
  pixels: number;
  text: string;
}

const KM_PER_DEGREE = (EARTH_RADIUS * Math.PI) / 180;
/** The bar is between this share of the map's width and two and a half times that. */
const MIN_SHARE_OF_WIDTH = 0.11;
/** The label says where the bar is true if the east–west scale is off by more than this somewhere on the map. */
const MAX_UNSTATED_ERROR = 0.1;

/** `unit` is that of planar coordinates. */
export function scaleBarOf(view: View, unit?: string): ScaleBar {
  const isPlanar = view.projection.kind === "plane";
  const pixelsPerUnit = isPlanar ? view.scale : view.scale / KM_PER_DEGREE;
  const length = roundStep((MIN_SHARE_OF_WIDTH * view.width) / pixelsPerUnit);
  const words = [...inBestUnit(length, isPlanar ? unit : "km"), whereTrue(view)];
  return { pixels: length * pixelsPerUnit, text: words.filter(Boolean).join(" ") };
}

function inBestUnit(length: number, unit?: string): [string, string?] {
  if (unit === "m" && length >= 1000) return [formatExactly(length / 1000), "km"];
  if (unit === "km" && length < 1) return [formatExactly(length * 1000), "m"];
  return [formatExactly(length), unit];
}

/** Every projection here is true to scale along meridians, and along one parallel. */
function whereTrue(view: View): string | undefined {
  const { projection, width, height, scale } = view;
  if (projection.kind === "plane") return undefined;
  const errors = [0.01, 0.5, 0.99].map((share) => {
    const [[west, lat], [east]] = [0, 1].map((step) => siteOfPixel(view, [width / 2 + step, share * height]));
    return Math.abs((east - west) * scale * Math.cos((lat * Math.PI) / 180)) - 1;
  });
  if (projection.kind !== "cylindrical")
    return height / scale > 30 || width / scale > 60 ? "along meridians" : undefined;
  if (errors.every((error) => Math.abs(error) <= MAX_UNSTATED_ERROR)) return undefined;
  return Math.abs(projection.lat) < 0.5 ? "at the equator" : `at ${formatDegrees(projection.lat, 1, "lat")}`;
}
