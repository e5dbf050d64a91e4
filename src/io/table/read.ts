// Any file of sites, as a table.
import { checkNames } from "../../checks.js";
import { InputError, optionName } from "../../errors.js";
import { checkNoLayer } from "../formats/choice.js";
import { readPoints } from "../formats/geojson-points.js";
import { type Features, openSource, readText, type Source } from "../formats/open.js";
import { recordCells, type Records } from "../formats/records.js";
import { readDelimited } from "../text/delimited.js";
import { isOdv, withStationsCarriedDown } from "../text/odv.js";
import type { InputFile, Table, TableOptions } from "../types.js";
import { type Cells, tableOf } from "./cells.js";
import { matchColumns } from "./names.js";
import { atDepth, findProfiles } from "./profiles.js";
import { checkHasFlags } from "./quality.js";

const OPTIONS = [
  "missing",
  "decimal",
  "encoding",
  "depth",
  "depthTolerance",
  "quality",
  "stack",
  "time",
  "index",
  "variable",
  "dateOrder",
  "firstYear",
];

function checkOptions(options: TableOptions): void {
  checkNames("readTable", { ...options, lenient: undefined, sharesTime: undefined }, OPTIONS);
  const { depthTolerance = 0 } = options;
  const noList = (["missing", "quality", "stack"] as const).find(
    (option) => !Array.isArray(options[option] ?? []),
  );
  if (noList) throw new InputError(`${optionName(noList)} must be a list.`, { option: noList });
  if (depthTolerance >= 0) return;
  throw new InputError(`${optionName("depthTolerance")} is ${depthTolerance}, and must be 0 or more.`, {
    option: "depthTolerance",
  });
}

/** Every format but NetCDF. */
async function readRows(source: Source, options: TableOptions): Promise<Cells> {
  const { file, format } = source;
  const warnings: string[] = [];
  const cellsOf = (found: Features | Records): Cells | Promise<Cells> =>
    "json" in found ? readPoints(found, warnings) : recordCells(found, warnings);
  if (format === "xlsx") return (await import("../formats/xlsx.js")).readXlsx(file, warnings);
  if (format === "geopackage")
    return cellsOf(await (await import("../formats/geopackage.js")).readGeoPackage(file, "sites"));
  if (format === "text") {
    const found = await readText(file, warnings, options.encoding);
    if (typeof found !== "string") return cellsOf(found);
    const cells = readDelimited(found, file.name, warnings);
    if (!isOdv(found, cells)) return cells;
    const filled = withStationsCarriedDown(cells);
    return { ...filled, profiles: findProfiles(filled, options) };
  }
  checkNoLayer(file);
  if (format === "parquet") return cellsOf(await (await import("../formats/parquet.js")).readParquet(file));
  if (format === "geotiff") {
    const [{ openGeoTiff }, { rasterCells }] = await Promise.all([
      import("../raster/geotiff.js"),
      import("../raster/cells.js"),
    ]);
    return rasterCells(await openGeoTiff(file));
  }
  return cellsOf((await import("../formats/shapefile.js")).readShapefile(source, warnings, options.encoding));
}

async function readCells(source: Source, options: TableOptions): Promise<Cells> {
  const { file, format } = source;
  if (format === "netcdf3" || format === "netcdf4") {
    const variable = file.layer ?? options.variable;
    return (await import("../netcdf/field.js")).readNetcdf(file, format, { ...options, variable });
  }
  const cells = await readRows(source, options);
  if (options.lenient) return cells;
  const unused = (["time", "index"] as const).find(
    (choice) => options[choice] !== undefined && !(choice === "time" && options.sharesTime),
  );
  if (unused) {
    throw new InputError(
      `${optionName(unused)} chooses a slice of a NetCDF file, and ${cells.name} is not one. Filter its rows first` +
        (unused === "time" ? `, or fit all times together with ${optionName("timeColumn", "COLUMN")}.` : "."),
      { option: unused },
    );
  }
  if (options.depth === undefined) return cells;
  const profiles = findProfiles(cells, options);
  if (profiles) return { ...cells, profiles };
  throw new InputError(
    `${cells.name} has no column of depths or pressures for ${optionName("depth")} to choose from.`,
    {
      option: "depth",
    },
  );
}

/** Reads a file of sites in any supported format, or a .shp with the .shx, .dbf and .prj files beside it. */
export async function readTable(
  file: InputFile | readonly InputFile[],
  options: TableOptions = {},
): Promise<Table> {
  checkOptions(options);
  const cells = await readCells(await openSource(file, "sites"), options);
  if (options.quality && !options.lenient)
    checkHasFlags(cells, matchColumns(cells.columns, options.variable ?? "")[0]);
  return tableOf(atDepth(cells, options), options);
}
