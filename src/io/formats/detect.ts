// Recognises a file's format by its first bytes, since names mislead.
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { InputFile } from "../types.js";

export type Format =
  "netcdf3" | "netcdf4" | "geotiff" | "shapefile" | "geopackage" | "parquet" | "zip" | "gzip" | "text";

const HDF5 = "\x89HDF\r\n\x1a\n";
const SIGNATURES: [Format, signatures: string[]][] = [
  ["zip", ["PK\x03\x04", "PK\x05\x06"]],
  ["gzip", ["\x1f\x8b"]],
  ["netcdf3", ["CDF\x01", "CDF\x02"]],
  ["geotiff", ["II*\0", "MM\0*", "II+\0", "MM\0+"]],
  ["geopackage", ["SQLite format 3\0"]],
  ["parquet", ["PAR1\x15", "PAR1\x19"]],
  ["shapefile", ["\0\0\x27\x0a"]],
];

const AS_TABLE = "Export it as CSV.";
const AS_VECTOR = "Convert it to GeoPackage or GeoJSON, with ogr2ogr for example.";
const AS_RASTER = "Convert it to NetCDF or GeoTIFF, with gdal_translate for example.";
const UNPACK = "Unpack it first: only gzip and zip are read.";

/** Formats that are recognised only to be refused by name. The patterns see each byte as one letter. */
/* eslint-disable no-control-regex */
const REFUSED: [signature: RegExp, format: string, advice: string][] = [
  [
    /^\xd0\xcf\x11\xe0/,
    "an old (.xls) or encrypted Office file",
    "Save the sheet as .xlsx or CSV, with no password.",
  ],
  [/^CDF\x05/, "in the CDF-5 variant of NetCDF", "Convert it with nccopy -k nc4."],
  [/^\x0e\x03\x13\x01/, "an HDF4 file", AS_RASTER],
  [/^[^]{0,100}GRIB[^]{3}[\x01\x02]/, "a GRIB file", AS_RASTER],
  [/^[^]{0,100}BUFR[^]{3}[\x02-\x04]/, "a BUFR file", AS_TABLE],
  [/^ncols[ \t]+\d+\s+nrows/i, "an Esri ASCII grid", AS_RASTER],
  [/^(DSAA\s|DSBB|DSRB)/, "a Surfer grid", AS_RASTER],
  [/^EHFA_HEADER/, "an Erdas Imagine raster", AS_RASTER],
  [/^\0\0\0\x0cjP/, "a JPEG 2000 image", AS_RASTER],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a)/, "a PNG, JPEG or GIF picture", "Give the data that it shows."],
  [/^%PDF-/, "a PDF document", "Give the data that it shows."],
  [/^fgb\x03/, "a FlatGeobuf file", AS_VECTOR],
  [/^\s{0,9}0\r?\nSECTION/, "a DXF drawing", AS_VECTOR],
  [/^AC10\d\d\0/, "a DWG drawing", AS_VECTOR],
  [/^(!table|Version {1,9}\d{3}\r?\nCharset)/i, "a MapInfo file", AS_VECTOR],
  [/^[^]{6}OSMHeader/, "an OpenStreetMap PBF file", AS_VECTOR],
  [/^LASF/, "a LAS point cloud", AS_TABLE],
  [/^(ARROW1\0|FEA1)/, "an Arrow or Feather file", "Write it as Parquet or CSV."],
  [/^PARE[^]{0,8}[\0-\x08]/, "an encrypted Parquet file", "Write it without encryption."],
  [/^MATLAB \d\.\d MAT-file/, "a MATLAB file", "Export it as CSV or NetCDF."],
  [/^(RD[ABX][23]\n|X\n\0\0\0[\x02\x03])/, "an R data file", "Export it with write.csv."],
  [/^\x93NUMPY/, "a NumPy array", AS_TABLE],
  [/^\x80[\x04\x05]\x95/, "a Python pickle", AS_TABLE],
  [/^\$FL[23]@/, "an SPSS file", AS_TABLE],
  [/^<stata_dta>/, "a Stata file", AS_TABLE],
  [/^\0{12}\xc2\xea\x81\x60/, "a SAS file", AS_TABLE],
  [/^\0\x01\0\0Standard (Jet|ACE)/, "an Access database", AS_TABLE],
  [
    /^[\x03\x30\x83][^][\x01-\x0c][\x01-\x1f][^]{8}\0\0/,
    "a dBase table",
    "Give the .shp file beside it, or export it as CSV.",
  ],
  [/^BZh\d1AY/, "compressed with bzip2", UNPACK],
  [/^\xfd7zXZ/, "compressed with xz", UNPACK],
  [/^\x28\xb5\x2f\xfd/, "compressed with Zstandard", UNPACK],
  [/^\x1f\x9d/, "compressed with compress (.Z)", UNPACK],
  [/^7z\xbc\xaf/, "a 7-Zip archive", UNPACK],
  [/^Rar!\x1a/, "a RAR archive", UNPACK],
  [/^[^]{257}ustar[\0 ]/, "a tar archive", UNPACK],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", "Fetch its content with git lfs pull."],
];
/* eslint-enable no-control-regex */

