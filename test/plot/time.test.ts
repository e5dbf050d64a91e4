// Maps of a model with time. The predictions are made up, so that each picture has a known answer.
import { createHash } from "node:crypto";
import { parseHTML } from "linkedom";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { variogram } from "../../src/index.js";
import { plotMap, plotVariogram, report } from "../../src/plot/index.js";
import { figuresByTime, figureSvg } from "../../src/plot/map/figure.js";
import { timelineOf } from "../../src/plot/time/frames.js";
import { cells, near, readPicture, rectangle } from "./picture.js";

const range = (length: number) => Array.from({ length }, (_, i) => i);
const estimate = (mean: number) => ({ mean, sd: 0.1, lower: mean - 0.2, upper: mean + 0.2 });
const dated = (geometry: object, start: unknown, end: unknown) => ({
  type: "Feature",
  geometry,
  properties: { start, end },
});
const LAND = rectangle([0, 0, 1, 1]);

/** The field equals the time. Ice covers the east at times 1 and 2, and time t has t + 5 observations. */
function resultsAt(times: number[]) {
  const grid = cells([0, 0, 6, 4], 1, () => 0);
  const time = times.flatMap((one) => grid.x.map(() => one));
  const targets = { x: times.flatMap(() => grid.x), y: times.flatMap(() => grid.y), time };
  const mean = time.map((one, row) => (targets.x[row] > 4 && (one === 1 || one === 2) ? NaN : one));
  const seen = times.flatMap((one) =>
    range(Math.min(one, 3) + 5).map((k) => [1.2 + k / 3, 1 + (k % 3) + k / 9, one]),
  );
  const [x, y, value] = range(3).map((column) => seen.map((row) => row[column]));
  const parameters = Object.fromEntries(
    ["sigma2", "tau2", "phi", "timeRange", "lastingRange"].map((name) => [name, estimate(2)]),
  );
  return {
    model: {
      parameters: { ...parameters, lastingShare: estimate(0.5), nu: null, beta: {} },
      settings: {
        ...{ surface: "plane", observations: x.length, neighbors: 5, covariance: "exponential" },
        ...{ model: "response", inference: "grid", covariates: [] },
        time: { kind: "number", first: times[0], last: times.at(-1), count: times.length },
      },
      warnings: [],
    },
    observations: { x, y, value, time: value },
    targets,
    predictions: { mean, sd: mean.map((one) => one + 1) },
    barriers: [LAND, dated(rectangle([4, -1, 7, 5]), 1, 2)],
  };
}

test("a figure for each time has that time's values and ice, on one scale", () => {
  const figures = [
    ...figuresByTime(resultsAt(range(4)), { panels: ["mean"], panelWidth: 400, pixelRatio: 1 }),
  ];
  assert.equal(
    figures.map(({ time }) => time),
    ["0", "1", "2", "3"],
  );
  figures.forEach(({ svg }, time) => {
    const { width, height, shareAt, isLand, all } = readPicture(svg.replaceAll("xlink:href", "href"));
    const hasIce = time === 1 || time === 2;
    near(shareAt(0.4 * width, 0.5 * height), time / 3);
    assert.is(isLand(0.9 * width, 0.5 * height), hasIce);
    assert.is(all(".dated use").length > 0, hasIce);
    assert.is(svg.includes("barrier at this time"), hasIce);
    assert.ok(isLand(0.05 * width, 0.95 * height));
  });
});

test("small multiples have one legend for each panel, and at most 24 times", () => {
  const layout = { panels: ["mean", "sd"], panelWidth: 240, pixelRatio: 1 };
  const { all } = readPicture(figureSvg(resultsAt(range(47)), layout));
  const times = range(24).map((k) => `time ${2 * k}`);
  assert.equal(
    all("text.time").map(({ textContent }) => textContent),
    [...times, ...times],
  );
  assert.is(all(".legend").length, 2);
});

