// What EPSG codes stand for. There are two lists: an older one of PROJ strings, which is small and has a datum shift
// for most systems, and a newer one of WKT, which has more codes. Each loads when it is first needed.
import { baseOf, citedCode } from "./from-wkt.js";
import { nameKey } from "./methods.js";
import { parseProj, type ProjParameters } from "./proj.js";
import type { WktNode } from "./wkt.js";

let wktLines: Promise<string> | undefined;

async function loadWktLines(): Promise<string> {
  const [{ default: packed }, { gunzipSync, strFromU8, strToU8 }] = await Promise.all([
    import("./epsg-index.data.node.js"),
    import("fflate"),
  ]);
  return strFromU8(gunzipSync(strToU8(atob(packed), true)));
}

/** Where the lists disagree with GDAL by more than a kilometre. */
const CORRECTIONS: [codes: number[], ProjParameters][] = [
  [[2065, 5224, 5513, 5515, 8044, 8045, 8352], { axis: "swu" }],
  [[4807, 4810, 4811, 4816, 4821, 4901, 4902, 7400], { angular_unit: 0.9 }],
  [[3167], { x_0: 804670.24 }],
  [[3303, 4688], { towgs84: "347.175,1077.618,2623.677,33.9058,-70.6776,9.4013,186.0647" }],
];

export const correctionOf = (code: number): ProjParameters | undefined =>
  CORRECTIONS.find(([codes]) => codes.includes(code))?.[1];

export async function listedProj(code: number): Promise<ProjParameters | undefined> {
  const { default: list } = await import("proj4js-definitions");
  const text = list.find(([name]) => name === `EPSG:${code}`)?.[1];
  return text ? { ...parseProj(text), ...correctionOf(code) } : undefined;
}

/** WKT, or a PROJ string for the few systems that WKT 1 cannot express. */
export async function listedWkt(code: number): Promise<string | undefined> {
  const lines = await (wktLines ??= loadWktLines());
  const start = lines.indexOf(`\n${code}\t`);
  return start < 0 ? undefined : lines.slice(lines.indexOf("\t", start) + 1, lines.indexOf("\n", start + 1));
}

export async function listedShift(code: number): Promise<string | undefined> {
  return /TOWGS84\[([^\]]*)/.exec((await listedWkt(code)) ?? "")?.[1];
}

/** ESRI's D_European_1950 is EPSG's European_Datum_1950, and its GCS_OSGB_1936 is OSGB36. */
const datumKey = (name = ""): string =>
  nameKey(name.replace(/^(D|GCS)_/, "")).replace(/geodetic|datum|19(?=\d\d)/g, "");

let codesByDatum: Map<string, number> | undefined;

async function geographicCode(names: (string | undefined)[]): Promise<number | undefined> {
  if (!codesByDatum) {
    const lines = await (wktLines ??= loadWktLines());
    const entries = [...lines.matchAll(/\n(\d{4})\tGEOGCS\["([^"]*)",DATUM\["([^"]*)"/g)];
    codesByDatum = new Map(
      entries.reverse().flatMap(([, code, ...own]) => own.map((name) => [datumKey(name), Number(code)])),
    );
  }
  return names.map((name) => codesByDatum?.get(datumKey(name))).find(Boolean);
}

/** The usual shift to WGS 84 of a system that states none, by the code or the name of its datum. */
export async function usualShift(system: WktNode): Promise<string | undefined> {
  const { base, datum } = baseOf(system);
  // A datum is the same from any prime meridian, which follows its name in brackets.
  const names = [datum?.values[0], base.values[0], datum?.values[0]?.split(" (")[0]];
  if (names.some((name) => /^(wgs84|worldsystem84|etrs89|nad83|northamerican83)/.test(datumKey(name))))
    return undefined;
  const code = citedCode(base) ?? (await geographicCode(names));
  if (!code) return undefined;
  const shift = (await listedProj(code))?.towgs84;
  return typeof shift === "string" ? shift : listedShift(code);
}
