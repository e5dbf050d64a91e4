import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { columns, follow } from "../cli/pages.js";

test("the trawl tutorial runs, and its intervals hold the true totals that it states", () => {
  const printed = follow("docs/trawl.md");
  const { area, true_density: density } = columns("examples/data/trawl-grid.csv");
  const truths = [(value) => value, (value) => Number(value > 500)].map((of) =>
    density.reduce((sum, value, i) => sum + area[i] * of(value), 0),
  );
  const totals = [...printed.matchAll(/^Total +\S+ +\S+ +(\S+) +\S+ +(\S+)$/gm)];
  truths.forEach((truth, k) => {
    assert.ok(Number(totals[k][1]) < truth && truth < Number(totals[k][2]), totals[k][0]);
    assert.match(readFileSync("docs/trawl.md", "utf8"), Number(truth.toPrecision(4)).toLocaleString("en-US"));
  });
  assert.match(printed, /Log score[^]*West: \d+, \d+, \d+ tonnes/);
});

test.run();
