import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit } from "../../src/index.ts";
import { Arena } from "../../src/kernels/arena.ts";
import { Residents } from "../../src/kernels/residents.ts";
import { engine } from "../../src/kernels/engine.ts";
import { Run } from "../../src/kernels/run.ts";
import { line, range, scatter } from "../support/check.ts";

const workers = [];
process.on("worker", (worker) => workers.push(worker));

const data = scatter(12000, 1);
const targets = scatter(6000, 2);
const barriers = range(12).map((k) => line([k / 12, 0.2], [k / 12 + 0.07, 0.5], [k / 12, 0.5]));
const failure = (promise) =>
  promise.then(
    () => assert.unreachable("the call should have been rejected"),
    (error) => error,
  );

async function everything(options) {
  const model = await fit(data, { barriers, nu: 1, ...options });
  return [model.save(), await model.predict(targets, options)];
}

test("a small job starts no worker", async () => {
  await fit(scatter(300), { method: "paper", threads: 4 });
  assert.is(workers.length, 0);
});

test("results are the same bits on any number of threads, and for calls that overlap", async () => {
  const expected = await everything({ threads: 1 });
  assert.is(workers.length, 0);
  for (const threads of [2, 3, 3]) assert.equal(await everything({ threads }), expected);
  assert.is(workers.length, 2);
  assert.equal(await Promise.all([1, 2, 3].map((threads) => everything({ threads }))), [
    expected,
    expected,
    expected,
  ]);
});

test("small fits, whose workers wait between likelihoods, are the same bits too, in turn or all at once", async () => {
  const small = async (seed, threads) =>
    (await fit(scatter(500 + 37 * seed, seed), { barriers, neighbors: 15, threads })).save().join();
  const expected = [];
  for (const seed of range(8)) expected.push(await small(seed, 1));
  const { pool } = await engine();
  for (const seed of range(8)) assert.ok((await small(seed, 3)) === expected[seed], `seed ${seed}`);
  assert.ok(pool.repeatedArgs, "the last likelihoods were not shared");
  const together = await Promise.all(range(8).map((seed) => small(seed, 2 + (seed % 2))));
  assert.ok(together.every((bytes, seed) => bytes === expected[seed]));
});

test("a worker that dies rejects the call, and the next call works", async () => {
  const expected = (await fit(data, { nu: 1, threads: 2 })).parameters;
  const onProgress = ({ stage, fraction }) =>
    stage === "fit" && fraction > 0.05 && workers.forEach((worker) => worker.terminate());
  assert.match(
    (await failure(fit(data, { threads: 2, inference: "mcmc", onProgress }))).message,
    /A worker thread failed: it exited/,
  );
  await Promise.all(workers.map((worker) => worker.terminate()));
  assert.equal((await fit(data, { nu: 1, threads: 2 })).parameters, expected);
});

test("a task that throws on a worker rejects the call", async () => {
  await everything({ threads: 2 });
  const unlisted = { name: "unlisted", start: () => () => undefined };
  const error = await failure(
    Run.of({ threads: 2 }, (run) => run.parallel(unlisted, {}, { chunks: 2 ** 30, cost: 100 })),
  );
  assert.match(error.message, /unlisted is not listed/);
});

test("a signal cancels each stage with its own reason, and leaves no memory taken", async () => {
  const { arena } = await engine();
  const before = JSON.stringify(arena.freeRanges);
  for (const stage of ["neighbors", "fit", "predict"]) {
    const controller = new AbortController();
    const onProgress = (progress) => progress.stage === stage && controller.abort(stage);
    assert.is(await failure(everything({ threads: 2, signal: controller.signal, onProgress })), stage);
  }
  const byTimer = await failure(
    fit(scatter(100), { model: "latent", draws: 1e6, signal: AbortSignal.timeout(30) }),
  );
  assert.is(byTimer.name, "TimeoutError");
  assert.is(JSON.stringify(arena.freeRanges), before);
});

test("progress rises to 1 in each stage", async () => {
  const seen = { neighbors: [], fit: [], predict: [] };
  await everything({ onProgress: ({ stage, fraction }) => seen[stage].push(fraction) });
  for (const fractions of Object.values(seen))
    assert.equal([fractions, fractions.at(-1)], [fractions.toSorted((a, b) => a - b), 1]);
});

test("a script ends by itself, and gets the same answer without SharedArrayBuffer", async () => {
  const script = `delete globalThis.SharedArrayBuffer;
    const { fit } = await import("bora-gp");
    const { readFileSync } = await import("node:fs");
    let workers = 0;
    process.on("worker", () => workers++);
    const { parameters } = await fit(JSON.parse(readFileSync(0)), { nu: 1, threads: 2 });
    console.log(JSON.stringify([workers, parameters]));`;
  const { parameters } = await fit(data, { nu: 1 });
  for (const [code, started] of [
    [script, 0],
    [script.replace(/^delete.*/, ""), 1],
  ]) {
    const { status, stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", code], {
      input: JSON.stringify(data),
      encoding: "utf8",
      timeout: 60_000,
    });
    assert.equal([status, JSON.parse(stdout)], [0, [started, parameters]]);
  }
});

test("constants keep their place in the arena, and one in use survives the eviction of all others", () => {
  const arena = new Arena();
  const residents = new Residents(arena);
  const arrays = Array.from({ length: 6 }, (_, k) => new Int32Array(2 ** 22).fill(k + 1, -1));
  for (const array of arrays) assert.is(residents.use(array), undefined);
  const held = residents.use(arrays[0]);
  const { copy } = held;
  for (const array of [...arrays, arrays[1]]) {
    const resident = residents.use(array);
    assert.is(resident.copy.at(-1), array.at(-1));
    resident.users--;
  }
  assert.is(held.copy, copy);
  assert.is(copy.at(-1), 1);
  residents.trim();
  const free = arena.freeRanges.reduce((sum, [start, end]) => sum + end - start, 0);
  assert.is(arena.capacity - free, 2 ** 26);
});

test("a constant that later calls do not use gives its place back, and one that they use keeps it", () => {
  const arena = new Arena();
  const residents = new Residents(arena);
  const [idle, busy] = [2 ** 16, 2 ** 15].map((length) => new Uint8Array(length));
  for (const array of [idle, busy]) residents.use(array);
  residents.use(idle).users--;
  const copies = new Set();
  for (let call = 0; call < 100; call++) {
    const resident = residents.use(busy);
    copies.add(resident.copy);
    resident.users--;
    residents.trim();
  }
  const free = arena.freeRanges.reduce((sum, [start, end]) => sum + end - start, 0);
  assert.equal([arena.capacity - free, copies.size], [busy.length, 1]);
});

test("the arena never hands out the same bytes twice, and takes them all back", () => {
  const arena = new Arena();
  const whole = JSON.stringify(arena.freeRanges);
  const property = fc.property(fc.array(fc.tuple(fc.nat(5000), fc.option(fc.nat()))), (steps) => {
    const live = [];
    for (const [bytes, freed] of steps) {
      const start = arena.allocate(bytes);
      assert.ok(live.every(([other, size]) => other + size <= start || start + bytes <= other));
      live.push([start, bytes]);
      if (freed !== null) arena.free(...live.splice(freed % live.length, 1)[0]);
    }
    for (const block of live) arena.free(...block);
    assert.is(JSON.stringify(arena.freeRanges), whole);
  });
  fc.assert(property, { seed: 3 });
});

test.run();
