// The empirical variogram, with its least-squares curve and the curve of a fitted model.
import { checkNames } from "../../checks.js";
import { InputError, optionName } from "../../errors.js";
import type { Model, Variogram } from "../../model/types.js";
import { INK } from "../color/schemes.js";
import { squared, TRANSFORM_NAMES, withUnit, type Units } from "../text/labels.js";
import { formatNumber } from "../text/numbers.js";
import { axis, CHART_MARGINS, drawChart, LINE_COLORS, lineKey, strokeOf, type Series } from "./chart.js";

export interface VariogramPlotOptions extends Units {
  /** A fitted model, whose curve is drawn too. */
  model?: Pick<Model, "parameters" | "settings">;
  /** In pixels. Default: 640. */
  width?: number;
}

const MODEL: Series = { name: "fitted model", color: LINE_COLORS[5] };
const LEAST_SQUARES: Series = { name: "least squares", color: INK.graticule, isDashed: true };
/** The axis shows the model's curve up to this many times the highest dot, so that the dots stay readable. */
const MAX_CURVE_HEIGHT = 2.5;

async function modelCurve(
  variogram: Variogram,
  model: Pick<Model, "parameters" | "settings">,
): Promise<number[]> {
  const { transform } = model.settings;
  if (transform !== variogram.transform) {
    const advice = transform ? `with ${optionName("transform", transform)}` : "with no transform";
    throw new InputError(
      `The variogram and the model are on different scales. Compute the variogram ${advice}.`,
    );
  }
  if (model.settings.time && !variogram.spaceTime)
    throw new InputError(
      `The model's curve is that of one time, and the variogram mixes times. Compute it with ${optionName("spaceTime")}.`,
    );
  const { modelSemivariance } = await import("./model-variogram.js");
  const curve = await modelSemivariance(model, variogram.curve.distance);
  return curve.map((gamma) => gamma + (variogram.errorVariance ?? 0));
}

/** The semivariance by distance, as the text of an SVG file. */
export async function plotVariogram(
  variogram: Variogram,
  options: VariogramPlotOptions = {},
): Promise<string> {
  checkNames("plotVariogram", options, ["valueUnit", "distanceUnit", "model", "width"]);
  const { width = 640, valueUnit, distanceUnit, model } = options;
  const { distance, gamma, pairs, curve, transform } = variogram;
  const implied = model && (await modelCurve(variogram, model));
  const highest = Math.max(...gamma, ...curve.gamma);
  const top = Math.max(highest, Math.min(MAX_CURVE_HEIGHT * highest, Math.max(...(implied ?? []))));
  const label = transform
    ? `Semivariance of the ${TRANSFORM_NAMES[transform]}`
    : withUnit("Semivariance", squared(valueUnit));
  return drawChart((Plot) => ({
    width,
    height: Math.round(0.6 * width),
    ...CHART_MARGINS,
    x: { ...axis(withUnit("Distance", distanceUnit)), zero: true, nice: true, labelAnchor: "center" },
    y: { ...axis(label), domain: [0, top], nice: true, grid: true },
    r: { range: [1.5, 6] },
    marks: [
      Plot.ruleY([0], { stroke: INK.shore }),
      Plot.line(curve.distance, {
        x: curve.distance,
        y: curve.gamma,
        ...strokeOf(implied ? LEAST_SQUARES : { ...MODEL, color: LINE_COLORS[1] }),
      }),
      implied &&
        Plot.line(curve.distance, {
          x: curve.distance,
          y: implied.map((y) => (y <= top ? y : NaN)),
          ...strokeOf(MODEL),
        }),
      Plot.dot(distance, { x: distance, y: gamma, r: pairs, fill: LINE_COLORS[0], stroke: INK.blank }),
      implied && lineKey(Plot, [MODEL, LEAST_SQUARES]),
    ],
  }));
}

/** For a plot that has the model's curve. */
export function variogramCaption({ fitted, spaceTime }: Variogram): string {
  const values = Object.entries(fitted).flatMap(([name, value]) =>
    value === null ? [] : `${name} ${formatNumber(value)}`,
  );
  return (
    `The variogram of the regression residuals, by straight-line distance${spaceTime ? ", from pairs of one time" : ""}. Larger dots stand for more pairs. The ` +
    `solid curve is the model's in open water, and the dashed one is fitted to the dots (${values.join(", ")}). ` +
    `The model is fitted mostly to nearby sites, so it may differ from the dots at long distances.`
  );
}
