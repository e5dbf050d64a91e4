// Randomised quantile residuals (Dunn and Smyth 1996), which are standard normal under any family that is right.
import { normal } from "../../numerics/student.js";
import { INK } from "../color/schemes.js";
import { axis, CHART_MARGINS, drawChart, LINE_COLORS } from "./chart.js";

/** Tail probabilities are not computed more finely than this. */
const MIN_TAIL = 1e-6;
/** The chart keeps one dot in each step of this size along the normal scores. */
const SCORE_STEP = 0.02;

/** From the randomised values of the predictive distribution functions. */
export const quantileResiduals = (pit: Float64Array): Float64Array =>
  pit.map((probability) => normal().quantile(Math.max(MIN_TAIL, Math.min(1 - MIN_TAIL, probability))));

export async function quantileResidualChart(
  pit: Float64Array,
  width: number,
): Promise<{ svg: string; caption: string }> {
  const dots = new Map<number, { x: number; y: number }>();
  quantileResiduals(pit)
    .sort()
    .forEach((y, rank) => {
      const x = normal().quantile((rank + 0.5) / pit.length);
      dots.set(Math.round(x / SCORE_STEP), { x, y });
    });
  const ends = [0.5, pit.length - 0.5].map((rank) => normal().quantile(rank / pit.length));
  const svg = await drawChart((Plot) => ({
    width,
    height: Math.round(0.7 * width),
    ...CHART_MARGINS,
    x: { ...axis("Normal score"), labelAnchor: "center", inset: 6, grid: true },
    y: { ...axis("Quantile residual"), inset: 6, grid: true },
    marks: [
      Plot.line(ends, { x: ends, y: ends, stroke: INK.shore, strokeWidth: 1 }),
      Plot.dot([...dots.values()], { x: "x", y: "y", r: 2, fill: LINE_COLORS[0] }),
    ],
  }));
  return {
    svg,
    caption:
      "Randomised quantile residuals of the held-out observations. The dots should lie along the line. " +
      "A steeper run, or ends that bend away, mean that the data vary more than this likelihood allows.",
  };
}
