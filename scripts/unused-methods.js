// A bundler keeps every method of a class. This esbuild plugin drops those of two packages that the core never calls.
import { readFileSync } from "node:fs";
import ts from "typescript";
import { withoutNodes } from "./core-only.js";

/** By package: the methods that the core calls, or that polygon-clipping calls for it. */
const CALLED = {
  splaytree: ["add", "find", "insert", "next", "pop", "prev", "remove", "size"],
  rbush: ["load", "search", "toJSON", "toBBox", "compareMinX", "compareMinY"],
};

export const unusedMethods = {
  name: "unused-methods",
  setup(build) {
    for (const [name, called] of Object.entries(CALLED)) {
      build.onLoad({ filter: new RegExp(`node_modules.${name}.(dist.${name}|index)\\.js$`) }, ({ path }) => {
        // Dropping a method can leave others uncalled.
        for (let contents = readFileSync(path, "utf8"), before; ;) {
          const isUnused = (node) =>
            (ts.isMethodDeclaration(node) || ts.isGetAccessor(node)) &&
            !called.includes(node.name.text) &&
            !new RegExp(`this\\.${node.name.text}\\b`).test(before);
          contents = withoutNodes((before = contents), isUnused);
          if (contents === before) return { contents };
        }
      });
    }
  },
};
