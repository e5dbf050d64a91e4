// The error of held-out predictions at each time.
import { libraryTime } from "../../io/time/times.js";
import type { Sites } from "../../model/types.js";
import type { DetailedCrossValidation } from "../../model/validation/types.js";
import { INK } from "../color/schemes.js";
import { withUnit } from "../text/labels.js";
import { timelineOf, type TimeAxis } from "../time/frames.js";
import { axis, CHART_MARGINS, drawChart, lineKey, strokeOf } from "./chart.js";
import { type Chart, heightFor, seriesOf, type ValidationChartOptions } from "./validation.js";

const MAX_DOTS = 60;

/** `scored` holds the observations whose rows the validation names. Undefined if they have only one time. */
export async function errorsByTimeChart(
  validation: DetailedCrossValidation,
  scored: Sites,
  timeAxis: TimeAxis,
  { width, valueUnit }: ValidationChartOptions,
): Promise<Chart | undefined> {
  const { predictions } = validation;
  const positions = new Map(Array.from(predictions.row, (row, i) => [row, i]));
  const groups = timelineOf(timeAxis, { observations: scored }, Infinity)
    .frames.map(({ time, observations }) => ({
      time,
      at: observations.flatMap((row) => positions.get(row) ?? []),
    }))
    .filter(({ at }) => at.length > 0);
  if (groups.length < 2) return undefined;
  const isDate = timeAxis.kind === "date";
  const x = groups.map(({ time }) => libraryTime(timeAxis.kind, time));
  const series = seriesOf(validation);
  const svg = await drawChart((Plot) => ({
    width,
    height: heightFor(width),
    ...CHART_MARGINS,
    // Years are numbers that take no comma.
    x: isDate
      ? { type: "utc", ticks: 6 }
      : { ...axis(timeAxis.column ?? "Time"), tickFormat: "~f", labelAnchor: "center" },
    y: { ...axis(withUnit("RMSPE", valueUnit)), zero: true, nice: true, grid: true },
    marks: [
      Plot.ruleY([0], { stroke: INK.shore }),
      series.map((one) => {
        const { mean } = predictions[one.model] ?? predictions.withoutBarriers;
        const y = groups.map(({ at }) =>
          Math.sqrt(at.reduce((sum, i) => sum + (predictions.observed[i] - mean[i]) ** 2, 0) / at.length),
        );
        return [
          Plot.line(x, { x, y, ...strokeOf(one), ...(x.length > MAX_DOTS && { strokeWidth: 1 }) }),
          x.length > MAX_DOTS ? undefined : Plot.dot(x, { x, y, fill: one.color }),
        ];
      }),
      series.length > 1 ? lineKey(Plot, series) : undefined,
    ],
  }));
  return { svg, caption: "The error of the held-out predictions through time." };
}
