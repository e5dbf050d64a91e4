// Derives TypeScript's view of the kernels from their AssemblyScript source, so that nothing is declared twice.
//
//   a function that assembly/index.ts exports   a typed method of `KernelExports`
//   a constant that it exports                  a constant with the compiled value
//   a function that assembly/host.ts declares   a typed method of `Host`
//
// A function of two or more parameters takes one object with the parameters' names. usize becomes `Address`.
import { readFileSync } from "node:fs";
import ts from "typescript";

const TYPES = {
  usize: "Address",
  bool: "boolean",
  void: "void",
  i32: "number",
  f32: "number",
  f64: "number",
};
const NOTICE = "// Generated from assembly/ by scripts/bindings.js. Do not edit.\n";

function statementsOf(module) {
  const path = `assembly/${module}.ts`;
  // TypeScript's parser refuses AssemblyScript's decorators on functions.
  const text = readFileSync(path, "utf8").replace(/^@inline\r?\n/gm, "");
  return ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true).statements;
}

const documentationOf = (node) => (node.jsDoc ? `${node.jsDoc.at(-1).getText()}\n` : "");

function signatureOf(declaration) {
  const name = declaration.name.text;
  const typeOf = (node) => {
    const type = TYPES[node.type.getText()];
    if (type) return type;
    throw new Error(
      `${name} uses ${node.type.getText()}; a binding takes only ${Object.keys(TYPES).join(", ")}.`,
    );
  };
  const parameters = declaration.parameters.map((node) => ({ name: node.name.text, type: typeOf(node) }));
  return { name, parameters, result: typeOf(declaration), documentation: documentationOf(declaration) };
}

/** The functions and constants that assembly/index.ts exports. */
function readExports() {
  const [functions, constants] = [[], []];
  for (const { moduleSpecifier, exportClause } of statementsOf("index")) {
    const statements = statementsOf(moduleSpecifier.text);
    const variables = statements
      .filter(ts.isVariableStatement)
      .flatMap((one) => one.declarationList.declarations);
    for (const name of exportClause.elements.map((element) => element.name.text)) {
      const found = [...statements, ...variables].find((node) => node.name?.text === name);
      if (!found) throw new Error(`assembly/index.ts must export ${name} from the file that declares it.`);
      if (ts.isFunctionDeclaration(found)) functions.push(signatureOf(found));
      else constants.push({ name, documentation: documentationOf(found.parent.parent) });
    }
  }
  return { functions, constants };
}

const argumentsName = (name) => `${name[0].toUpperCase()}${name.slice(1)}Arguments`;
const list = (parameters, write) => parameters.map(write).join(", ");
const typed = ({ name, type }) => `${name}: ${type}`;

/** A value from WebAssembly, where a bool is 0 or 1 and an address past 2 GiB is negative. */
function received(code, type) {
  return { boolean: `${code} !== 0`, Address: `(${code} >>> 0) as Address` }[type] ?? code;
}

function declareArguments({ name, parameters }) {
  return parameters.length > 1
    ? `export interface ${argumentsName(name)} { ${list(parameters, typed)} }\n`
    : "";
}

function declareMethod({ name, parameters, result, documentation }) {
  const inputs = parameters.length > 1 ? `args: ${argumentsName(name)}` : list(parameters, typed);
  return `${documentation}${name}(${inputs}): ${result};\n`;
}

function wrapKernel({ name, parameters, result }, number) {
  const names = list(parameters, (parameter) => parameter.name);
  const values = list(parameters, ({ name, type }) => (type === "boolean" ? `+${name}` : name));
  const call = received(`wasm$[${number}](${values})`, result);
  return `${name}: (${parameters.length > 1 ? `{ ${names} }` : names}) => ${call},\n`;
}

function wrapHostFunction({ name, parameters }) {
  const values =
    parameters.length > 1
      ? `{ ${list(parameters, ({ name, type }) => `${name}: ${received(name, type)}`)} }`
      : list(parameters, ({ name, type }) => received(name, type));
  return `${name}: (${list(parameters, ({ name }) => `${name}: number`)}) => host$.${name}(${values}),\n`;
}

/** The exported globals of the compiled module. */
function instantiate(bytes, hostFunctions) {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  const host = Object.fromEntries(hostFunctions.map(({ name }) => [name, () => 0]));
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { memory }, host }).exports;
}

const EXPORT_SECTION = 7;

/** Unsigned LEB128, in which WebAssembly writes its sizes. */
const encodeSize = (size) => (size < 128 ? [size] : [128 | (size & 127), ...encodeSize(size >> 7)]);

/** The module with each of `names` exported under its place in that list, and no other export. */
function numberExports(bytes, names) {
  let at = 8;
  const readSize = () => {
    const byte = bytes[at++];
    return byte < 128 ? byte : byte - 128 + 128 * readSize();
  };
  while (bytes[at++] !== EXPORT_SECTION) {
    const size = readSize();
    at += size;
  }
  const head = bytes.subarray(0, at);
  const tail = bytes.subarray(readSize() + at);
  const section = encodeSize(names.length);
  for (let left = readSize(); left > 0; left--) {
    const length = readSize();
    const number = names.indexOf(bytes.toString("utf8", at, (at += length)));
    const target = [bytes[at++], ...encodeSize(readSize())];
    if (number >= 0) section.push(`${number}`.length, ...Buffer.from(`${number}`), ...target);
  }
  return Buffer.concat([head, Buffer.from([...encodeSize(section.length), ...section]), tail]);
}

/** Given the compiled kernels: the bytes to ship, and the text of the modules `bindings` and `constants`. */
export function generateBindings(bytes) {
  const { functions, constants } = readExports();
  const hostFunctions = statementsOf("host").map(signatureOf);
  const globals = instantiate(bytes, hostFunctions);
  const each = (items, write) => items.map(write).join("");
  const sources = {
    constants:
      NOTICE +
      each(
        constants,
        (one) => `${one.documentation}export const ${one.name} = ${globals[one.name].value};\n`,
      ),
    bindings: `${NOTICE}import type { Address } from "../address.js";
${each([...functions, ...hostFunctions], declareArguments)}
export interface KernelExports {\n${each(functions, declareMethod)}}
export interface Host {\n${each(hostFunctions, declareMethod)}}
export type WasmExports = Record<string, (...values: number[]) => number>;
export const wrapExports = (wasm$: WasmExports): KernelExports => ({\n${each(functions, wrapKernel)}});
export const wrapHost = (host$: Host): WebAssembly.ModuleImports => ({\n${each(hostFunctions, wrapHostFunction)}});
`,
  };
  const names = functions.map(({ name }) => name);
  return { sources, bytes: numberExports(bytes, names) };
}
