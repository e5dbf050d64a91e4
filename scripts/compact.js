// Rewrites of the single file that change no behaviour, make it smaller under gzip, and that no minifier makes.
import ts from "typescript";

/** `rewrite` gives a node's new text, or undefined to keep it. It gets the new text of any other node from `print`. */
function rewritten(text, rewrite) {
  const print = (node) => {
    const own = rewrite(node, print);
    if (own !== undefined) return own;
    let [kept, end] = ["", node.pos];
    ts.forEachChild(node, (child) => {
      kept += text.slice(end, child.pos) + print(child);
      end = child.end;
    });
    return kept + text.slice(end, node.end);
  };
  return print(ts.createSourceFile("bundle.js", text, ts.ScriptTarget.Latest, true));
}

const isBareField = (node) =>
  ts.isPropertyDeclaration(node) && !node.initializer && !ts.isPrivateIdentifier(node.name);

const isPairwise = ({ name, initializer }) =>
  ts.isArrayBindingPattern(name) &&
  initializer &&
  ts.isArrayLiteralExpression(initializer) &&
  name.elements.length === initializer.elements.length &&
  name.elements.every((one) => one.name && !one.initializer && !one.dotDotDotToken) &&
  !initializer.elements.some(ts.isSpreadElement);

/** Drops the class fields that only declare a type, and turns `let [a, b] = [x, y]` into `let a = x, b = y`. */
export const withPlainDeclarations = (text) =>
  rewritten(text, (node, print) => {
    if (isBareField(node)) return "";
    if (!ts.isVariableDeclaration(node) || !isPairwise(node)) return undefined;
    return ` ${node.name.elements.map((one, k) => `${print(one)}=${print(node.initializer.elements[k])}`)}`;
  });

const needsOwnScope = (node) =>
  node.kind === ts.SyntaxKind.ThisKeyword ||
  (ts.isIdentifier(node) && node.text === "arguments") ||
  ts.forEachChild(node, needsOwnScope);

/** Turns into arrows the functions that are declared before any other statement of a function, as `hoist_funs` puts them. */
export const withArrows = (text) =>
  rewritten(text, (node, print) => {
    if (!ts.isFunctionDeclaration(node) || node.asteriskToken || needsOwnScope(node.body)) return undefined;
    const { statements, parent } = node.parent;
    const isLeading = statements.slice(0, statements.indexOf(node)).every(ts.isFunctionDeclaration);
    if (!parent || !ts.isFunctionLike(parent) || !isLeading) return undefined;
    return `var ${node.name.text}=${node.modifiers ? "async" : ""}(${node.parameters.map(print)})=>${print(node.body)};`;
  });
