// Any file of sites, as a table.
import { checkNames } from "../../checks.js";
import { InputError, optionName } from "../../errors.js";
import { type Cells, tableOf } from "./cells.js";
import { checkFile, formatOf } from "../formats/detect.js";
import { readPoints } from "../formats/geojson-points.js";
import { decodeText } from "../text/decode.js";
import { readDelimited } from "../text/delimited.js";
import { looksLikeJson, parseJson } from "../text/json.js";
import type { InputFile, Table, TableOptions } from "../types.js";

const OPTIONS = ["missing", "decimal", "encoding", "depth", "time", "index", "variable"];

async function readCells(file: InputFile, options: TableOptions): Promise<Cells> {
  const { name } = file;
  const format = formatOf(file);
  if (format === "netcdf3" || format === "netcdf4") {
    return (await import("../netcdf/field.js")).readNetcdf(file, format, options);
  }
  if (format !== "text") {
    const kind = format === "zip" ? "zip archive" : "shapefile";
    throw new InputError(`${name} is a ${kind}. Sites are read from CSV, TSV, GeoJSON or NetCDF.`);
  }
  const unused = (["depth", "time", "index"] as const).find((choice) => options[choice] !== undefined);
  if (unused && !options.lenient) {
    throw new InputError(
      `${optionName(unused)} chooses a slice of a NetCDF file, and ${name} is text. Filter its rows first.`,
      { option: unused },
    );
  }
  const warnings: string[] = [];
  const text = decodeText(file, warnings, options.encoding);
  if (/^\s*<(!doctype|html|\?xml)/i.test(text.slice(0, 200))) {
    throw new InputError(`${name} is a web page or XML, not a table. Did its download fail?`);
  }
  return looksLikeJson(text)
    ? readPoints(parseJson(text, name), name, warnings)
    : readDelimited(text, name, warnings);
}

/** Reads CSV, TSV, GeoJSON points, NetCDF 3 or NetCDF 4. */
export async function readTable(file: InputFile, options: TableOptions = {}): Promise<Table> {
  checkFile(file);
  checkNames("readTable", { ...options, lenient: undefined }, OPTIONS);
  return tableOf(await readCells(file, options), options);
}
