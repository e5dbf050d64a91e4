// The variogram and the chains, drawn by Observable Plot. It is loaded on first use: a map does not need it.
import type * as ObservablePlot from "@observablehq/plot";
import { checkNames } from "../../checks.js";
import { InputError } from "../../errors.js";
import type { Chains, Variogram } from "../../model/types.js";
import { INK } from "../color/scale.js";
import { FONT, legible } from "../text/markup.js";
import { formatNumber, multiples } from "../text/numbers.js";

export interface VariogramPlotOptions {
  /** The unit of the response, and that of distance. */
  valueUnit?: string;
  distanceUnit?: string;
  /** In pixels. Default: 640. */
  width?: number;
}

export interface ChainsPlotOptions {
  /** "trace", the default: the draws. "running-mean": the mean of the draws so far. */
  show?: "trace" | "running-mean";
  /** In pixels. Default: 640. */
  width?: number;
}

/** Okabe and Ito's colours, which people with colour blindness can tell apart. */
const LINE_COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#f0e442"];

type Chart = (Plot: typeof ObservablePlot) => ObservablePlot.PlotOptions;

async function draw(chart: Chart): Promise<string> {
  // A document of our own gives the same text in Node, in a page and in a worker.
  const [Plot, { parseHTML }] = await Promise.all([import("@observablehq/plot"), import("linkedom/worker")]);
  const { document } = parseHTML("<!doctype html><html></html>");
  const svg = Plot.plot({ document, className: "bora-gp-chart", ...chart(Plot) });
  svg.querySelector("style")?.remove();
  const look = {
    "font-family": FONT,
    "font-size": "11.5",
    color: INK.text,
    style: `background:${INK.blank}`,
  };
  for (const [name, value] of Object.entries(look)) svg.setAttribute(name, value);
  svg.setAttribute("role", "img");
  svg.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  // Plot repeats labels in attributes, where linkedom leaves "<" and "&" as they are.
  for (const part of svg.querySelectorAll("[aria-label]")) part.removeAttribute("aria-label");
  return svg.outerHTML;
}

export const withUnit = (name: string, unit?: string): string =>
  unit && !name.includes(`(${unit})`) && !name.includes(`[${unit}]`) ? `${name} (${unit})` : name;
export const squared = (unit?: string): string | undefined =>
  unit && (/^[\p{L}°%‰]+$/u.test(unit) ? `${unit}²` : `(${unit})²`);

/** Labels with as many digits as it takes to tell the ticks apart. */
function tickFormat(value: number): string {
  const short = Number(value.toPrecision(12));
  return formatNumber(short, short.toExponential().replace(/e.*|\D/g, "").length);
}

/** The semivariance by distance and the curve fitted to it, as the text of an SVG file. */
export async function plotVariogram(
  variogram: Variogram,
  options: VariogramPlotOptions = {},
): Promise<string> {
  checkNames("plotVariogram", options, ["valueUnit", "distanceUnit", "width"]);
  const { width = 640, valueUnit, distanceUnit } = options;
  const { distance, gamma, pairs, curve } = variogram;
  const axis = { zero: true, nice: true, labelArrow: false, tickFormat, ticks: 6 };
  return draw((Plot) => ({
    width,
    height: Math.round(0.6 * width),
    marginTop: 28,
    marginLeft: 64,
    marginBottom: 42,
    marginRight: 28,
    x: { ...axis, label: legible(withUnit("Distance", distanceUnit)), labelAnchor: "center" },
    y: { ...axis, label: legible(withUnit("Semivariance", squared(valueUnit))), grid: true },
    r: { range: [1.5, 6] },
    marks: [
      Plot.ruleY([0], { stroke: INK.shore }),
      Plot.line(curve.distance, {
        x: curve.distance,
        y: curve.gamma,
        stroke: LINE_COLORS[1],
        strokeWidth: 2,
      }),
      Plot.dot(distance, { x: distance, y: gamma, r: pairs, fill: LINE_COLORS[0], stroke: INK.blank }),
    ],
  }));
}

/** The lowest and the highest of each stretch, in order: at this many stretches, the line looks the same. */
function thinned(values: Float64Array, stretches: number): [draw: number, value: number][] {
  const length = Math.ceil(values.length / stretches);
  const kept = new Set([0]);
  for (let start = 0; start < values.length; start += length) {
    let [lowest, highest] = [start, start];
    for (let i = start; i < Math.min(values.length, start + length); i++) {
      if (values[i] < values[lowest]) lowest = i;
      if (values[i] > values[highest]) highest = i;
    }
    kept.add(Math.min(lowest, highest)).add(Math.max(lowest, highest));
  }
  return Array.from(kept.add(values.length - 1), (i) => [i + 1, values[i]]);
}

/** At most six, from those that span the range. */
function powersOfTen(low: number, high: number): number[] {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  return multiples(first, last, Math.ceil((last - first) / 5)).map((power) => Number(`1e${power}`));
}

function runningMean(draws: Float64Array): Float64Array {
  let sum = 0;
  return draws.map((value, i) => (sum += value) / (i + 1));
}

/** One parameter's draws with a line for each chain, as the text of an SVG file. */
export async function plotChains(
  chains: Chains,
  parameter: string,
  options: ChainsPlotOptions = {},
): Promise<string> {
  checkNames("plotChains", options, ["show", "width"]);
  const { width = 640, show = "trace" } = options;
  if (!chains?.draws) throw new InputError('There are no chains to plot. Fit with inference: "mcmc".');
  if (!Object.hasOwn(chains.draws, parameter)) {
    throw new InputError(
      `The chains have no "${parameter}". They have ${Object.keys(chains.draws).join(", ")}.`,
    );
  }
  if (show !== "trace" && show !== "running-mean") {
    throw new InputError(`The chains cannot be shown as "${show}". Use "trace" or "running-mean".`);
  }
  const trace = show === "trace";
  const lines = chains.draws[parameter].map((draws) =>
    thinned(trace ? draws : runningMean(draws), width / 2),
  );
  // A variance's long tail would flatten the rest of its trace.
  const heights = lines.flat().map(([, value]) => value);
  const log = trace && Math.min(...heights) > 0 && Math.max(...heights) > 50 * Math.min(...heights);
  const look = { strokeWidth: trace ? 0.7 : 1.5, strokeOpacity: trace ? 0.7 : 1 };
  return draw((Plot) => ({
    width,
    height: Math.round(0.25 * width) + 50,
    marginTop: 26,
    marginLeft: 64,
    marginBottom: 36,
    x: { label: "Draw", labelArrow: false, labelAnchor: "center", ticks: 5 },
    y: {
      type: log ? "log" : "linear",
      label: legible(`${trace ? "Trace" : "Running mean"} of ${parameter}${log ? ", on a log scale" : ""}`),
      labelArrow: false,
      grid: true,
      nice: log || 4,
      ticks: log ? powersOfTen(Math.min(...heights), Math.max(...heights)) : 4,
      tickFormat,
    },
    marks: lines.map((line, i) => Plot.line(line, { ...look, stroke: LINE_COLORS[i % LINE_COLORS.length] })),
  }));
}
