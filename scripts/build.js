// Builds everything: node scripts/build.js [kernels] [bundles] [single] [web] [types]. With no step named, all run.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";
import { generateBindings } from "./bindings.js";
import { buildCommand } from "./build-command.js";
import { buildSingleFile } from "./build-single.js";
import { coreOnly } from "./core-only.js";
import { inlineData } from "./inline-data.js";
import { licences } from "./licences.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const GENERATED = "src/kernels/generated";
const common = {
  bundle: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
  // Its other builds carry their own copies of what it imports.
  alias: { "polygon-clipping": "polygon-clipping/dist/polygon-clipping.esm.js" },
};
const library = { index: "src/index.ts", io: "src/io/index.ts", plot: "src/plot/index.ts" };

function generate(name, source) {
  mkdirSync(GENERATED, { recursive: true });
  writeFileSync(`${GENERATED}/${name}.ts`, source);
}

const embed = (name, text) => generate(name, `export default ${JSON.stringify(text)} as string;\n`);

/** The wasm bytes and the worker's script become strings in the library, so bundlers need no setup. */
async function kernels() {
  const { main } = await import("assemblyscript/asc");
  let wasm;
  const writeFile = (_name, bytes) => (wasm = Buffer.from(bytes));
  const { error } = await main(["--config", "asconfig.json"], { writeFile, stderr: process.stderr });
  if (error) throw error;
  const { bytes, sources } = generateBindings(wasm);
  for (const [name, source] of Object.entries(sources)) generate(name, source);
  embed("wasm", Buffer.from(bytes).toString("base64"));
  const { zlibAsync } = await import("@gfx/zopfli");
  // Its handlers would bury any later error under its own source.
  process.removeAllListeners("uncaughtException").removeAllListeners("unhandledRejection");
  // Base 64 hides from a server's gzip most of what repeats, so browsers get bytes that are compressed already.
  embed("wasm-deflated", Buffer.from(await zlibAsync(bytes, { numiterations: 3 })).toString("base64"));

  // The worker shares modules with the pool that starts it, but uses none of the pool's code.
  embed("worker", "");
  const { outputFiles } = await esbuild.build({
    ...common,
    entryPoints: ["src/worker.ts"],
    format: "iife",
    globalName: "boraWorker",
    minify: true,
    write: false,
  });
  embed("worker", outputFiles[0].text);
}

async function bundles() {
  for (const folder of ["dist/node", "dist/browser"]) rmSync(folder, { recursive: true, force: true });
  // Readers that are development dependencies are bundled in, since their packages are many times the size of their code.
  // So are the core's own small dependencies, since finding and loading their files would slow every start.
  const inlined = [
    "@assemblyscript/loader",
    "commander",
    "flatqueue",
    "polygon-clipping",
    "rbush",
    "robust-predicates",
  ];
  const { dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const external = Object.keys({ ...dependencies, ...peerDependencies }).filter(
    (name) => !inlined.includes(name),
  );
  const split = { ...common, splitting: true, external, plugins: [inlineData] };
  await esbuild.build({ ...split, entryPoints: library, platform: "node", outdir: "dist/node" });
  const command = await buildCommand({ ...split, splitting: false, platform: "node" });
  const { metafile } = await esbuild.build({
    ...split,
    entryPoints: library,
    plugins: [inlineData, coreOnly],
    outdir: "dist/browser",
    metafile: true,
  });
  writeFileSync("dist/licenses.txt", licences({ inputs: { ...metafile.inputs, ...command.inputs } }));
}

async function single() {
  const { metafile } = await esbuild.build({
    entryPoints: [library.index],
    format: "esm",
    metafile: true,
    write: false,
  });
  await buildSingleFile(common, Object.values(metafile.outputs)[0].exports);
}

async function web() {
  await import("./build-web.js");
}

function types() {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--emitDeclarationOnly", "--noCheck"], { stdio: "inherit" });
}

const steps = { kernels, bundles, single, web, types };
const named = process.argv.slice(2);
if (named.length === 0) rmSync("dist", { recursive: true, force: true });
for (const name of named.length ? named : Object.keys(steps)) await steps[name]();
