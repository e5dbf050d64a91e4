// Builds the command so that it starts quickly. What nearly every job runs becomes one script, dist/node/core.cjs, with
// V8's bytecode for it in core.cache. The rest stays in modules that are loaded on demand, and they take what they
// need of the core from that script. Another version of Node refuses the bytecode, and compiles the script itself.
import { chmodSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import * as esbuild from "esbuild";

const OUT = "dist/node";
const ENTRIES = { cli: "src/cli/main.ts", "job-thread": "src/cli/batch/job-thread.ts" };
/** The core is these modules and all that they import statically. */
const ROOTS = [
  "src/cli/program.ts",
  ...["map", "predict", "inspect", "total"].map((name) => `src/job/commands/${name}.ts`),
];

const quoted = JSON.stringify;
const keyOf = (path) => relative(".", path).split(sep).join("/");

/** From esbuild's list of inputs: the core, those of its modules that others use, and what it loads on demand. */
function divide(inputs) {
  const core = new Set(ROOTS);
  for (const path of core)
    for (const one of inputs[path].imports)
      if (!one.external && one.kind !== "dynamic-import") core.add(one.path);
  const importsOf = (paths) => paths.flatMap((path) => inputs[path].imports);
  const later = importsOf([...core]).filter(({ kind }) => kind === "dynamic-import");
  const others = importsOf(Object.keys(inputs).filter((path) => !core.has(path)));
  const unique = (imports) => [...new Set(imports.map(({ path }) => path))];
  return {
    exposed: unique([...later, ...others]).filter((path) => core.has(path)),
    later: later.filter(({ path }) => !core.has(path)),
  };
}

/** A cached script cannot use `import()`, so it names the module to `importLater`, which it is given. */
const deferImports = {
  name: "defer-imports",
  setup(build) {
    build.onResolve({ filter: /./ }, async ({ path, kind, resolveDir }) => {
      if (kind !== "dynamic-import") return undefined;
      const found = await build.resolve(path, { kind: "import-statement", resolveDir });
      return { path: `later:${found.external ? path : keyOf(found.path)}`, external: true };
    });
    // Commander loads it for a feature that is not used here, and it brings in much of Node.
    build.onResolve({ filter: /^node:child_process$/ }, ({ importer, path }) =>
      importer.includes("commander") ? { path, namespace: "unused" } : undefined,
    );
    build.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
  },
};

/** Writes the script and its bytecode, and returns the exports of each exposed module. */
async function buildCore(options, exposed) {
  const imports = exposed.map((path, k) => `import * as m${k} from ${quoted(`./${path}`)};`);
  const table = exposed.map((path, k) => `${quoted(path)}: m${k}`);
  const { outputFiles } = await esbuild.build({
    ...options,
    stdin: { contents: `${imports.join("\n")}\ncoreModules = { ${table} };`, resolveDir: "." },
    format: "cjs",
    // Names stay, for the sake of stack traces.
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: "none",
    define: { "import.meta.url": "coreUrl" },
    plugins: [deferImports, ...options.plugins],
    write: false,
  });
  const body = outputFiles[0].text
    .replace(/import\(\s*"later:/g, 'importLater("')
    .replace(/[\x80-\uffff]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const source = `(function (require, coreUrl, importLater) {"use strict"; let coreModules;\n${body}return coreModules;\n})`;
  // Otherwise V8 compiles a function only when it is first called, and the cache would hold next to nothing.
  setFlagsFromString("--no-lazy");
  const script = new Script(source, { filename: "core.cjs" });
  setFlagsFromString("--lazy");
  writeFileSync(`${OUT}/core.cjs`, source);
  writeFileSync(`${OUT}/core.cache`, script.createCachedData());
  const url = pathToFileURL(resolve(OUT, "core.cjs")).href;
  return script.runInThisContext()(createRequire(url), url);
}

/** The module that loads the core. It takes Node's modules by `require`, since importing one loads all that it offers. */
function loaderSource(later) {
  const loaders = new Map(later.map(({ path, external }) => [path, external ? path : `./${path}`]));
  return `import { createRequire } from "node:module";
    const nodeRequire = createRequire(import.meta.url);
    const { existsSync, readFileSync } = nodeRequire("node:fs");
    const [script, cache] = ["core.cjs", "core.cache"].map((name) => new URL(name, import.meta.url));
    const later = { ${[...loaders].map(([key, path]) => `${quoted(key)}: () => import(${quoted(path)})`)} };
    const core = new (nodeRequire("node:vm").Script)(readFileSync(script, "latin1"), {
      filename: script.href,
      cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
    }).runInThisContext()(nodeRequire, script.href, async (path) => core[path] ?? later[path]());
    export default core;`;
}

/** Replaces each exposed module by one that hands on the core's exports. */
const useCore = (modules, later) => ({
  name: "use-core",
  setup(build) {
    build.onResolve({ filter: /^core:$/ }, () => ({ path: "loader", namespace: "core" }));
    build.onLoad({ filter: /./, namespace: "core" }, () => ({
      contents: loaderSource(later),
      resolveDir: ".",
    }));
    build.onLoad({ filter: /./, namespace: "file" }, ({ path }) => {
      const key = keyOf(path);
      if (!modules[key]) return undefined;
      const names = Object.keys(modules[key]);
      const contents = `import core from "core:";
        const { ${names.map((name) => `${name}: $${name}`)} } = core[${quoted(key)}];
        export { ${names.map((name) => `$${name} as ${name}`)} };`;
      return { contents };
    });
  },
});

/** `options` are esbuild's. */
export async function buildCommand(options) {
  const split = { ...options, entryPoints: ENTRIES, splitting: true, outdir: OUT };
  const { metafile } = await esbuild.build({ ...split, metafile: true, write: false });
  const { exposed, later } = divide(metafile.inputs);
  const modules = await buildCore(options, exposed);
  await esbuild.build({ ...split, plugins: [useCore(modules, later), ...options.plugins] });
  chmodSync(`${OUT}/cli.js`, 0o755);
  return metafile;
}
