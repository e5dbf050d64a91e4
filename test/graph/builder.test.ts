import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { SetBuilder } from "../../src/graph/multiscale/builder.ts";

test("a set takes each site once, in the order offered, even when sites share their last bits", () => {
  const [count, m, offered] = [3, 8, 5];
  const site = fc.tuple(fc.nat(3), fc.nat(2)).map(([low, high]) => low + (high << 16));
  const step = fc.record({
    query: fc.nat(count - 1),
    size: fc.nat(m),
    sites: fc.option(fc.array(site, { minLength: offered, maxLength: offered })),
  });
  const property = fc.property(fc.array(step, { maxLength: 30, size: "max" }), (steps) => {
    const sets = new SetBuilder(count, m);
    const expected = Array.from({ length: count }, () => []);
    for (const { query, size, sites } of steps) {
      const before = expected[query];
      if (sites) {
        const members = new Int32Array(count * offered);
        members.set(sites, query * offered);
        sets.fill(query, { m: offered, members, detours: undefined }, size);
        expected[query] = [...new Set([...before, ...sites])].slice(0, Math.max(size, before.length));
      } else {
        sets.truncate(query, size);
        expected[query] = before.slice(0, size);
      }
      const found = [...sets.members.subarray(query * m, (query + 1) * m)].filter((member) => member >= 0);
      assert.equal(found, expected[query]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.run();
