// Builds dist/bora-gp.min.js, the core in one file. All its code is inside one function, whose text is also the
// worker's script, so the file holds no second copy of what threads run.
import { writeFileSync } from "node:fs";
import * as esbuild from "esbuild";
import { minifySync } from "rolldown/utils";
import { coreOnly } from "./core-only.js";

const ownText = {
  name: "own-text",
  setup(build) {
    build.onLoad({ filter: /generated[\\/]worker\.ts$/ }, () => ({
      contents: "export default `'use strict'; var boraWorker = (${boraCore})();`;",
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
    plugins: [ownText, coreOnly],
    minify: true,
    legalComments: "none",
    write: false,
  });
  const { code, errors } = minifySync(
    "bora-gp.js",
    `function boraCore() { let boraParts; ${outputFiles[0].text}; return boraParts; }
    export const { ${names} } = boraCore();`,
    { module: true, compress: { target: options.target } },
  );
  if (errors.length > 0) throw new Error(errors[0].message);
  writeFileSync("dist/bora-gp.min.js", `/*! bora-gp, MIT. Licences of its parts: licenses.txt */\n${code}`);
}
