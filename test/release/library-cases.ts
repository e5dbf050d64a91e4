// Programs written against the released library. Each takes its three entry points, and returns what is recorded.
// Every fit whose numbers are recorded gives a graph or model option, which selects the released model.
import { readFileSync } from "node:fs";
import { range } from "../support/check.ts";
import { fixturePath, shapeOf } from "./compare.ts";
import {
  BARRIERS,
  DOMAIN,
  onSphere,
  plain,
  REFERENCE_GRID,
  sitesOf,
  survey,
  SURVEY,
  TARGETS,
  UNTIDY,
  WALL,
  WALL_ON_SPHERE,
  withCovariates,
} from "./data.ts";

const DATA = plain(SURVEY);
const AT = sitesOf(TARGETS);
const OPEN_WATER = { x: [0.2, 0.85, 0.53, 0.5], y: [0.3, 0.6, 0.1, 0.9] };
const ONE_SITE = { x: [0.4], y: [0.2] };
const BASE = { barriers: BARRIERS, neighbors: 6, nu: 1 };
const SHORT = { chains: 2, warmup: 30, draws: 20, seed: 7 };
const PRIORS = { sigma2: [2, 1], tau2: [2, 0.05], phi: [1, 12] };
const PROCESS = { ...BASE, sigma2: 1.5, phi: 4, tau2: 0.05 };

/** Observations, options and targets, by the kind of fit. */
export const FITS = {
  "the released defaults": [DATA, { barriers: BARRIERS, order: "y" }],
  "no barriers": [DATA, { order: "y" }],
  "a domain": [DATA, { domain: DOMAIN, neighbors: 6 }],
  "maximum likelihood": [DATA, { ...BASE, inference: "ml" }],
  "restricted maximum likelihood": [DATA, { ...BASE, inference: "reml" }],
  "maximum likelihood with nu chosen": [DATA, { ...BASE, inference: "ml", nu: "auto" }],
  "response MCMC": [DATA, { ...BASE, ...SHORT, inference: "mcmc" }],
  "response MCMC with nu sampled": [DATA, { ...BASE, ...SHORT, nu: undefined, priors: { nu: [0.5, 2] } }],
  "latent MCMC": [DATA, { ...BASE, ...SHORT, model: "latent" }],
  "latent MCMC on a reference set": [DATA, { ...BASE, ...SHORT, reference: REFERENCE_GRID }],
  "latent MCMC with a repeated site": [UNTIDY, { ...BASE, ...SHORT, model: "latent", priors: PRIORS }],
  "given priors": [DATA, { ...BASE, priors: PRIORS }],
  "priors from the variogram": [DATA, { ...BASE, priors: "variogram" }],
  "the conjugate model": [DATA, { ...BASE, fixed: { phi: 4, alpha: 0.05 } }],
  "a fixed sill": [DATA, { ...BASE, fixed: { sigma2: 1.2 } }],
  "a fixed nugget": [DATA, { ...BASE, fixed: { tau2: 0.04 } }],
  "no nugget": [DATA, { ...BASE, fixed: { tau2: 0 } }],
  "known parameters": [DATA, { ...BASE, fixed: { sigma2: 1.2, tau2: 0.04, phi: 4 } }],
  exponential: [DATA, { ...BASE, nu: undefined, covariance: "exponential" }],
  spherical: [DATA, { ...BASE, nu: undefined, covariance: "spherical" }],
  gaussian: [DATA, { ...BASE, nu: undefined, covariance: "gaussian" }],
  "a rough Matérn": [DATA, { ...BASE, nu: 0.3 }],
  "a smooth Matérn, in maxmin order": [DATA, { ...BASE, nu: 2.5, order: "maxmin" }],
  "snapped, repeated and missing rows": [UNTIDY, { ...BASE, metadata: { cruise: [1, "a"] } }],
  "dropped rows": [UNTIDY, { ...BASE, onBarrier: "drop" }],
  covariates: [withCovariates(SURVEY), BASE, withCovariates(TARGETS)],
  "the sphere": [onSphere(DATA), { ...BASE, barriers: WALL_ON_SPHERE }, onSphere(AT)],
};

/** The fits that are also kept as files. */
export const SAVED = [
  "snapped, repeated and missing rows",
  "covariates",
  "the sphere",
  "maximum likelihood",
  "response MCMC with nu sampled",
  "latent MCMC on a reference set",
];
export const savedPath = (name) => fixturePath(`models/${name.toLowerCase().replace(/\W+/g, "-")}.bora`);

