// The parts of the report that say how far a map can be trusted.
import { parseHTML } from "linkedom";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { covariance, crossValidate, fit, variogram } from "../../src/index.js";
import { crossValidateFirstFolds } from "../../src/model/validation/cross-validate.js";
import { modelSemivariance } from "../../src/plot/charts/model-variogram.js";
import { plotVariogram, report } from "../../src/plot/index.js";
import { scoreFindings, scoreNote } from "../../src/plot/text/scores.js";
import { parameterTable } from "../../src/plot/text/tables.js";
import { scatter } from "../support/check.js";
import { cells, near, readPicture, rectangle } from "./picture.js";

const observations = scatter(60, 1);
const options = { nu: 1, neighbors: 8, barriers: rectangle([0.499, -1, 0.4991, 0.7]) };
const model = await fit(observations, options);
const validation = await crossValidate(observations, { ...options, folds: 3 });

const figuresOf = async (contents) => [
  ...parseHTML(await report({ model, ...contents })).document.querySelectorAll("figure"),
];
const mapOf = (figures, label: string) => {
  const svg = figures
    .map((one) => one.firstElementChild)
    .find((one) => one.getAttribute("aria-label") === `Map: ${label}`);
  return readPicture(svg.outerHTML);
};
const captioned = (figures, start: string) =>
  figures.find((one) => one.querySelector("figcaption").textContent.startsWith(start));
const estimate = (mean: number) => ({ mean, sd: 0, lower: mean, upper: mean });

test("the model's curve is its nugget plus its sill minus its covariance", async () => {
  const { sigma2, tau2, phi } = Object.fromEntries(
    ["sigma2", "tau2", "phi"].map((name) => [name, model.parameters[name].mean]),
  );
  const [found] = await modelSemivariance(model, [0.3]);
  const pair = { x: [0, 0.3], y: [0, 0] };
  const [, between] = await covariance(pair, { x: [0], y: [0] }, pair, { sigma2, phi, nu: 1 });
  near(found / (tau2 + sigma2 - between), 1, 1e-6);

  // With exponential parts and a stretch, the semivariance has a closed form in each direction.
  const values = { sigma2: 3, tau2: 0.5, phi: 2, nu: 0.5, longShare: 0.4, longRange: 10, anisotropyRatio: 4 };
  const parameters = {
    beta: {},
    ...Object.fromEntries(Object.entries(values).map(([name, mean]) => [name, estimate(mean)])),
  };
  let wanted = 0;
  for (let k = 0; k < 720; k++) {
    const length = 1.5 * Math.hypot(Math.cos((k * Math.PI) / 360) / 2, 2 * Math.sin((k * Math.PI) / 360));
    wanted += (0.5 + 3 * (1 - 0.6 * Math.exp(-2 * length) - 0.4 * Math.exp(-0.2 * length))) / 720;
  }
  near((await modelSemivariance({ parameters, settings: model.settings }, [1.5]))[0], wanted, 1e-5);
});

test("a variogram follows the transform, and is not drawn with a model on another scale", async () => {
  const positive = { ...observations, value: observations.value.map(Math.exp) };
  const [logged, plain] = [await variogram(positive, { transform: "log" }), await variogram(observations)];
  logged.gamma.forEach((gamma, bin) => near(gamma, plain.gamma[bin], 1e-9));
  assert.match(await plotVariogram(logged, { model }).catch(String), /different scales/);
  const settings = { ...model.settings, transform: "log" as const };
  assert.match(
    await plotVariogram(logged, { model: { parameters: model.parameters, settings } }),
    "of the logarithm",
  );
  near(
    (await variogram(observations, { errorSd: observations.x.map((_, i) => (i % 2) * 2) })).errorVariance,
    2,
    1e-12,
  );
});

test("a smoothness is called fixed only if it was given", async () => {
  const cellOf = (one) => parameterTable(one, {}).rows.find(([name]) => name.startsWith("nu"))[2];
  assert.equal([cellOf(model), cellOf(await fit(observations, { neighbors: 8 }))], ["fixed", "chosen"]);
});

test("the text says what was held out, and judges coverage against chance", async () => {
  assert.match(
    scoreNote(validation, {}),
    /into 3 folds\. Each fold was held out .* other 2, which scores 60 obs/,
  );
  const first = await crossValidateFirstFolds(observations, { nu: 1, neighbors: 8 }, 1);
  assert.match(scoreNote(first, {}), /into 10 folds\. To save time only one fold .* scores 6 obs/);
  const design = { heldOut: "blocks", folds: 3, side: 0.25 } as const;
  assert.match(
    scoreNote({ ...validation, design }, { distanceUnit: "km" }),
    /^Square blocks of side 0.25 km/,
  );

  const verdict = (count: number, coverage: number) =>
    scoreFindings(
      {
        count,
        withBarriers: null,
        withoutBarriers: { ...validation.withoutBarriers, coverage },
        warnings: [],
      },
      {},
    )[1];
  assert.match(verdict(30, 0.9), "consistent");
  assert.match(verdict(3000, 0.9), "too narrow");
  assert.match(verdict(3000, 0.99), "wider");
});

