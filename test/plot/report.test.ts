import { parseHTML } from "linkedom";
import { test } from "uvu";
import * as assert from "uvu/assert";
import type { Chains, Variogram } from "../../src/model/types.js";
import { plotChains, plotVariogram, report, type ReportContents } from "../../src/plot/index.js";
import { formatDegrees, formatNumber, formatToStep } from "../../src/plot/text/numbers.js";
import { cells, rectangle } from "./picture.js";

const estimate = (mean: number, sd: number) => ({ mean, sd, lower: mean - 2 * sd, upper: mean + 2 * sd });
const variogram: Variogram = {
  pairs: [10, 40],
  distance: [1, 2],
  gamma: [0.5, 1],
  fitted: { sigma2: 1, tau2: 0, phi: 1, nu: null },
  curve: { distance: [0, 1, 2], gamma: [0, 0.5, 1] },
  warnings: ["Few pairs."],
};

function chainsOf(name: string, draws: Float64Array[]): Chains {
  const diagnostics = { [name]: { rhat: 1.0123, essBulk: 1234.4, essTail: 99.6 } };
  return { draws: { [name]: draws }, diagnostics, essMultivariate: 800 };
}

/** A report in which every text that a user controls is `text`. */
function resultsWith(text: string): ReportContents {
  const grid = cells([0, 0, 5, 4], 1, (x, y) => x + y);
  const scores = { rmspe: 0.12345, mape: 0.1, crps: 0.05, coverage: 0.9512, width: 0.5 };
  const beta = { intercept: estimate(34.5678, 0.012), [text]: estimate(-0.5, 0.25) };
  return {
    model: {
      parameters: { sigma2: estimate(2, 1), tau2: estimate(2e-6, 5e-7), phi: estimate(3, 0), nu: null, beta },
      settings: {
        surface: "plane",
        observations: 3,
        neighbors: 2,
        covariance: "spherical",
        model: "response",
        inference: "mcmc",
        covariates: [],
      },
      warnings: [text],
      chains: chainsOf(`beta.${text}`, [Float64Array.of(1, 2, 3)]),
    },
    observations: { x: [1, 2, 4], y: [1, 3, 2], value: [2, 5, 6], valueName: text },
    targets: grid,
    predictions: { mean: grid.value, sd: grid.y, warnings: ["Some targets are blocked."] },
    barriers: rectangle([2.6, 0, 3, 3]),
    crossValidation: {
      count: 3,
      withBarriers: scores,
      withoutBarriers: { ...scores, rmspe: 0.2 },
      warnings: [],
    },
    variogram,
    ...{ warnings: [text], credits: [text], title: text, valueUnit: text, distanceUnit: text, command: text },
  };
}

const open = async (results: ReportContents) => parseHTML(await report(results)).document;
const texts = (root: ParentNode, selector: string) =>
  [...root.querySelectorAll(selector)].map((e) => e.textContent);

test("a report has every part, with each warning once and sensible digits", async () => {
  const page = await open(resultsWith("depth"));
  const sections = [
    "3 warnings",
    "Predictions",
    "Observations",
    "Parameters",
    "Cross-validation",
    "Chains",
    "Command",
  ];
  assert.equal(texts(page, "h2"), sections);
  assert.equal(texts(page, ".warnings li"), ["depth", "Some targets are blocked.", "Few pairs."]);
  assert.is(page.querySelectorAll("figure > svg").length, 6);
  const rows = [...page.querySelectorAll("tbody tr")].map((row) => texts(row, "td").join("|"));
  assert.equal(rows, [
    "2.00|1.0|0 to 4.00|||",
    "2.00e−6|5.0e−7|1.00e−6 to 3.00e−6|||",
    "3.00|fixed||||",
    "34.568|0.012|34.544 to 34.592|||",
    "−0.500|0.25|−1.00 to 0|1.012|1,234|100",
    "0.123|0.100|0.0500|95.1%|0.500",
    "0.200|0.100|0.0500|95.1%|0.500",
  ]);
});

test("users' text stays text, and the page refers to nothing outside itself", async () => {
  const text = `"'></title></text></svg></pre><img src=x><script>&amp;`;
  const [plain, marked] = [await open(resultsWith("depth")), await open(resultsWith(text))];
  const tags = (page: Document) => [...page.querySelectorAll("*:not(g, path, text)")].map((e) => e.localName);
  assert.equal(tags(marked), tags(plain));
  assert.equal(texts(marked, "h1, pre"), [text, text]);
  assert.ok(texts(marked, "svg text").includes(`Trace of beta.${text}`));
  for (const link of marked.querySelectorAll("[href], [src]"))
    assert.match(link.getAttribute("href") ?? "", /^(#|data:)/);
});

test("a model alone, or predictions with no values, still make a report", async () => {
  const { model, targets } = resultsWith("depth");
  const quiet = { ...model, warnings: [], chains: undefined };
  assert.equal(texts(await open({ model: quiet }), "h2"), ["Parameters"]);
  const blank = new Float64Array(20).fill(NaN);
  assert.match(
    await report({ model: quiet, targets, predictions: { mean: blank, sd: blank } }),
    "nothing to map",
  );
  assert.match(await report({ model, predictions: { mean: [], sd: [] } }).catch(String), "`targets`");
});

/** The heights of the vertices of a chart's first line, with the lowest at 0 and the highest at 1. */
function heights(svg: string): number[] {
  const data = [...parseHTML(svg).document.querySelectorAll("path")].map(
    (path) => path.getAttribute("d") ?? "",
  );
  const ys = (data.find((d) => /L.*L/.test(d))?.match(/(?<=,)[\d.]+/g) ?? []).map(Number);
  const [top, bottom] = [Math.min(...ys), Math.max(...ys)];
  return ys.map((y) => Math.round((100 * (bottom - y)) / (bottom - top)) / 100);
}

test("the running mean is the mean so far, and a long trace keeps its one spike", async () => {
  const short = chainsOf("phi", [Float64Array.of(0, 8, 1, -1)]);
  assert.equal(heights(await plotChains(short, "phi", { show: "running-mean" })), [0, 1, 0.75, 0.5]);

  const draws = new Float64Array(100_000);
  draws[54_321] = 1;
  const trace = heights(await plotChains(chainsOf("phi", [draws]), "phi"));
  assert.ok(trace.length < 700);
  assert.is(trace.filter((height) => height === 1).length, 1);
  assert.match(await plotChains(short, "nu").catch(String), 'no "nu". They have phi');
});

test("the variogram has a dot for each bin on its curve, and units", async () => {
  const svg = await plotVariogram(variogram, { valueUnit: "m/s", distanceUnit: "km" });
  const { document } = parseHTML(svg);
  assert.equal(heights(svg), [0, 0.5, 1]);
  assert.is(document.querySelectorAll("circle").length, 2);
  for (const label of ["Semivariance ((m/s)²)", "Distance (km)"])
    assert.ok(texts(document, "text").includes(label));
});

test("numbers keep their whole digits and lose their noise", () => {
  assert.equal(
    [123456.7, 0.99996, -0.000123456, 1.5e12].map((value) => formatNumber(value)),
    ["123,457", "1.00", "−0.000123", "1.50e12"],
  );
  assert.equal([formatToStep(0.1 + 0.2, 0.1), formatToStep(-1e-17, 0.5)], ["0.3", "0.0"]);
  assert.equal(
    [190, -180, 360, 20].map((lon) => formatDegrees(lon, 10, "lon")),
    ["170°W", "180°", "0°", "20°E"],
  );
});

test.run();
