import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import { test } from "uvu";
import * as assert from "uvu/assert";

test("the core, wasm included, is at most 190 kB gzipped", () => {
  const core = readFileSync("dist/bora-gp.min.js");
  // "\0asm" in base 64.
  assert.ok(core.includes("AGFzbQ"));
  const { length } = gzipSync(core);
  assert.ok(length <= 190_000, `${length} bytes`);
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
