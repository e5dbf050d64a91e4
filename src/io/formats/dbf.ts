// The dBase table that holds the attributes of a shapefile, one record for each shape.
import { InputError } from "../../errors.js";
import { decodeAs } from "../text/decode.js";
import type { InputFile } from "../types.js";

const DESCRIPTOR_BYTES = 32;
const [END_OF_FIELDS, DELETED] = [0x0d, 0x2a];

export interface Dbf {
  count: number;
  /** Editors mark a record as deleted, and leave its shape in the .shp file. */
  isDeleted(record: number): boolean;
  properties(record: number): Record<string, string | number | null>;
}

/** A .cpg file holds a name such as UTF-8, or the number of a Windows code page. */
export function encodingOfCodePage(text: string): string | undefined {
  const page = text.trim().replace(/^(ANSI |CP)/i, "");
  const names: Record<string, string> = {
    65001: "utf-8",
    932: "shift_jis",
    936: "gbk",
    949: "euc-kr",
    950: "big5",
  };
  const label = /^(125\d|874)$/.test(page) ? `windows-${page}` : page.replace(/^8859-?/, "iso-8859-");
  try {
    return new TextDecoder(Object.hasOwn(names, page) ? names[page] : label).encoding;
  } catch {
    return undefined;
  }
}

function valueOf(type: string, text: string): string | number | null {
  if (type === "D") return text.replace(/^0*$/, "").replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  if (type !== "N" && type !== "F") return text;
  // A missing number is blank, or all asterisks.
  return /^\**$/.test(text) ? null : Number.isFinite(Number(text)) ? Number(text) : text;
}

/** With no `encoding`, text is UTF-8 where it can be, and otherwise Windows-1252, of which `onGuess` is told. */
export function readDbf(
  { name, bytes }: InputFile,
  encoding: string | undefined,
  onGuess: (text: string) => void,
): Dbf {
  const damaged = new InputError(`${name} is damaged or incomplete.`);
  if (bytes.length <= DESCRIPTOR_BYTES) throw damaged;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const [count, headerBytes, recordBytes] = [
    view.getUint32(4, true),
    view.getUint16(8, true),
    view.getUint16(10, true),
  ];
  if (recordBytes === 0 || headerBytes + count * recordBytes > bytes.length) throw damaged;

  function textAt(start: number, length: number): string {
    const padded = bytes.subarray(start, start + length);
    const field = padded.includes(0) ? padded.subarray(0, padded.indexOf(0)) : padded;
    if (field.every((byte) => byte < 128)) return String.fromCharCode(...field).trim();
    const text = decodeAs(encoding ?? "utf-8", field);
    if (text !== undefined) return text.trim();
    const guess = (decodeAs("windows-1252", field) ?? "").trim();
    onGuess(guess);
    return guess;
  }

  const fields: { name: string; type: string; offset: number; length: number }[] = [];
  let offset = 1;
  for (let at = DESCRIPTOR_BYTES; at + DESCRIPTOR_BYTES <= headerBytes; at += DESCRIPTOR_BYTES) {
    if (bytes[at] === END_OF_FIELDS) break;
    fields.push({
      name: textAt(at, 11),
      type: String.fromCharCode(bytes[at + 11]),
      offset,
      length: bytes[at + 16],
    });
    offset += bytes[at + 16];
  }
  if (offset > recordBytes) throw damaged;
  const startOf = (record: number): number => headerBytes + record * recordBytes;
  return {
    count,
    isDeleted: (record) => bytes[startOf(record)] === DELETED,
    properties: (record) =>
      Object.fromEntries(
        fields.map((field) => [
          field.name,
          valueOf(field.type, textAt(startOf(record) + field.offset, field.length)),
        ]),
      ),
  };
}
