// The manual's worked pages run.
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { columns, follow, path, read } from "../cli/pages.js";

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

test("the page for users of R runs", () => {
  assert.match(follow("docs/from-r.md"), /exponential covariance[^]*Wrote out\/from-r.csv/);
});

test.run();
