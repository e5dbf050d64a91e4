// Charts of held-out predictions: observed against predicted, calibration, and error by distance to the data.
import { withCommas } from "../../errors.js";
import type { DetailedCrossValidation, ScoredPredictions } from "../../model/validation/types.js";
import { INK } from "../color/schemes.js";
import { MODEL_NAMES, withUnit, type Units } from "../text/labels.js";
import { formatExactly } from "../text/numbers.js";
import { coverageAt, coverageMargin } from "../text/scores.js";
import { axis, CHART_MARGINS, drawChart, LINE_COLORS, lineKey, strokeOf, type Series } from "./chart.js";
import { quantileResidualChart, quantileResiduals } from "./quantile-residuals.js";

/** A chart as the text of an SVG file. */
export interface Chart {
  svg: string;
  caption: string;
}

export interface ValidationChartOptions extends Units {
  /** Whether the response is shown on a log scale, if all its values allow that. */
  log?: boolean;
  width: number;
}

const MODELS = ["withBarriers", "withoutBarriers"] as const;
const MAIN_COLOR = LINE_COLORS[0];
const MAX_SEPARATE_DOTS = 1000;
/** With more, the plot keeps the first dot in each cell of a square grid of this side. That bounds its size and keeps outliers. */
const SCATTER_CELLS = 160;
const NOMINAL_LEVELS = [...Array.from({ length: 20 }, (_, k) => k / 20), 0.99, 1];

/** The predictions of the model that was asked for. */
export const mainPredictions = ({ predictions }: DetailedCrossValidation): ScoredPredictions =>
  predictions.withBarriers ?? predictions.withoutBarriers;

/** Observed minus predicted; or, for a response family, the randomised quantile residuals. */
export const residualsOf = (
  observed: Float64Array,
  { mean, pit, logScore }: ScoredPredictions,
): Float64Array => (logScore ? quantileResiduals(pit) : observed.map((value, i) => value - mean[i]));

export function seriesOf({
  withBarriers,
}: DetailedCrossValidation): (Series & { model: (typeof MODELS)[number] })[] {
  const open = { model: MODELS[1], name: MODEL_NAMES.withoutBarriers };
  if (!withBarriers) return [{ ...open, color: MAIN_COLOR }];
  return [
    { model: MODELS[0], name: MODEL_NAMES.withBarriers, color: MAIN_COLOR },
    { ...open, color: LINE_COLORS[1], isDashed: true },
  ];
}

export const heightFor = (width: number): number => Math.round(0.7 * width);

