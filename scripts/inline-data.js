// Some packages are far larger than the part of them that is used. A module named *.data.node.ts extracts that part,
// and this esbuild plugin replaces the module by its value, so users install neither the package nor the extraction.
import { pathToFileURL } from "node:url";
import { tsImport } from "tsx/esm/api";

/** The packages that such modules draw on, whose licences must go with the bundles. */
export const INLINED_DATA = [
  "node_modules/epsg-index",
  "node_modules/sql.js",
  "node_modules/@resvg/resvg-wasm",
  "node_modules/@expo-google-fonts/arimo",
];

const values = new Map();

export const inlineData = {
  name: "inline-data",
  setup(build) {
    build.onLoad({ filter: /\.data\.node\.ts$/ }, async ({ path }) => {
      if (!values.has(path)) values.set(path, tsImport(pathToFileURL(path).href, import.meta.url));
      return { contents: `export default ${JSON.stringify((await values.get(path)).default)};` };
    });
  },
};