test("a report steps through time with one script, which its policy names", async () => {
  const { document } = parseHTML(await report(resultsAt(range(4))));
  const frames = [...document.querySelectorAll(".frame")];
  assert.equal(
    frames.map((frame) => frame.querySelectorAll("circle").length),
    [5, 6, 7, 8],
  );
  assert.match(frames[2].textContent, "7 observations at time 2.");
  assert.match(document.querySelector("tbody").textContent, /timeRange.*lastingRange.*lastingShare/);
  const [script, ...others] = document.querySelectorAll("script");
  const hash = createHash("sha256").update(script.textContent).digest("base64");
  assert.ok(
    document.querySelector("[http-equiv]").getAttribute("content").endsWith(`script-src 'sha256-${hash}'`),
  );
  assert.equal(others, []);
  for (const link of document.querySelectorAll("use"))
    assert.ok(document.querySelector(`.definitions ${link.getAttribute("href")}`));
});

test("a report of hundreds of times shows 60, and says so", async () => {
  const html = await report(resultsAt(range(365)));
  assert.is(html.match(/class="frame"/g).length, 60);
  assert.match(html, "60 of the 365 times");
  assert.match(html, 'data-time="time 364"');
});

test("a map shows the observations near its time if it has few, and a track is mapped by periods", () => {
  const track = { x: range(240), y: range(240), time: range(240).map((k) => k / 10) };
  const axis = { kind: "number", first: 0, last: 23.9, count: 240 };
  const at = (time: number[]) =>
    timelineOf(axis, { targets: { x: time, y: time, time }, observations: track }, 60).frames;
  assert.equal(
    at([5, 6]).map(({ observedWhen }) => observedWhen),
    ["from time 4.6 to 5.5", "from time 5.6 to 6.5"],
  );
  assert.equal(at([40])[0].observations, []);
  const { frames } = timelineOf(axis, { observations: track }, 60);
  assert.is(frames.length, 12);
  assert.equal(
    frames.flatMap(({ observations }) => observations),
    range(240),
  );
});

test("plotMap reads the dates of barriers only when it is given a time", async () => {
  const grid = cells([0, 0, 6, 4], 1, (x) => x);
  const barriers = dated(rectangle([4, -1, 7, 5]), "2024-03-01", "2024-03-31");
  const isCovered = async (time?: unknown) => {
    const { width, height, isLand } = readPicture(await plotMap(grid, grid.value, { barriers, time }));
    return isLand(0.9 * width, 0.5 * height);
  };
  const times = [undefined, "2024-02-29", "2024-03-31T23:00Z", new Date("2024-04-01")];
  assert.equal(await Promise.all(times.map(isCovered)), [true, false, true, false]);
  assert.match(await isCovered("March").catch(String), "ISO 8601");
});

test("a variogram in time pools the pairs of each time, and a model with time takes no other", async () => {
  const rows = range(90).map((k) => ({
    x: (k * 0.618) % 1,
    y: (k * 0.755) % 1,
    time: k % 3,
    value: 50 * (k % 3) + Math.sin(k),
  }));
  const column = (name: string) => rows.map((row) => row[name]);
  const observations = { x: column("x"), y: column("y"), time: column("time"), value: column("value") };
  const found = await variogram(observations, { spaceTime: true, bins: 2, cutoff: 1 });
  [0, 1].forEach((bin) => {
    const halves = rows.flatMap((a, i) =>
      rows
        .slice(0, i)
        .filter((b) => a.time === b.time && Math.floor(2 * Math.hypot(a.x - b.x, a.y - b.y)) === bin)
        .map((b) => (a.value - b.value) ** 2 / 2),
    );
    assert.is(found.pairs[bin], halves.length);
    near(found.gamma[bin], halves.reduce((a, b) => a + b) / halves.length, 1e-9);
  });
  const { model } = resultsAt(range(3));
  assert.match(await plotVariogram(await variogram(observations), { model }).catch(String), "mixes times");
});

test.run();
