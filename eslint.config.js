import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

// A folder of src/ imports only from the layers before its own.
const layers = [
  ["kernels"],
  ["numerics"],
  ["geometry"],
  ["graph"],
  ["covariance"],
  ["process"],
  ["likelihood"],
  ["inference"],
  ["predict"],
  ["model"],
  ["io", "plot"],
  ["job"],
];
const frontEnds = ["cli", "web"];
const DEPTHS = [1, 2, 3, 4];
const noNode = { group: ["node:*"], message: "node: imports belong in cli/ or a *.node.ts platform file." };

function importRules(folders, later) {
  // A subfolder may share its name with a layer, so each depth has the exact way up to src/.
  return DEPTHS.map((depth) => {
    const regex = `^(\\.\\./){${depth}}(${later.join("|")})/`;
    const upward = { regex, message: "Import only from earlier layers." };
    return {
      files: folders.map((name) => `src/${name}/${"*/".repeat(depth - 1)}*.ts`),
      ignores: ["**/*.node.ts"],
      rules: { "no-restricted-imports": ["error", { patterns: [upward, noNode] }] },
    };
  });
}

// TypeScript's parser refuses AssemblyScript's decorators on functions, so they are blanked before linting.
const withoutInline = {
  preprocess: (text) => [text.replace(/^@inline$/gm, "")],
  postprocess: (messages) => messages.flat(),
};

export default ts.config(
  { ignores: ["dist/", "out/", "src/kernels/generated/"] },
  js.configs.recommended,
  ts.configs.strict,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["src/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  // Nothing type-checks these, and CI runs no benchmark.
  {
    files: ["bench/**/*.ts", "test/**/*.ts"],
    languageOptions: { globals: { BufferSource: false, GeoJSON: false, NodeJS: false, ParentNode: false } },
    rules: { "no-undef": "error" },
  },
  // 64-bit literals are exact in AssemblyScript.
  { files: ["assembly/**/*.ts"], processor: withoutInline, rules: { "no-loss-of-precision": "off" } },
  layers.flatMap((folders, i) => importRules(folders, [...layers.slice(i + 1).flat(), ...frontEnds])),
  importRules(["web"], ["cli"]),
);
