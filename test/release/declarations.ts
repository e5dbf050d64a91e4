// What a built package declares, as a set of facts about each export that a later version must keep.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

const { Type, Value } = ts.SymbolFlags;
const isOptional = (symbol) => Boolean(symbol.flags & ts.SymbolFlags.Optional);

/** Facts such as `type.order?`, `type.order = "maxmin"` and `value(2 arguments)`, down to members of members. */
function factsOf(checker, exported, isOwn) {
  const facts = new Set();

  function visit(type, path, depth) {
    if (type.isUnion()) return type.types.forEach((one) => visit(one, path, depth));
    if (type.isStringLiteral()) return facts.add(`${path} = "${type.value}"`);
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) {
      const name = checker.typeToString(checker.getBaseTypeOfLiteralType(type));
      return name === "undefined" || name === "any" ? undefined : facts.add(`${path}: ${name}`);
    }
    for (const { parameters } of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      const least = parameters.filter((one) => !checker.isOptionalParameter(one.valueDeclaration)).length;
      for (let count = least; count <= parameters.length; count++) facts.add(`${path}(${count} arguments)`);
    }
    if (depth > 1) return;
    for (const member of type.getProperties().filter((one) => isOwn(one) && !one.name.startsWith("__@"))) {
      facts.add(`${path}.${member.name}${isOptional(member) ? "?" : ""}`);
      visit(checker.getTypeOfSymbol(member), `${path}.${member.name}`, depth + 1);
    }
  }

  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  if (symbol.flags & Value) visit(checker.getTypeOfSymbol(symbol), "value", 0);
  if (symbol.flags & Type) visit(checker.getDeclaredTypeOfSymbol(symbol), "type", 0);
  return [...facts].sort();
}

/** By entry point and then by exported name, for the package in the folder `root`. */
export function declarationsOf(root) {
  const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const entries = [".", "./io", "./plot"].map((entry) => [entry, join(root, exports[entry].types)]);
  const options = {
    strict: true,
    types: [],
    lib: ["lib.es2022.d.ts"],
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  };
  const program = ts.createProgram(
    entries.map(([, path]) => path),
    options,
  );
  const checker = program.getTypeChecker();
  const isOwn = (symbol) =>
    symbol?.declarations?.some((one) => !one.getSourceFile().fileName.includes("/node_modules/"));
  return Object.fromEntries(
    entries.map(([entry, path]) => {
      const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
      return [
        entry,
        Object.fromEntries(symbols.map((symbol) => [symbol.name, factsOf(checker, symbol, isOwn)])),
      ];
    }),
  );
}
