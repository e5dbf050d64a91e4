// From a coordinate system as users and files write it to PROJ parameters.
import { InputError } from "../../errors.js";
import { quoted } from "../messages.js";
import { correctionOf, listedProj, listedShift, listedWkt, usualShift } from "./epsg.js";
import { citedCode, fromWkt, horizontalPart } from "./from-wkt.js";
import { parseProj, type ProjParameters } from "./proj.js";
import { codeIn } from "./system.js";
import { looksLikeWkt, parseWkt } from "./wkt.js";

export interface Definition {
  parameters: ProjParameters;
  epsg?: number;
}

export function notASystem(text: string): InputError {
  return new InputError(
    `${quoted(text)} is not a coordinate system. Give a code such as EPSG:32640, a PROJ string or WKT.`,
  );
}

async function spelledOut(text: string): Promise<ProjParameters> {
  if (/^(\+|proj=)/.test(text)) return parseProj(text);
  const root = looksLikeWkt(text) && parseWkt(text);
  if (!root) throw notASystem(text);
  const parameters = fromWkt(root);
  if (parameters.towgs84 || parameters.datum || parameters.nadgrids) return parameters;
  return { ...parameters, towgs84: await usualShift(horizontalPart(root)) };
}

/** Entries with no datum shift on an ellipsoid that needs one take it from the newer list. */
async function listed(code: number): Promise<ProjParameters | undefined> {
  const older = await listedProj(code);
  if (older && (older.towgs84 || older.datum || older.nadgrids || older.ellps === "GRS80")) return older;
  if (older) return { ...older, towgs84: await listedShift(code) };
  const text = await listedWkt(code);
  return text ? { ...(await spelledOut(text)), ...correctionOf(code) } : undefined;
}

export async function definitionOf(text: string): Promise<Definition> {
  const code = codeIn(text);
  if (code !== undefined) {
    const parameters = await listed(code);
    if (parameters) return { parameters, epsg: code };
    throw new InputError(`EPSG:${code} is not in the list of known systems. Give its PROJ string or WKT.`);
  }
  // The list has the datum shift that WKT often leaves out.
  const root = looksLikeWkt(text) && parseWkt(text);
  const epsg = root ? citedCode(horizontalPart(root)) : undefined;
  const known = epsg && (await listedProj(epsg)) && (await listed(epsg));
  return { parameters: known || (await spelledOut(text)), epsg };
}
