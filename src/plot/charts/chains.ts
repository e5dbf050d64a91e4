// Trace plots and running means of MCMC chains.
import { checkNames } from "../../checks.js";
import { InputError } from "../../errors.js";
import type { Chains } from "../../model/types.js";
import { withoutControlCharacters } from "../text/markup.js";
import { formatExactly, multiples } from "../text/numbers.js";
import { drawChart, LINE_COLORS } from "./chart.js";

export interface ChainsPlotOptions {
  /** "trace", the default: the draws. "running-mean": the mean of the draws so far. */
  show?: "trace" | "running-mean";
  /** In pixels. Default: 640. */
  width?: number;
}

/** Cuts the draws into runs, and keeps the minimum and the maximum of each. With a run to two pixels, the line looks the same. */
function thinned(values: Float64Array, runs: number): [draw: number, value: number][] {
  const length = Math.ceil(values.length / runs);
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

/** At most six powers of ten across the range. */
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
  const plotted = lines.flat().map(([, value]) => value);
  const log = trace && Math.min(...plotted) > 0 && Math.max(...plotted) > 50 * Math.min(...plotted);
  const look = { strokeWidth: trace ? 0.7 : 1.5, strokeOpacity: trace ? 0.7 : 1 };
  return drawChart((Plot) => ({
    width,
    height: Math.round(0.25 * width) + 50,
    marginTop: 26,
    marginLeft: 64,
    marginBottom: 36,
    x: { label: "Draw", labelArrow: false, labelAnchor: "center", ticks: 5 },
    y: {
      type: log ? "log" : "linear",
      label: withoutControlCharacters(
        `${trace ? "Trace" : "Running mean"} of ${parameter}${log ? ", on a log scale" : ""}`,
      ),
      labelArrow: false,
      grid: true,
      nice: log || 4,
      ticks: log ? powersOfTen(Math.min(...plotted), Math.max(...plotted)) : 4,
      tickFormat: formatExactly,
    },
    marks: lines.map((line, i) => Plot.line(line, { ...look, stroke: LINE_COLORS[i % LINE_COLORS.length] })),
  }));
}
