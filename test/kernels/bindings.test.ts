// The generated bindings, and the limits that the two languages share.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { addressesOf, addressOf } from "../../src/kernels/address.ts";
import { wrapHost } from "../../src/kernels/generated/bindings.ts";
import { MAX_NEIGHBORS, MAX_TILE_PAIRS } from "../../src/kernels/generated/constants.ts";
import { Run } from "../../src/kernels/run.ts";
import { tiling } from "../../src/process/layout.ts";

test("a kernel takes its arguments by name, in any order, and addresses may point inside an array", () =>
  Run.of({}, async (run) => {
    const [weights, a, b] = [
      [1, 2, 3],
      [4, 5, 6],
      [7, 8, 9],
    ].map((values) => run.share(Float64Array.from(values)));
    assert.is(run.kernels.weightedDot({ ...addressesOf({ b, a, weights }), count: 3 }), 28 + 80 + 162);
    const shifted = { count: 2, weights: addressOf(weights, 1), a: addressOf(a), b: addressOf(b, 1) };
    assert.is(run.kernels.weightedDot(shifted), 2 * 4 * 8 + 3 * 5 * 9);
  }));

test("a host function receives booleans as such, and addresses past 2 GiB as positive numbers", () => {
  const { exactSide } = wrapHost({ exactSide: (received) => received });
  assert.equal(exactSide(1, 8, -8, -(2 ** 31)), { sphere: true, a: 8, b: 2 ** 32 - 8, c: 2 ** 31 });
});

test("the entries of a site's matrix are each listed once", () =>
  Run.of({}, async (run) => {
    for (const m of [1, 2, 15, MAX_NEIGHBORS]) {
      const { size, entries } = tiling(m);
      const out = run.allocate(Uint8Array, 2 * entries + 1).fill(255);
      run.kernels.writeEntryOrder({ size, out: addressOf(out) });
      const pairs = Array.from({ length: entries }, (_, k) => [out[2 * k], out[2 * k + 1]]);
      assert.ok(pairs.every(([row, column]) => column < row && row < size));
      assert.is(new Set(pairs.map(String)).size, entries);
      assert.is(out.at(-1), 255);
    }
  }));

test("the largest m is the largest for which four sites fit in a tile", () => {
  assert.ok(4 * tiling(MAX_NEIGHBORS).entries < MAX_TILE_PAIRS);
  assert.ok(4 * tiling(MAX_NEIGHBORS + 1).entries >= MAX_TILE_PAIRS);
});

test.run();