async function describe(model, at = AT) {
  const { parameters, settings, chains, warnings, metadata } = model;
  // A chain's last draw depends on all before it, so it stands for the chain.
  const lastDraws = Object.entries(chains?.draws ?? {}).map(([name, all]) => [
    name,
    all.map((one) => one.at(-1)),
  ]);
  const abridgedChains = chains && { ...chains, draws: Object.fromEntries(lastDraws) };
  return {
    parameters,
    settings,
    chains: abridgedChains,
    warnings,
    metadata,
    predictions: await model.predict(at),
  };
}

async function useMethods(model) {
  const predict = (options) => model.predict(OPEN_WATER, options);
  return {
    mean: await predict({ of: "mean", quantiles: [0.1, 0.5], exceedance: [0.5] }),
    w: await predict({ of: "w" }),
    clamped: await predict({ clamp: [0, null], quantiles: [0.2] }),
    givenSets: await predict({ sets: [[0, 1, 2], [3], [4, 5], [6, 7]] }),
    draws: await model.simulate(AT, { draws: 2, seed: 3 }),
    drawsOfW: await model.simulate(OPEN_WATER, { of: "w", clamp: [-1, 1] }),
    correlation: await model.correlation(ONE_SITE, AT),
    targetSets: (await model.neighbors(OPEN_WATER)).targets,
  };
}

/** Sets as text, which is compared exactly and is far shorter in the record. */
function abridged({ order, reference, targets, kinds, warnings }) {
  const join = (sets) => sets.map((set) => set.join(" ")).join(",");
  const initials = (sets) => sets.map((set) => set.map((kind) => kind[0]).join("")).join(",");
  return {
    order: order.join(" "),
    reference: join(reference),
    targets: join(targets),
    kinds: {
      reference: initials(kinds.reference),
      targets: initials(kinds.targets),
      all: [...new Set(kinds.targets.flat())],
    },
    warnings,
  };
}

const fileOf = (name, text) => ({ name, bytes: new TextEncoder().encode(text) });
const each = (names, name, run) =>
  Object.fromEntries(names.map((one) => [name(one), (entries) => run(one, entries)]));

