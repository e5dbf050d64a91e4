// JSON files, and the coordinate system that GeoJSON may declare.
import { isObject } from "../../checks.js";
import { InputError } from "../../errors.js";
import { codeIn, LON_LAT } from "../crs/system.js";
import { checkLimit, LIMITS } from "../limits.js";
import { reason } from "../messages.js";

export type JsonObject = Record<string, unknown>;

/** Whether text opens like JSON, perhaps after comments. A table's title may start with a bracket too. */
export function looksLikeJson(text: string): boolean {
  const lines = text
    .slice(0, 20_000)
    .replace("\x1e", "")
    .split(/[\r\n]/);
  const code = lines.filter((line) => !line.trimStart().startsWith("//"));
  return /^(\{|\[\s*[[{\]])/.test(code.join("").trimStart());
}

/** Code that walks JSON by recursion would overflow the stack on deep nesting. */
export function checkNesting(text: string, name: string): void {
  for (let at = 0, depth = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 34) {
      for (at++; at < text.length && text.charCodeAt(at) !== 34; at++) if (text.charCodeAt(at) === 92) at++;
    } else if (code === 93 || code === 125) depth--;
    else if ((code === 91 || code === 123) && ++depth > LIMITS.nesting) {
      throw new InputError(`${name} is nested more than ${LIMITS.nesting} deep, which is the limit.`);
    }
  }
}

/** What hand editing and Python leave in JSON: comments, trailing commas and NaN. Positions are kept. */
function withoutExtensions(text: string): string {
  return text.replace(/"[^"\\]*(?:\\[^][^"\\]*)*"?|\/\/.*|,(?=\s*[\]}])|\bNaN\b/g, (found) =>
    found[0] === '"' ? found : found === "NaN" ? "null" : " ".repeat(found.length),
  );
}

/** A feature a line, as GeoJSON sequences have it. */
function featureLines(text: string): unknown {
  const lines = text.replaceAll("\x1e", "").split(/[\r\n]+/);
  return {
    type: "FeatureCollection",
    features: lines.filter((line) => line.trim()).map((line) => JSON.parse(line)),
  };
}

export function parseJson(text: string, name: string): unknown {
  checkLimit(name, text.length, LIMITS.jsonBytes, "characters of JSON");
  checkNesting(text, name);
  let problem: string | undefined;
  for (const parse of [JSON.parse, (whole: string) => JSON.parse(withoutExtensions(whole)), featureLines]) {
    try {
      return parse(text);
    } catch (error) {
      problem ??= reason(error);
    }
  }
  const position = /position (\d+)/.exec(problem ?? "");
  const line = position ? `, line ${text.slice(0, Number(position[1])).split(/\r\n?|\n/).length},` : "";
  throw new InputError(`${name}${line} is not valid JSON: ${problem}.`);
}

/** The `crs` member of older GeoJSON, which GDAL and QGIS still write. */
export function declaredCrs({ crs }: JsonObject): string | undefined {
  if (!isObject(crs) || !isObject(crs.properties)) return undefined;
  const { name, code } = crs.properties;
  if (typeof name !== "string") return typeof code === "number" ? `EPSG:${code}` : undefined;
  if (/CRS:?84$/i.test(name)) return LON_LAT;
  const epsg = codeIn(name);
  return epsg ? `EPSG:${epsg}` : name;
}
