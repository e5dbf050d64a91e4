import { test } from "uvu";
import * as assert from "uvu/assert";
import { engine } from "../../src/kernels/engine.ts";
import { Run } from "../../src/kernels/run.ts";
import { buildLayout, tiling } from "../../src/process/layout.ts";
import { near, seeded } from "../support/check.ts";

test("every site has its own distances, also when sets share so few that the first room is too small", async () => {
  const { uniform } = seeded(2);
  const { arena } = await engine();
  for (const [count, m, reach] of [
    [700, 6, 12],
    [10_000, 31, 10_000],
  ]) {
    const points = new Float64Array(3 * count).map(uniform);
    const members = new Int32Array(count * m).map(
      (_, at) => (Math.floor(at / m) + Math.floor(reach * uniform())) % count,
    );
    const apart = (a, b) =>
      Math.hypot(...[0, 1, 2].map((axis) => points[3 * a + axis] - points[3 * b + axis]));
    const freeBefore = structuredClone(arena.freeRanges);
    await Run.of({ threads: 1 }, async (run) => {
      const { index, pairs } = await buildLayout(run, { m, members }, points);
      assert.is(pairs.values.length > 2 ** 22, reach === count);
      const { entries, sites } = tiling(m, count);
      for (let site = count - 1; site >= 0; site -= 37) {
        const set = [site, ...members.subarray(site * m, (site + 1) * m)];
        const wanted = set.flatMap((a, k) => set.slice(0, k).map((b) => apart(a, b))).sort((a, b) => a - b);
        const first = (site & ~3) * entries + (site & 3);
        const start = pairs.start[Math.floor(site / sites)];
        const found = new Float64Array(entries)
          .map((_, k) => pairs.values[start + index[first + 4 * k]])
          .sort();
        wanted.forEach((distance, k) => near(found[k], distance, 1e-14));
      }
    });
    assert.equal(arena.freeRanges, freeBefore);
  }
});

test.run();
