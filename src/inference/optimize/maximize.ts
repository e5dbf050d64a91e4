// The mode of a plain function.
import { findMode } from "./newton.js";

/** For a log density whose coordinates have standard deviations of about 1 or less. Returns `start` if it fails there. */
export async function maximize(
  logDensity: (at: Float64Array) => number,
  start: Float64Array,
): Promise<Float64Array> {
  const mode = await findMode({
    space: {
      coordinates: Array.from(start, (value, k) => ({
        name: String(k),
        scan: [value],
        initialStep: 0.5,
        maxStep: 3,
      })),
      ridgeScale: (first) => first,
      ridgeScaleSlope: () => 1,
    },
    siteCount: 0,
    criterion: "posterior",
    thinning: 1,
    evaluate: async (free) => ({ free, logDensity: logDensity(free), conditional: undefined }),
  });
  return mode?.peak.free ?? start;
}
