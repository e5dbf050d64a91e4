// Response families and totals through the command, a batch and the report.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit } from "../../src/index.ts";
import { csvOf, workspace } from "../cli/support.ts";
import { allNear, near, range } from "../support/check.ts";
import { catches } from "../support/latent.ts";

const { write, read, succeed, refuse, columns, json } = workspace();
const { data, options } = catches("binomial", 90, 1);
const { x, y, value, covariates } = data;
const cells = {
  x: [0.2, 0.5, 0.8],
  y: [0.3, 0.5, 0.6],
  depth: [0, 1, -1],
  n: [4, 1, 9],
  effort: [0, 0.5, 0],
  area: [1, 2, 3],
};
write(
  "nets.csv",
  csvOf({
    x,
    y,
    value,
    ...covariates,
    n: options.trials,
    effort: options.offset,
    year: range(90).map((i) => i % 2),
  }),
);
write("cells.csv", csvOf(cells));
const FLAGS = "--value value --covariates depth --likelihood binomial --trials n --offset effort --nu 0.5";

test("map, a saved model, a total and a batch give the library's numbers", async () => {
  const model = await fit(data, { ...options, nu: 0.5 });
  const [targets, own] = [
    { x: cells.x, y: cells.y, covariates: { depth: cells.depth } },
    { trials: cells.n, offset: cells.effort },
  ];
  const expected = await model.predict(targets, own);
  succeed(`map nets.csv ${FLAGS} --at cells.csv --out map.csv`);
  allNear(columns("map.csv").mean, expected.mean, 1e-9);
  assert.equal(columns("map.csv").upper, [...expected.upper]);

  assert.match(succeed(`fit nets.csv ${FLAGS} --out nets.model`).stdout, "binomial likelihood");
  succeed("predict nets.model --at cells.csv --out again.csv");
  assert.is(read("again.csv"), read("map.csv"));
  const total = json("total nets.model --at cells.csv --weights area --draws 200 --seed 3");
  near(
    total.upper,
    (await model.total(targets, { ...own, weights: cells.area, draws: 200, seed: 3 })).upper,
    1e-9,
  );
  refuse("total nets.model --at cells.csv --weights size", /size/);
  refuse("total nets.model", /--at/);

  const job = {
    id: "a",
    observations: "nets.csv",
    value: "value",
    covariates: "depth",
    likelihood: "binomial",
    trials: "n",
    offset: "effort",
    nu: 0.5,
    at: "cells.csv",
  };
  write("jobs.jsonl", JSON.stringify(job));
  succeed("batch jobs.jsonl --out results");
  allNear(columns("results/a.csv").mean, expected.mean, 1e-9);
});

test("groups, cross-validation and the report work, and bad counts are named by line", () => {
  assert.is(json(`fit nets.csv ${FLAGS} --by year`).groups.filter((one) => one.parameters).length, 2);
  assert.match(succeed(`cv nets.csv ${FLAGS} --folds 3`).stdout, /Log score +\d/);
  const { logLikelihood } = json(`map nets.csv ${FLAGS} --inference ml --at cells.csv --report nets.html`);
  assert.ok(logLikelihood < 0);
  for (const words of ["Randomised quantile residuals", "Log score", "logit scale"])
    assert.match(read("nets.html"), words);
  assert.not.match(read("nets.html"), /NaN|nugget/);
  refuse("fit nets.csv --value value --likelihood binomial", /must be 0 or 1; found \d \(lines .*--trials/);
});

test.run();
