// Each command gives the library's numbers for the options that its flags stand for.
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate, fit, type FitOptions, load, neighbors, variogram } from "../../src/index.js";
import { near } from "../support/check.js";
import { asCells, csvOf, field, OBSERVED, TARGETS, WALL, workspace } from "./support.js";

const { path, write, read, succeed, refuse, columns, json } = workspace();
const STUDY = "sites.csv --barriers wall.geojson";

test("map writes the targets' columns and then the predictions, and --json prints one object", async () => {
  const printed = json(
    `map ${STUDY} --nu 1 --at targets.csv --out out.csv --clamp -0.5, --quantiles 0.1,0.9 --exceedance -1 --of mean --diagnostics`,
  );
  const model = await fit(OBSERVED, { barriers: WALL, nu: 1 });
  const wanted = await model.predict(TARGETS, {
    clamp: [-0.5, null],
    quantiles: [0.1, 0.9],
    exceedance: [-1],
    of: "mean",
    diagnostics: true,
  });
  assert.is(
    read("out.csv").split("\n")[0],
    "name,x,y,mean,sd,lower,upper,status,quantile_0.1,quantile_0.9,exceedance_-1,distance_to_data,explained",
  );
  const found = columns("out.csv");
  for (const name of ["mean", "sd", "lower", "upper"] as const)
    assert.equal(found[name], asCells(wanted[name]));
  assert.equal(
    [found["quantile_0.9"], found["exceedance_-1"], found.distance_to_data, found.explained],
    [wanted.quantiles[1], wanted.exceedance[0], wanted.distanceToData, wanted.explained].map(asCells),
  );
  assert.equal(
    [found.name, found.status],
    [
      ["a", "'=b", "c"],
      ["ok", "barrier", "ok"],
    ],
  );
  assert.equal(Object.keys(printed), ["method", "parameters", "seconds", "warnings"]);
  assert.equal(printed.parameters, model.parameters);
  assert.match(printed.warnings.join(), /1 target \(line 3\)/);
});

const MCMC = { chains: 2, draws: 30, warmup: 20, seed: 7 };
const MCMC_FLAGS = "--chains 2 --draws 30 --warmup 20 --seed 7";
const FLAGS: [string, FitOptions][] = [
  [
    "--covariance exponential --neighbors 6 --order product --reverse --prior-sigma2 2,1 --prior-tau2 2,0.1 --prior-phi 1,9",
    {
      covariance: "exponential",
      neighbors: 6,
      order: "product",
      reverse: true,
      priors: { sigma2: [2, 1], tau2: [2, 0.1], phi: [1, 9] },
    },
  ],
  ["--nu 1.5 --priors variogram --threads 1", { nu: 1.5, priors: "variogram" }],
  [
    "--nu 0.5 --fixed phi=3 --fixed alpha=0.1 --inference reml",
    { nu: 0.5, fixed: { phi: 3, alpha: 0.1 }, inference: "reml" },
  ],
  [`--prior-nu 0.5,2 ${MCMC_FLAGS}`, { priors: { nu: [0.5, 2] }, ...MCMC }],
];
for (const [flags, options] of FLAGS) {
  test(`fit ${flags}`, async () => {
    const printed = json(`fit ${STUDY} ${flags}`);
    const { parameters, chains } = await fit(OBSERVED, { barriers: WALL, ...options });
    assert.equal(printed.parameters, parameters);
    assert.is(JSON.stringify(printed.diagnostics), JSON.stringify(chains?.diagnostics));
  });
}

test("a reference set comes from a file, or from a grid less its cells in barriers", async () => {
  write(
    "corners.csv",
    csvOf({ x: [...OBSERVED.x, 0, 1], y: [...OBSERVED.y, 0, 1], value: [...OBSERVED.value, 0, 0] }),
  );
  const lattice = [1, 0.75, 0.5, 0.25, 0].flatMap((y) => [0, 0.25, 0.5, 0.75, 1].map((x) => [x, y]));
  const open = lattice.filter(([x, y]) => x !== 0.5 || y > 0.8);
  write("reference.csv", csvOf({ x: open.map(([x]) => x), y: open.map(([, y]) => y) }));
  const line = `fit corners.csv --barriers wall.geojson --nu 1 ${MCMC_FLAGS}`;
  assert.equal(
    json(`${line} --reference-grid 0.25`).parameters,
    json(`${line} --reference reference.csv --out latent`).parameters,
  );
  assert.is(load(readFileSync(path("latent"))).settings.model, "latent");
});

