// Estimates against glmmTMB's, and predictions against held-out data.
import { fit } from "bora-gp";
import { mean, range, scatter, seeded, take } from "../../test/support/check.js";
import { catches } from "../../test/support/latent.js";
import { figure, inR, withPeer, type Row } from "../measure.js";
import { brierScore, clouds, cod, codFold } from "./data.js";

export async function glmmtmbRows(): Promise<Row[]> {
  const tows = (likelihood, response) => {
    const data = cod((_, year) => year === 2017, response, 170);
    return ["cod", { data, options: { likelihood, offset: data.x.map(() => 0) } }];
  };
  const simulated = ["binomial", "poisson", "negative-binomial", "gamma", "tweedie"].map((name) => [
    "simulated data",
    catches(name, 100, 4),
  ]);
  const rows: Row[] = [];
  for (const [name, { data, options }] of [
    tows("binomial", "present"),
    tows("tweedie", "density"),
    ...simulated,
  ]) {
    const row = { work: `${options.likelihood} estimates, ${name}`, against: "glmmTMB" };
    const measure = async (): Promise<Partial<Row>> => {
      const { value: theirs } = inR("glmmtmb", "estimate", { ...data, ...options });
      const dense = { covariance: "exponential", inference: "ml", neighbors: data.x.length - 1 };
      const { parameters, logLikelihood } = await fit(data, { ...options, ...dense });
      const gaps = Object.entries(theirs.estimates).map(([key, value]) => {
        const ours = parameters[key] ?? parameters.beta[key];
        return Math.abs(ours.mean - value) / ours.sd;
      });
      const gap = Math.abs(logLikelihood - theirs.logLikelihood);
      return {
        ours: `${Math.max(...gaps).toExponential(0)} standard errors, ${gap.toExponential(0)} in the log likelihood`,
        target: "≤ 0.05, 1e-3",
        met: Math.max(...gaps) <= 0.05 && gap <= 1e-3,
      };
    };
    rows.push(await withPeer("glmmTMB", row, measure));
  }
  return rows;
}

export async function cloudRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [split, limit] of [
    ["train_random", 0.089],
    ["train_block", 0.2],
  ]) {
    const { train, test } = clouds(split);
    const score = brierScore(
      test.value,
      (await (await fit(train, { likelihood: "binomial" })).predict(test)).mean,
    );
    rows.push({
      work: `Brier score, ${split}`,
      against: "held-out pixels",
      ours: score.toFixed(4),
      target: `≤ ${limit}`,
      met: score <= limit,
    });
  }
  return rows;
}

export async function codRows(): Promise<Row[]> {
  let sum = 0;
  for (const { train, test } of range(10).map(codFold)) {
    const { mean: chances } = await (await fit(train, { likelihood: "binomial" })).predict(test);
    test.value.forEach((isPresent, i) => (sum += Math.log(isPresent ? chances[i] : 1 - chances[i])));
  }
  return [
    {
      work: "log likelihood of cod's presence",
      against: "ten held-out folds",
      ours: sum.toFixed(1),
      target: "≥ −992",
      met: sum >= -992,
    },
  ];
}

/** Fields of two kinds, with errors of sd 0.1. One value in fifty is moved by 50 to 100 of those. */
export async function outlierRows(): Promise<Row[]> {
  const smooth = (seed) => scatter(1000, seed, 0);
  const rough = (seed) => {
    const { data, field } = catches("student", 1000, seed);
    return { x: data.x, y: data.y, value: field };
  };
  const rows: Row[] = [];
  for (const [kind, fieldOf] of Object.entries({ smooth, rough })) {
    const errors = [[], [], []];
    for (const seed of [1, 2, 3]) {
      const { uniform, normal } = seeded(100 + seed);
      const [sites, truth] = [0, 500].map((first) =>
        take(
          fieldOf(seed),
          range(500).map((i) => first + i),
        ),
      );
      const clean = { ...sites, value: sites.value.map((value) => value + 0.1 * normal()) };
      const dirty = {
        ...sites,
        value: clean.value.map(
          (value, i) => value + (i % 50 ? 0 : Math.sign(normal()) * (5 + 5 * uniform())),
        ),
      };
      for (const [k, [data, likelihood]] of [
        [dirty, "student"],
        [clean, "gaussian"],
        [dirty, "gaussian"],
      ].entries()) {
        const { mean: found } = await (await fit(data, { likelihood })).predict(truth);
        errors[k].push(Math.sqrt(mean(truth.value.map((value, i) => (value - found[i]) ** 2))));
      }
    }
    const [ours, theirs, naive] = errors.map(mean);
    rows.push({
      work: `RMSE of Student's t with 2% outliers, ${kind} field`,
      against: "the Gaussian on clean data",
      ...{
        ours: figure(ours),
        theirs: figure(theirs),
        ratio: ours / theirs,
        target: "≤ 1.15",
        met: ours / theirs <= 1.15,
      },
      check: `the Gaussian with the outliers: ${figure(naive)}`,
    });
  }
  return rows;
}