export const CASES = {
  ...each(
    Object.keys(FITS),
    (name) => `fit: ${name}`,
    async (name, { core }) => {
      const [data, options, at] = FITS[name];
      return describe(await core.fit(data, options), at);
    },
  ),

  ...each(
    SAVED,
    (name) => `load: ${name}`,
    (name, { core }) => describe(core.load(readFileSync(savedPath(name))), FITS[name][2]),
  ),

  ...each(
    ["given priors", "maximum likelihood", "response MCMC", "latent MCMC on a reference set"],
    (name) => `methods: ${name}`,
    async (name, { core }) => useMethods(await core.fit(...FITS[name].slice(0, 2))),
  ),

  "methods: a loaded model": ({ core }) => useMethods(core.load(readFileSync(savedPath(SAVED[0])))),

  // The Gibbs sampler runs when the precision matrix has a wide band. A corner site that is in every set makes it so.
  async "fit: latent MCMC by Gibbs sampling"({ core }) {
    const data = plain(survey(500, 2));
    data.x[0] = data.y[0] = 0;
    const { order, reference } = await core.neighbors(sitesOf(data), { neighbors: 4, order: "input" });
    const graph = { order, reference: reference.map((set, row) => (row ? [...new Set([...set, 0])] : set)) };
    return describe(await core.fit(data, { ...SHORT, graph, nu: 1, model: "latent" }));
  },

  // The default method may change, so only the fields count here.
  async "fit: the fields of a model with no option but barriers"({ core }) {
    const model = await core.fit(DATA, { barriers: BARRIERS });
    const { parameters, settings, seconds, warnings } = core.load(model.save());
    return shapeOf({
      ...(await describe(model)),
      seconds: model.seconds,
      loaded: { parameters, settings, seconds, warnings },
      draws: await model.simulate(OPEN_WATER),
      correlation: await model.correlation(ONE_SITE, AT),
      neighbors: await model.neighbors(OPEN_WATER),
    });
  },

  async fitGroups({ core }) {
    const results = [];
    const by = range(60).map((i) => (i === 0 ? "alone" : i % 2));
    for await (const { group, rows, model, error } of core.fitGroups(DATA, by, {
      ...BASE,
      cache: core.createCache(),
    }))
      results.push({ group, rows, parameters: model?.parameters, failure: error?.name });
    return results;
  },

  "crossValidate: folds": ({ core }) =>
    core.crossValidate(DATA, { ...BASE, folds: 3, seed: 5, clamp: [-1, 2] }),
  "crossValidate: blocks": ({ core }) => core.crossValidate(DATA, { ...BASE, folds: 3, blocks: 0.3 }),
  "crossValidate: a holdout": ({ core }) =>
    core.crossValidate(DATA, { nu: 1, holdout: plain(survey(20, 3)) }),

  ...each(
    ["input", "x", "y", "sum", "product", "maxmin"],
    (order) => `neighbors: ordered by ${order}`,
    async (order, { core }) =>
      abridged(
        await core.neighbors(sitesOf(SURVEY), {
          barriers: BARRIERS,
          neighbors: 4,
          order,
          reverse: order === "product",
          at: AT,
        }),
      ),
  ),
  "neighbors: on the sphere": async ({ core }) =>
    abridged(
      await core.neighbors(onSphere(sitesOf(SURVEY)), {
        barriers: WALL_ON_SPHERE,
        neighbors: 4,
        at: onSphere(AT),
      }),
    ),
  insideBarriers: ({ core }) => core.insideBarriers(AT, { barriers: BARRIERS, domain: DOMAIN }),

  async variogram({ core }) {
    const { curve, ...rest } = await core.variogram(withCovariates(SURVEY), {
      bins: 6,
      cutoff: 0.6,
      nu: 1.5,
    });
    return { ...rest, curve: [curve.distance.at(-1), curve.gamma.at(-1)] };
  },
  logLikelihood: async ({ core }) => [
    await core.logLikelihood(DATA, { barriers: WALL, sigma2: 1, phi: 3, nu: 0.8 }),
    await core.logLikelihood(DATA, { ...PROCESS, nu: undefined, covariance: "spherical", beta: [0.4] }),
    await core.logLikelihood(withCovariates(SURVEY), {
      ...PROCESS,
      beta: { intercept: 0.4, depth: 0.2, "gear=trap": 0.1 },
    }),
  ],
  covariance: async ({ core }) => [
    await core.covariance(sitesOf(SURVEY), ONE_SITE, OPEN_WATER, PROCESS),
    await core.covariance(sitesOf(SURVEY), ONE_SITE, OPEN_WATER, {
      ...PROCESS,
      sets: { from: [0, 1], to: [[0], [1, 2], [3], [4]] },
    }),
  ],
  simulate: ({ core }) => core.simulate(sitesOf(survey(20, 4)), { ...PROCESS, draws: 2, seed: 9 }),

  async "InputError names the rows"({ core }) {
    const error = await core.fit(UNTIDY, { ...BASE, onBarrier: "error" }).catch((thrown) => thrown);
    const made = new core.InputError("text", [3, 4]);
    return {
      thrown: { name: error.name, rows: error.rows, isInstance: error instanceof core.InputError },
      made: { message: made.message, rows: made.rows, noRows: new core.InputError("text").rows },
    };
  },

  async "io and plot: from files to files"({ core, io, plot }) {
    const lines = range(30).map((i) =>
      [SURVEY.x[i], SURVEY.y[i], i === 4 ? -999 : SURVEY.value[i]].join(";"),
    );
    const table = await io.readTable(fileOf("a.csv", ["x;y;Salinity (psu)", ...lines].join("\n")), {
      missing: [-999],
    });
    const observations = io.toObservations(table, { value: "salinity" });
    const barriers = await io.alignLayer(
      await io.readLayer(fileOf("wall.geojson", JSON.stringify(WALL))),
      observations,
    );
    const grid = io.makeGrid(io.extentOf(observations), 0.4);
    const sites = io.gridSites(grid);
    const model = await core.fit(observations, { ...BASE, ...SHORT, barriers, inference: "mcmc" });
    const predictions = await model.predict(sites);
    const parts = [];
    for await (const part of io.encodePredictions({ sites, predictions }, { format: "geojson" }))
      parts.push(part);
    const drawn = [
      await plot.plotMap(sites, predictions.mean, { barriers, label: "psu", scheme: "magma", width: 300 }),
      await plot.plotChains(model.chains, "phi", { show: "running-mean" }),
      await plot.plotVariogram(await core.variogram(observations), { valueUnit: "psu" }),
      await plot.report({ model, observations, targets: sites, predictions, barriers, title: "A survey" }),
    ];
    return {
      table: {
        columns: table.columns,
        length: table.length,
        coordinates: table.coordinates,
        unit: table.unit("salinity"),
      },
      targets: shapeOf(io.toTargets(table)),
      grid,
      geojson: JSON.parse(Buffer.concat(parts).toString()),
      haveSvg: drawn.map((text) => text.includes("<svg")),
    };
  },
};
