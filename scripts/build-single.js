// Builds dist/bora-gp.min.js, the core in one file. All its code is inside one function, whose text is also the
// worker's script, so the file holds no second copy of what threads run.
import { readFileSync, writeFileSync } from "node:fs";
import * as esbuild from "esbuild";
import { minifySync } from "rolldown/utils";
import { minify } from "terser";
import { withArrows, withPlainDeclarations } from "./compact.js";
import { coreOnly } from "./core-only.js";
import { outwardNames } from "./outward-names.js";
import { unusedMethods } from "./unused-methods.js";

const WASM = "src/kernels/generated/wasm-deflated.ts";

/** The wasm is that function's argument, at the end of the file, where gzip gives it a code table of its own. */
const ownText = {
  name: "own-text",
  setup(build) {
    build.onLoad({ filter: /generated[\\/]worker\.ts$/ }, () => ({
      contents: "export default `'use strict'; var boraWorker = (${boraCore})();`;",
    }));
    build.onLoad({ filter: /generated[\\/]wasm-deflated\.ts$/ }, () => ({
      contents: "export default boraWasm;",
    }));
  },
};

/** `options` are esbuild's, and `names` the exports of the library. */
export async function buildSingleFile(options, names) {
  const contents = `import { ${names} } from "./index.ts"; import { listen } from "./worker.ts";
    boraParts = { ${names}, listen };`;
  const { outputFiles } = await esbuild.build({
    ...options,
    stdin: { contents, resolveDir: "src" },
    plugins: [ownText, coreOnly, unusedMethods],
    minify: true,
    legalComments: "none",
    write: false,
  });
  const text = withPlainDeclarations(outputFiles[0].text);
  // A name in quotes may be used as a key. The worker's script calls `listen`, and polygon-clipping looks at `env`.
  const quoted = Array.from(text.matchAll(/"(\w+)(?=")/g), ([, name]) => name);
  const reserved = [...outwardNames(["src/index.ts", "src/worker.ts"]), ...quoted, "listen", "env"];
  const [wasm] = readFileSync(WASM, "utf8").match(/".*"/);
  const whole = `function boraCore(boraWasm) { let boraParts; ${text}; return boraParts; }
    export const { ${names} } = boraCore(${wasm});`;
  const shortened = await minify(whole, {
    module: true,
    ecma: 2022,
    compress: { passes: 2, hoist_funs: true, keep_fargs: false, unsafe_arrows: true, unsafe_methods: true },
    mangle: { properties: { builtins: true, reserved, regex: /.../ } },
  });
  // This one writes every string in the same quotes, which gzip likes.
  const { code } = minifySync("bora-gp.js", withArrows(shortened.code), { module: true, mangle: false });
  writeFileSync("dist/bora-gp.min.js", `/*! bora-gp, MIT. Licences of its parts: licenses.txt */\n${code}`);
}