async function scatterChart(
  validation: DetailedCrossValidation,
  options: ValidationChartOptions,
): Promise<Chart> {
  const { width, valueUnit } = options;
  const { observed } = validation.predictions;
  const { mean, lower, upper } = mainPredictions(validation);
  const all = [...observed, ...mean].filter(Number.isFinite);
  const domain = [
    all.reduce((a, b) => Math.min(a, b), Infinity),
    all.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  const log = options.log === true && domain[0] > 0 && domain[1] > 10 * domain[0];
  const [low, high] = domain.map(log ? Math.log : Number);
  const cellOf = (value: number): number =>
    Math.round((SCATTER_CELLS * ((log ? Math.log(value) : value) - low)) / (high - low));

  const isCrowded = observed.length > MAX_SEPARATE_DOTS;
  const dots = new Map<string, { x: number; y: number; isOutside: boolean; count: number }>();
  observed.forEach((y, i) => {
    const isOutside = y < lower[i] || y > upper[i];
    const key = isCrowded ? `${cellOf(mean[i])} ${cellOf(y)}` : String(i);
    const dot = dots.get(key) ?? { x: mean[i], y, isOutside, count: 0 };
    dots.set(key, { ...dot, count: dot.count + 1 });
  });
  const scale = { domain, type: log ? "log" : "linear", ticks: log ? 4 : 6, inset: 6, grid: true } as const;
  const svg = await drawChart((Plot) => ({
    width,
    height: heightFor(width),
    ...CHART_MARGINS,
    x: {
      ...axis(withUnit("Predicted", valueUnit)),
      ...scale,
      labelAnchor: "center",
      ...(log && { tickFormat: "~g" }),
    },
    y: { ...axis(withUnit("Observed", valueUnit)), ...scale, ...(log && { tickFormat: "~g" }) },
    opacity: { type: "identity" },
    marks: [
      Plot.line(domain, { x: domain, y: domain, stroke: INK.shore, strokeWidth: 1 }),
      [false, true].map((isOutside) =>
        Plot.dot(
          [...dots.values()].filter((dot) => dot.isOutside === isOutside),
          {
            ...{
              x: "x",
              y: "y",
              r: isCrowded ? 1.8 : 2.6,
              fill: isOutside ? LINE_COLORS[5] : MAIN_COLOR,
            },
            fillOpacity: ({ count }) => Number((1 - 0.4 ** count).toFixed(2)),
          },
        ),
      ),
    ],
  }));
  return {
    svg,
    caption:
      "Each held-out observation against its prediction. The dots should lie along the diagonal. Orange ones are outside their 95% intervals, as about one in twenty should be.",
  };
}

async function calibrationChart(
  validation: DetailedCrossValidation,
  { width }: ValidationChartOptions,
): Promise<Chart> {
  const series = seriesOf(validation);
  const x = NOMINAL_LEVELS;
  const edge = (side: number): number[] =>
    x.map((level) => Math.max(0, Math.min(1, level + side * coverageMargin(level, validation.count))));
  const percent = {
    domain: [0, 1],
    grid: true,
    tickFormat: (share: number) => `${Math.round(100 * share)}%`,
  };
  const svg = await drawChart((Plot) => ({
    width,
    height: heightFor(width),
    ...CHART_MARGINS,
    x: { ...axis("Probability of the central interval"), ...percent, labelAnchor: "center" },
    y: { ...axis("Observations inside it"), ...percent },
    marks: [
      Plot.areaY(x, { x, y1: edge(-1), y2: edge(1), fill: INK.graticule, fillOpacity: 0.18 }),
      Plot.line([0, 1], { x: [0, 1], y: [0, 1], stroke: INK.shore, strokeWidth: 1 }),
      series.map((one) => {
        const { pit } = validation.predictions[one.model] ?? validation.predictions.withoutBarriers;
        return Plot.line(x, { x, y: x.map((level) => coverageAt(pit, level)), ...strokeOf(one) });
      }),
      series.length > 1 ? lineKey(Plot, series) : undefined,
    ],
  }));
  return {
    svg,
    caption:
      "Calibration. Below the diagonal the intervals are too narrow, and above it too wide. The grey band is the range that chance allows if the errors are independent.",
  };
}

async function distanceChart(
  validation: DetailedCrossValidation,
  options: ValidationChartOptions,
): Promise<Chart | undefined> {
  const { width, valueUnit, distanceUnit } = options;
  const classes = validation.byDistanceToData;
  if (classes.length < 2) return undefined;
  const x = classes.map(({ from, to }, k) =>
    k === 0
      ? `up to ${formatExactly(to)}`
      : to === Infinity
        ? `over ${formatExactly(from)}`
        : `${formatExactly(from)} to ${formatExactly(to)}`,
  );
  const series = seriesOf(validation);
  const svg = await drawChart((Plot) => ({
    width,
    height: heightFor(width),
    ...CHART_MARGINS,
    x: {
      label: axis(withUnit("Distance to the nearest data", distanceUnit)).label,
      type: "point",
      domain: x,
    },
    y: { ...axis(withUnit("RMSPE", valueUnit)), zero: true, nice: true, grid: true },
    marks: [
      Plot.ruleY([0], { stroke: INK.shore }),
      series.map((one) => {
        const y = classes.map((scores) => scores[one.model]?.rmspe);
        return [Plot.line(x, { x, y, ...strokeOf(one) }), Plot.dot(x, { x, y, fill: one.color })];
      }),
      series.length > 1 ? lineKey(Plot, series) : undefined,
    ],
  }));
  const counts = classes.map(({ count }) => withCommas(count)).join(", ");
  return {
    svg,
    caption: `The error by the length of the path to the nearest observation that the fit kept. The classes have ${counts} observations.`,
  };
}

export async function validationCharts(
  validation: DetailedCrossValidation,
  options: ValidationChartOptions,
): Promise<Chart[]> {
  const { pit, logScore } = mainPredictions(validation);
  const charts: (Chart | undefined)[] = [
    await (logScore ? quantileResidualChart(pit, options.width) : scatterChart(validation, options)),
  ];
  for (const draw of [calibrationChart, distanceChart]) charts.push(await draw(validation, options));
  return charts.filter((chart) => chart !== undefined);
}
