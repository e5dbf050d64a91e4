// The library gives the release's results.
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as core from "../../src/index.ts";
import * as io from "../../src/io/index.ts";
import * as plot from "../../src/plot/index.ts";
import { assertAgrees, departures, recorded } from "./compare.ts";
import { CASES } from "./library-cases.ts";

const RECORD = recorded("library");

test("the comparison allows new keys and rounding, and nothing else", () => {
  const wanted = { mean: [1, "NaN"], status: "ok", nu: null };
  assert.equal(departures({ ...wanted, mean: [1 + 5e-7, "NaN"], added: 1 }, wanted), []);
  const changes = [
    { mean: [1 + 2e-6, "NaN"] },
    { mean: [1, 0] },
    { mean: [1, "NaN", 2] },
    { mean: ["1", "NaN"] },
    { status: "barrier" },
    { nu: undefined },
  ];
  for (const change of changes) assert.is(departures({ ...wanted, ...change }, wanted).length, 1);
});

for (const name of new Set([...Object.keys(RECORD), ...Object.keys(CASES)]))
  test(name, async () => assertAgrees(await CASES[name]({ core, io, plot }), RECORD[name]));

test.run();
