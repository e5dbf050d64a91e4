// What all charts share. Observable Plot draws them, and is loaded on first use because maps do not need it.
import type * as ObservablePlot from "@observablehq/plot";
import { INK } from "../color/schemes.js";
import { FONT, withoutControlCharacters } from "../text/markup.js";
import { formatExactly } from "../text/numbers.js";

/** Okabe and Ito's colours, which people with colour blindness can tell apart. */
export const LINE_COLORS = [
  "#0072b2",
  "#e69f00",
  "#009e73",
  "#cc79a7",
  "#56b4e9",
  "#d55e00",
  "#000000",
  "#f0e442",
];

type Chart = (Plot: typeof ObservablePlot) => ObservablePlot.PlotOptions;

export async function drawChart(chart: Chart): Promise<string> {
  // Using linkedom everywhere gives the same text in Node, in a page and in a worker.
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

export const CHART_MARGINS = { marginTop: 28, marginLeft: 64, marginBottom: 42, marginRight: 28 };

export const axis = (label: string): ObservablePlot.ScaleOptions => ({
  label: withoutControlCharacters(label),
  labelArrow: false,
  tickFormat: formatExactly,
  ticks: 6,
});

export interface Series {
  name: string;
  color: string;
  isDashed?: boolean;
}

export const strokeOf = ({ color, isDashed }: Series): ObservablePlot.MarkOptions => ({
  stroke: color,
  strokeWidth: isDashed ? 1.5 : 2,
  strokeDasharray: isDashed ? "5 4" : undefined,
});

const KEY_SAMPLE: ObservablePlot.SymbolType = {
  draw(path: CanvasPath): void {
    path.moveTo(-12, 0);
    path.lineTo(12, 0);
  },
};

/** A key to the lines of a chart, at its bottom right. Plot's own legend is HTML, which an SVG file cannot hold. */
export function lineKey(Plot: typeof ObservablePlot, series: readonly Series[]): ObservablePlot.Markish[] {
  return series.map((one, i) => {
    const place = { frameAnchor: "bottom-right", dy: -14 - 17 * (series.length - 1 - i) } as const;
    return [
      Plot.text([one.name], {
        ...place,
        dx: -36,
        lineAnchor: "middle",
        fill: INK.text,
        stroke: INK.blank,
        strokeWidth: 4,
      }),
      Plot.dot([0], { ...place, dx: -18, symbol: KEY_SAMPLE, ...strokeOf(one) }),
    ];
  });
}
