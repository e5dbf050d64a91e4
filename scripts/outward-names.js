// The property names that a minifier must keep, because a caller, a saved file or the platform sees them, or because
// the code treats them as text. The type checker finds them. test/slow/single-file.test.ts checks the result.
import ts from "typescript";

/** The exports of the first, and the types of the others, are seen from outside. */
const OUTWARD_MODULES = /src\/(index|model\/fitted\/(file|state))\.ts$/;
/** Every name here may be in a saved file. */
const FILE_FORMAT = /src\/(model\/fitted\/file|kernels\/arrays)\.ts$/;
const isOurs = (node) => !node.getSourceFile().fileName.includes("node_modules");
const isPlatform = (node) =>
  /node_modules\/(typescript|@types\/(node|geojson))\//.test(node.getSourceFile().fileName);
const READS_KEYS = /^(Object\.(keys|entries|hasOwn)|JSON\.stringify)$/;

export function outwardNames(entries) {
  const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
  const program = ts.createProgram(
    entries,
    ts.convertCompilerOptionsFromJson(config.compilerOptions, ".").options,
  );
  const checker = program.getTypeChecker();
  const [names, seen] = [new Set(), new Set()];
  const variantsOf = (type) => (type.isUnionOrIntersection() ? type.types.flatMap(variantsOf) : [type]);
  const ownProperties = (type) =>
    variantsOf(type)
      .flatMap((one) => (one.flags & ts.TypeFlags.Object ? one.getProperties() : []))
      .filter(({ declarations = [] }) => declarations.every(isOurs));
  const keepKeys = (node) =>
    ownProperties(checker.getTypeAtLocation(node)).forEach(({ name }) => names.add(name));

  /** Keeps every name that a value of the type leads to. */
  function keepAll(type) {
    if (seen.has(type)) return;
    seen.add(type);
    if (type.isUnionOrIntersection()) return type.types.forEach(keepAll);
    if (type.isTypeParameter()) return void (type.getConstraint() && keepAll(type.getConstraint()));
    if (type.isStringLiteral()) names.add(type.value);
    if (!(type.flags & ts.TypeFlags.Object)) return;
    if (type.objectFlags & ts.ObjectFlags.Reference) checker.getTypeArguments(type).forEach(keepAll);
    if (type.symbol?.declarations?.every(isPlatform) && !(type.objectFlags & ts.ObjectFlags.Mapped)) return;
    for (const property of ownProperties(type)) {
      names.add(property.name);
      keepAll(checker.getTypeOfSymbol(property));
    }
    for (const { type: values } of checker.getIndexInfosOfType(type)) keepAll(values);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()])
      [signature.getReturnType(), ...signature.parameters.map(checker.getTypeOfSymbol)].forEach(keepAll);
  }

  /** Keeps a name that the type leaves to an index signature, or that the platform declares. */
  function keepUnlessDeclared(type, name) {
    const found = variantsOf(type).flatMap((one) => checker.getApparentType(one).getProperty(name) ?? []);
    if (found.length === 0 || found.some(({ declarations = [] }) => declarations.some(isPlatform)))
      names.add(name);
  }

  function visit(node) {
    if (ts.isIdentifier(node) && FILE_FORMAT.test(node.getSourceFile().fileName)) names.add(node.text);
    if (ts.isPropertyAccessExpression(node))
      keepUnlessDeclared(checker.getTypeAtLocation(node.expression), node.name.text);
    else if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent) && !node.dotDotDotToken)
      keepUnlessDeclared(checker.getTypeAtLocation(node.parent), (node.propertyName ?? node.name).text);
    else if (ts.isObjectLiteralExpression(node)) {
      const wanted = checker.getContextualType(node);
      const isOpen =
        wanted &&
        variantsOf(wanted).some((one) => one.getProperties().length > 0 || one.getStringIndexType());
      for (const { name } of isOpen ? node.properties : []) if (name) keepUnlessDeclared(wanted, name.text);
    } else if (ts.isElementAccessExpression(node) || ts.isForInStatement(node)) keepKeys(node.expression);
    else if (ts.isCallExpression(node) && READS_KEYS.test(node.expression.getText()))
      keepKeys(node.arguments[0]);
    else if (
      ts.isAsExpression(node) &&
      checker.getTypeAtLocation(node.expression).flags &
        (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive)
    )
      keepKeys(node);
    ts.forEachChild(node, visit);
  }

  for (const source of program.getSourceFiles().filter(isOurs)) {
    visit(source);
    if (!OUTWARD_MODULES.test(source.fileName)) continue;
    const isIndex = source.fileName.endsWith("index.ts");
    const exported = isIndex ? checker.getExportsOfModule(checker.getSymbolAtLocation(source)) : [];
    const local = source.statements.filter(
      (one) => ts.isInterfaceDeclaration(one) || ts.isTypeAliasDeclaration(one),
    );
    for (const symbol of [...exported, ...local.map(({ name }) => checker.getSymbolAtLocation(name))]) {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      names.add(symbol.name);
      keepAll(checker.getDeclaredTypeOfSymbol(target));
      keepAll(checker.getTypeOfSymbol(target));
    }
  }

  // Other people's code has no types to check, so it keeps every name that the language has.
  const language = new Set();
  for (const source of program
    .getSourceFiles()
    .filter(({ fileName }) => /typescript\/lib\/lib\.es/.test(fileName)))
    source.forEachChild(function collect(node) {
      if (ts.isTypeElement(node) && node.name) language.add(node.name.text);
      ts.forEachChild(node, collect);
    });
  return new Set([...names, ...language]);
}
