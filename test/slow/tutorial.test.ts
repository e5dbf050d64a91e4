// The manual's worked pages run.
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { columns, follow, json, path, read } from "../cli/pages.js";
import { nearRelative } from "../support/check.js";

test("the tutorial runs, and what it says of its results is true", () => {
  const printed = follow("docs/tutorial.md");
  const [, withBarriers, without] = /RMSPE +(\S+) +(\S+)/.exec(printed) ?? [];
  assert.ok(
    Number(withBarriers) < Number(without),
    `RMSPE is ${withBarriers} with barriers and ${without} without`,
  );
  assert.equal(columns("out/predictions.csv").status, ["ok", "ok", "barrier"]);
  assert.match(printed, "R-hat");
  assert.match(printed, "The step across the wall is 5.");
  assert.match(read("out/salinity.html"), "psu");
  assert.ok(readFileSync(path("out/again.tif")).equals(readFileSync(path("out/salinity.tif"))));
});

test("the example's wide posterior of phi is that of the exact likelihood", () => {
  // From a grid in which every point was evaluated exactly.
  const exact = { mean: 0.002164, sd: 0.00054, lower: 0.001131, upper: 0.003243 };
  const { phi } = json("fit examples/data/salinity.csv --barriers land").parameters;
  for (const [name, value] of Object.entries(exact)) nearRelative(phi[name], value, 0.02, name);
});

test("the page for users of R runs", () => {
  assert.match(follow("docs/from-r.md"), /exponential covariance[^]*Wrote out\/from-r.csv/);
});

test.run();
