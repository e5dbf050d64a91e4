// Builds the workbench into dist/web, as static files that any host can serve. scripts/build.js imports this.
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import * as esbuild from "esbuild";
import { inlineData } from "./inline-data.js";
import { licences } from "./licences.js";

const OUT = "dist/web";
const ENTRIES = ["main.ts", "worker/worker.ts", "maps/painter.ts", "style.css", "index.html", "icon.svg"];

rmSync(OUT, { recursive: true, force: true });
const { metafile } = await esbuild.build({
  entryPoints: ENTRIES.map((file) => ({ in: `src/web/${file}`, out: parse(file).name })),
  loader: { ".html": "copy", ".svg": "copy" },
  outdir: OUT,
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  minify: true,
  metafile: true,
  plugins: [inlineData],
  legalComments: "none",
  logLevel: "warning",
  // h5wasm names these in a branch that only Node takes.
  external: ["node:*"],
});
cpSync("examples/data", join(OUT, "examples"), { recursive: true });
writeFileSync(join(OUT, "licenses.txt"), licences(metafile));
