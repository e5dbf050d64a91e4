// Tells a file's format from its first bytes, since names mislead.
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { InputFile } from "../types.js";

export type Format = "netcdf3" | "netcdf4" | "shapefile" | "zip" | "text";

const HDF5 = "\x89HDF\r\n\x1a\n";
const SPREADSHEET = "is a spreadsheet workbook. Save the sheet as CSV.";
const REFUSED: [signature: string, advice: string][] = [
  ["\xd0\xcf\x11\xe0", SPREADSHEET],
  ["\x1f\x8b", "is compressed with gzip. Unpack it first."],
  ["II*\0", "is a TIFF image. Convert it to NetCDF or CSV."],
  ["MM\0*", "is a TIFF image. Convert it to NetCDF or CSV."],
  ["SQLite format", "is a GeoPackage or another SQLite database. Export it as GeoJSON or CSV."],
  ["CDF\x05", "is in the CDF-5 variant of NetCDF. Convert it with nccopy -k nc4."],
  ["\x0e\x03\x13\x01", "is an HDF4 file. Convert it to NetCDF."],
];

export function checkFile(file: InputFile): void {
  if (typeof file?.name === "string" && ArrayBuffer.isView(file.bytes)) return;
  throw new InputError("A file is given as { name, bytes }, with its content in a Uint8Array.");
}

export function formatOf({ name, bytes }: InputFile): Format {
  const has = (signature: string, at = 0): boolean =>
    [...signature].every((letter, i) => bytes[at + i] === letter.charCodeAt(0));

  if (bytes.length === 0) throw new InputError(`${name} is empty.`);
  checkLimit(name, bytes.length, LIMITS.fileBytes, "bytes");
  const refused = REFUSED.find(([signature]) => has(signature));
  if (refused) throw new InputError(`${name} ${refused[1]}`);
  if (has("PK\x03\x04") || has("PK\x05\x06")) {
    if (/\.(xls[xmb]|ods|numbers)$/i.test(name)) throw new InputError(`${name} ${SPREADSHEET}`);
    return "zip";
  }
  if (has("CDF\x01") || has("CDF\x02")) return "netcdf3";
  if ([0, 512, 1024, 2048].some((at) => has(HDF5, at))) return "netcdf4";
  return has("\0\0\x27\x0a") ? "shapefile" : "text";
}