test("the charts and the residual map show the held-out predictions", async () => {
  const {
    observed,
    withBarriers: { mean, lower, upper },
  } = validation.predictions;
  // Half of these are at the centre of their distributions, and half far out in a tail.
  const pit = observed.map((_, i) => (i % 2 ? 0.5 : 1));
  const predictions = {
    ...validation.predictions,
    withBarriers: { ...validation.predictions.withBarriers, pit },
  };
  const figures = await figuresOf({ observations, crossValidation: { ...validation, predictions } });

  const misses = observed.filter((value, i) => value < lower[i] || value > upper[i]).length;
  const scatterPlot = captioned(figures, "Each held-out");
  assert.is(scatterPlot.querySelectorAll('[fill="#d55e00"] circle').length, misses);
  assert.ok(scatterPlot.querySelectorAll("circle").length > 55);

  const heightsOf = (color: string) =>
    captioned(figures, "Calibration")
      .querySelector(`[stroke="${color}"] path[d*=L]`)
      .getAttribute("d")
      .match(/(?<=,)[\d.]+/g)
      .map(Number);
  const [bottom, top] = heightsOf("#4a5560");
  for (const height of heightsOf("#0072b2").slice(0, -1)) near((bottom - height) / (bottom - top), 0.5);

  const map = mapOf(figures, "Observed minus predicted");
  const isRed = (dot) =>
    ((red, _, blue) => red > blue)(...dot.getAttribute("fill").match(/\d+/g).map(Number));
  const residuals = Array.from(observed, (value, i) => value - mean[i]).sort(
    (a, b) => Math.abs(a) - Math.abs(b),
  );
  assert.equal(
    map.all("circle").slice(-20).map(isRed),
    residuals.slice(-20).map((residual) => residual > 0),
  );
});

test("the observations' legend starts at their minimum, however low the mean goes", async () => {
  const targets = cells([0, 0, 1, 1], 0.1, (x, y) => (x + y < 0.15 ? -9 : 10 * x));
  const sites = { x: [0.1, 0.5, 0.9], y: [0.2, 0.9, 0.4], value: [0, 4, 10] };
  const predictions = { mean: targets.value, sd: targets.value.map((_, i) => (i % 10 ? 0.1 + i / 1000 : 5)) };
  const figures = await figuresOf({ observations: sites, targets, predictions });
  for (const label of ["Observed value", "Mean of value"])
    assert.equal(mapOf(figures, label).legend()[0], { value: 0, at: 0 });
  // Nine tenths of the standard deviations are under a twentieth of the largest.
  assert.match(figures[1].textContent, "Standard deviation of value, log scale");

  // A standard deviation of almost 0 at the observations does not take all the colours.
  const exact = { ...predictions, sd: predictions.sd.map((sd, i) => (i % 4 === 1 ? 1e-7 : sd)) };
  const [lowest] = mapOf(
    await figuresOf({ targets, predictions: exact }),
    "Standard deviation of value",
  ).legend();
  assert.ok(lowest.value >= 0.005 && lowest.value <= 0.01, String(lowest.value));

  // A mean on another scale, such as the spatial effect alone, gets colours of its own.
  const shifted = { ...predictions, mean: targets.x.map((x) => x - 30) };
  const apart = await figuresOf({ observations: sites, targets, predictions: shifted, of: "w" });
  assert.ok(
    mapOf(apart, "Mean of the spatial effect on value")
      .legend()
      .every(({ value }) => value < -29),
  );
  assert.is(mapOf(apart, "Observed value").legend()[0].value, 0);
});

test("the difference map is the mean with barriers minus the mean without", async () => {
  const targets = cells([0, 0, 1, 1], 0.1, (x) => x);
  const predictions = { mean: targets.value, sd: targets.value.map(() => 1) };
  const withoutBarriers = { mean: targets.value.map((x) => (x < 0.2 ? x - 3 : x)) };
  const figures = await figuresOf({ targets, predictions, withoutBarriers });
  assert.match(
    captioned(figures, "Red is higher").textContent,
    /largest difference is 3\.00\. .* at 20 of 100 targets/,
  );
  const map = mapOf(figures, "Mean with barriers minus mean without");
  assert.equal(
    [0.1, 0.6].map((x) => map.colorAt(x * map.width, 9)),
    ["#67001f", "#f2efee"],
  );
});

test.run();
