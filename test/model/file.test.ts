import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, load } from "../../src/index.ts";
import { allNear, box, line, range, refusal, scatter } from "../support/check.ts";

const data = { ...scatter(120, 31), covariates: { $array: range(120).map((i) => (i % 2 ? "odd" : "even")) } };
const targets = { ...scatter(300, 32), covariates: { $array: range(300).map(() => "odd") } };
const barriers = [box(0.45, 0.1, 0.5, 2), line([0, 0.9], [0.3, 0.9], [0.3, 0.8], [0.05, 0.8])];
const options = { barriers, nu: 1, neighbors: 12, metadata: { note: { $number: "text", $array: "text" } } };
const bytes = (await fit(data, options)).save();

test("a loaded model is the same model, to the bit, however it was fitted", async () => {
  const short = { draws: 20, warmup: 20 };
  const variants = [
    {},
    { inference: "ml" },
    { inference: "mcmc", ...short },
    { model: "latent", ...short },
    { reference: scatter(30, 33), ...short },
  ];
  for (const variant of variants) {
    const model = await fit(data, { ...options, ...variant });
    const loaded = load(Buffer.concat([Buffer.alloc(3), model.save()]).subarray(3));
    for (const field of ["parameters", "settings", "warnings", "chains", "metadata"])
      assert.equal(loaded[field], model[field]);
    deepStrictEqual(await loaded.predict(targets), await model.predict(targets));
    assert.equal(await loaded.neighbors(targets), await model.neighbors(targets));
    assert.is(Buffer.compare(loaded.save(), model.save()), 0);
  }
});

test("its checksum is that of gzip", () => {
  assert.equal([...bytes.subarray(-4)], [...gzipSync(bytes.subarray(0, -4)).subarray(-8, -4)]);
});

test("a file that is damaged, cut short, newer or no model is refused by name", async () => {
  for (let at = 12; at < bytes.length; at += 397) {
    await refusal(() => load(bytes.with(at, bytes[at] ^ 4), "m.bora"), /^m.bora is a damaged bora-gp model/);
    await refusal(() => load(bytes.subarray(0, at), "m.bora"), /^m.bora is a damaged bora-gp model/);
  }
  await refusal(
    () => load(bytes.with(8, 99), "m.bora"),
    /^m.bora is a model of the newer format 99.*Upgrade/,
  );
  await refusal(() => load(Buffer.from("x,y,value\n"), "a.csv"), /^a.csv is not a bora-gp model/);
  await refusal(() => load(new ArrayBuffer(0)), /it is empty/);
});

test("files of every format still open, and predict what they did when they were written", async () => {
  const fixture = (name) => readFileSync(new URL(`../fixtures/models/${name}`, import.meta.url));
  const recorded = ["format-1.json", "format-2.json", "format-3.json"].flatMap((name) =>
    Object.entries(JSON.parse(fixture(name))),
  );
  for (const [name, { at, mean, sd }] of recorded) {
    const found = await load(fixture(name)).predict(at);
    allNear(found.mean, mean, 1e-9);
    allNear(found.sd, sd, 1e-9);
  }
});

test.run();