test("a saved model predicts what map does, with its own columns, categories and extent", () => {
  const kind = (count: number) => Array.from({ length: count }, (_, i) => ["mud", "7", "sand"][i % 3]);
  write("named.csv", csvOf({ a: OBSERVED.x, b: OBSERVED.y, t: OBSERVED.value, kind: kind(120) }));
  write("named-targets.csv", csvOf({ KIND: ["7", "7", "7"], b: TARGETS.y, a: TARGETS.x }));
  for (const [covariates, where] of [
    [" --covariates kind", "--at named-targets.csv"],
    ["", "--grid 0.2"],
  ]) {
    const study = `named.csv --coords a,b --value t --nu 1 --barriers wall.geojson${covariates}`;
    succeed(`map ${study} ${where} --out direct.csv`);
    succeed(`fit ${study} --out model`);
    assert.is(succeed(`predict model ${where} --out -`).stdout, read("direct.csv"));
    assert.match(read("direct.csv"), /,ok\n/);
  }
});

test("a model saved by the library needs only the extent of a grid", async () => {
  const model = await fit(OBSERVED, { nu: 1, metadata: { command: "mine" } });
  write("library.model", model.save());
  succeed("predict library.model --at targets.csv --out out.csv");
  assert.equal(columns("out.csv").mean, [...(await model.predict(TARGETS)).mean]);
  refuse("predict library.model --grid 1 --out out.csv", /--extent/);
  succeed("predict library.model --grid 1 --extent -1,0,0,0 --out out.csv");
  assert.equal(columns("out.csv").x, [-1, 0]);
  refuse("predict sites.csv --at targets.csv --out out.csv", /sites.csv/);
});

test("a grid of several batches has each cell once, in order", async () => {
  succeed(`map ${STUDY} --nu 0.5 --neighbors 3 --grid 0.0035 --out fine.csv`);
  const { x, y, mean, status } = columns("fine.csv");
  const width = y.lastIndexOf(y[0]) + 1;
  assert.ok(x.length > 70_000 && x.length % width === 0);
  y.forEach((one: number, cell) => near(one, y[0] - 0.0035 * Math.floor(cell / width), 1e-9));
  assert.equal(
    status,
    x.map((one, i) => (one >= 0.48 && one <= 0.52 && y[i] <= 0.8 ? "barrier" : "ok")),
  );
  const model = await fit(OBSERVED, { barriers: WALL, nu: 0.5, neighbors: 3 });
  assert.equal(mean.slice(-50), asCells((await model.predict({ x: x.slice(-50), y: y.slice(-50) })).mean));
});

test("neighbors prints the graph, and --graph fits on it", async () => {
  const { stdout } = succeed(`neighbors ${STUDY} --at targets.csv --neighbors 4 --order x`);
  const { order, reference, targets } = await neighbors(OBSERVED, {
    barriers: WALL,
    at: TARGETS,
    neighbors: 4,
    order: "x",
  });
  assert.equal(JSON.parse(stdout), { order, reference, targets });
  write("graph.json", stdout);
  const line = `map ${STUDY} --nu 1 --at targets.csv --out -`;
  assert.is(succeed(`${line} --graph graph.json`).stdout, succeed(`${line} --neighbors 4 --order x`).stdout);
});

test("cv sets the model with barriers beside the one without", async () => {
  const { withBarriers, withoutBarriers } = await crossValidate(OBSERVED, {
    barriers: WALL,
    nu: 1,
    folds: 3,
  });
  const { stdout } = succeed(`cv ${STUDY} --nu 1 --folds 3`);
  const [, first, second] =
    /\(barriers\) +NNGP \(no barriers\) +Plain regression\nRMSPE +(\S+) +(\S+) /.exec(stdout) ?? [];
  near(Number(first), withBarriers?.rmspe ?? NaN, 1e-4);
  near(Number(second), withoutBarriers.rmspe, 1e-4);

  const holdout = field(20, 2);
  write("holdout.csv", csvOf(holdout));
  const wanted = await crossValidate(OBSERVED, { barriers: WALL, nu: 1, holdout });
  assert.equal(json(`cv ${STUDY} --nu 1 --holdout holdout.csv`).withBarriers, wanted.withBarriers);
});

test("variogram prints its bins and its fit", async () => {
  const { gamma, fitted } = await variogram(OBSERVED, { bins: 5, cutoff: 0.6 });
  const printed = json("variogram sites.csv --bins 5 --cutoff 0.6");
  assert.equal([printed.gamma, printed.fitted], [gamma, fitted]);
});

test("--on-barrier settles an observation deep in a barrier, which is otherwise named by its line", () => {
  write("island.geojson", {
    type: "Polygon",
    coordinates: [
      [
        [2, 0],
        [9, 0],
        [9, 9],
        [2, 9],
        [2, 0],
      ],
    ],
  });
  write("inland.csv", `${read("sites.csv")}\r\n5,5,1`);
  refuse("fit inland.csv --barriers island.geojson --nu 1", /line 122.*--on-barrier/);
  const { stdout, stderr } = succeed("fit inland.csv --barriers island.geojson --nu 1 --on-barrier drop");
  assert.match(stdout, /^120 observations/);
  assert.match(stderr, /^Warning: .*line 122/);
});

test.run();