/** Formats that are zip archives, by a file that they hold. */
const REFUSED_ARCHIVES: [entry: RegExp, format: string, advice: string][] = [
  [/^xl\/workbook\.bin$/, "a binary Excel workbook (.xlsb)", "Save it as .xlsx or CSV."],
  [/^META-INF\/manifest\.xml$/, "an OpenDocument file", "Save the sheet as .xlsx or CSV."],
  [/^Index\/Document\.iwa$/, "a Numbers spreadsheet", "Export it as .xlsx or CSV."],
  [/^word\/document\.xml$/, "a Word document", "Save its table as CSV."],
  [/\.gdbtable$/, "an Esri file geodatabase", AS_VECTOR],
  [/(^|\/)(\.zarray|zarr\.json)$/, "a Zarr store", "Convert it to NetCDF."],
  [/\.npy$/, "an archive of NumPy arrays", AS_TABLE],
];

const REFUSED_XML: [start: RegExp, format: string, advice: string][] = [
  [/<gpx[\s>]/, "a GPX file", AS_VECTOR],
  [/opengis\.net\/gml/, "a GML file", AS_VECTOR],
  [/<osm[\s>]/, "an OpenStreetMap file", AS_VECTOR],
  [/<VRTDataset/, "a GDAL virtual raster", AS_RASTER],
  [/office:spreadsheet/, "an XML spreadsheet", "Save it as .xlsx or CSV."],
  [/^<(!doctype|html|\?xml)/i, "a web page or XML", "Did its download fail?"],
];

function refuseKnown(name: string, known: typeof REFUSED, texts: readonly string[]): void {
  const [, format, advice] = known.find(([pattern]) => texts.some((text) => pattern.test(text))) ?? [];
  if (format) throw new InputError(`${name} is ${format}, which is not read. ${advice}`);
}

export function checkFile(file: InputFile): void {
  if (typeof file?.name === "string" && ArrayBuffer.isView(file.bytes)) return;
  throw new InputError("A file is given as { name, bytes }, with its content in a Uint8Array.");
}

export function formatOf({ name, bytes }: InputFile): Format {
  if (bytes.length === 0) throw new InputError(`${name} is empty.`);
  checkLimit(name, bytes.length, LIMITS.fileBytes, "bytes");
  const start = String.fromCharCode(...bytes.subarray(0, 2056));
  const format = SIGNATURES.find(([, signatures]) => signatures.some((one) => start.startsWith(one)))?.[0];
  if (format) return format;
  // A MATLAB file may be HDF5 too.
  refuseKnown(name, REFUSED, [start]);
  return [0, 512, 1024, 2048].some((at) => start.startsWith(HDF5, at)) ? "netcdf4" : "text";
}

export function refuseKnownArchive(name: string, entries: readonly string[]): void {
  refuseKnown(name, REFUSED_ARCHIVES, entries);
}

/** Whether text is KML. Any other XML is refused. */
export function isKml(text: string, name: string): boolean {
  const start = text.slice(0, 5000).trimStart();
  if (!start.startsWith("<")) return false;
  if (/<(\w{1,20}:)?kml[\s>]/.test(start)) return true;
  refuseKnown(name, REFUSED_XML, [start]);
  return false;
}
