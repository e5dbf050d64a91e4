// The option table also says how the command and the workbench show and read each option. Browser bundles of the
// library have neither, so this esbuild plugin leaves those properties out.
import { readFileSync } from "node:fs";
import ts from "typescript";

/** Properties of `OptionSpec`, `FormField` and `Kind` that no code under src/model, src/io or src/plot reads. */
const FRONT_END_PROPERTIES = new Set([
  ...["alias", "commands", "conflicts", "field", "flag", "group", "help", "helpFor"],
  ...["convert", "wantedAsText"],
]);

/** An entry of a table has a `kind`; an option may itself be named like one of the properties. */
const isEntry = ({ initializer }) =>
  ts.isObjectLiteralExpression(initializer) &&
  initializer.properties.some(({ name }) => name?.text === "kind");

const isForFrontEnds = (node) =>
  ts.isPropertyAssignment(node) && FRONT_END_PROPERTIES.has(node.name.text) && !isEntry(node);

/** The text of a module, less the nodes that `isDropped` picks and the comma after each. */
export function withoutNodes(text, isDropped) {
  let [kept, end] = ["", 0];
  const visit = (node) => {
    if (!isDropped(node)) return ts.forEachChild(node, visit);
    kept += text.slice(end, node.pos);
    end = node.end + Number(text[node.end] === ",");
    return undefined;
  };
  visit(ts.createSourceFile("module.ts", text, ts.ScriptTarget.Latest));
  return kept + text.slice(end);
}

export const coreOnly = {
  name: "core-only",
  setup(build) {
    build.onLoad({ filter: /src[\\/]model[\\/]options[\\/]/ }, ({ path }) => ({
      contents: withoutNodes(readFileSync(path, "utf8"), isForFrontEnds),
      loader: "ts",
    }));
  },
};
