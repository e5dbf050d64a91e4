import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as source from "../../src/index.ts";
import wasm from "../../src/kernels/generated/wasm-deflated.ts";
import { scatter } from "../support/check.ts";

test("the core in one file, with the wasm and the worker's script, is at most 150 kB gzipped", () => {
  const core = readFileSync("dist/bora-gp.min.js", "utf8");
  assert.ok(core.includes(wasm));
  assert.not.match(core, /\bimport\b ?[("'`{*.]|\bfetch\(/);
  const { length } = gzipSync(core);
  assert.ok(length <= 150_000, `${length} bytes`);
});

test("that file has every export, checks its options, and fits as the source does", async () => {
  const built = await import("../../dist/bora-gp.min.js");
  assert.equal(Object.keys(built), Object.keys(source));
  const data = scatter(60, 1);
  const [found, wanted] = await Promise.all(
    [built, source].map(async ({ fit }) => (await fit(data, { nu: 1 })).predict({ x: [0.5], y: [0.5] })),
  );
  assert.equal([found.mean, found.sd], [wanted.mean, wanted.sd]);
  const error = await built.fit(data, { chains: 0 }).catch((thrown) => thrown);
  assert.match(error.message, "chains must be a whole number from 1 to 64");
});

test("nothing built for browsers names a node: module", () => {
  const files = readdirSync("dist/browser").map((name) => `dist/browser/${name}`);
  assert.ok(files.includes("dist/browser/index.js"));
  for (const file of ["dist/bora-gp.min.js", ...files]) {
    assert.not(/["'`]node:/.test(readFileSync(file, "utf8")), file);
  }
});

test("a bundler takes no reader, plot or command along with the core", async () => {
  const { metafile } = await esbuild.build({
    entryPoints: ["src/index.ts"],
    bundle: true,
    write: false,
    metafile: true,
    format: "esm",
  });
  const strays = Object.keys(metafile.inputs).filter((path) => /^src\/(io|plot|job|cli|web)\//.test(path));
  assert.equal(strays, []);
});

test.run();
