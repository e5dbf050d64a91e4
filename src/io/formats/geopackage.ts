// GeoPackage: an SQLite database, in which each layer is a table.
import { gunzipSync, strToU8 } from "fflate";
import type { Geometry } from "geojson";
import { wkbToGeojson } from "hyparquet/src/wkb.js";
import type { Database, SqlJsStatic, SqlValue } from "sql.js";
import initSqlite from "sql.js/dist/sql-wasm-browser.js";
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { quoted, unreadable } from "../messages.js";
import type { InputFile } from "../types.js";
import { choosePart } from "./choice.js";
import type { Features, Purpose } from "./open.js";
import { recordsOf, type Records } from "./records.js";
import packedWasm from "./sqlite-wasm.data.node.js";

/** The size of the box in a geometry's header, by the code in its flags. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const METADATA_TABLES = ["gpkg_contents", "gpkg_geometry_columns", "gpkg_spatial_ref_sys"];

let sqlite: Promise<SqlJsStatic> | undefined;

function geometryOf(blob: SqlValue): Geometry | null {
  if (!(blob instanceof Uint8Array)) return null;
  const flags = blob[3];
  if (flags & 16) return null;
  const offset = 8 + ENVELOPE_BYTES[(flags >> 1) & 7];
  const view = new DataView(blob.buffer, blob.byteOffset, blob.byteLength);
  if (blob[0] !== 0x47 || blob[1] !== 0x50 || Number.isNaN(offset)) throw new Error("a geometry is damaged");
  if (view.getUint32(offset + 1, blob[offset] === 1) % 1000 > 7) {
    throw new Error("it has curves or surfaces; convert them with ogr2ogr -nlt CONVERT_TO_LINEAR");
  }
  return wkbToGeojson({ view, offset }) as Geometry;
}

/** Systems 0 and -1 stand for an unknown one. */
function systemOf({
  organization,
  organization_coordsys_id: code,
  definition,
}: Record<string, SqlValue>): string | undefined {
  if (/^(PROJC|GEOGC|COMPD_CS)/.test(String(definition)) && Number(code) > 0) return String(definition);
  return /^epsg$/i.test(String(organization)) ? `EPSG:${code}` : undefined;
}

function readLayer(database: Database, file: InputFile, purpose: Purpose): Features | Records {
  const query = (sql: string, ...values: SqlValue[]): Record<string, SqlValue>[] => {
    const [{ columns = [], values: rows = [] } = {}] = database.exec(sql, values);
    return rows.map((row) => Object.fromEntries(columns.map((column, i) => [column, row[i]])));
  };
  // A view is a program, which may never end, so only tables are read.
  const tables = query("SELECT name FROM sqlite_master WHERE type = 'table'").map(({ name }) => String(name));
  const has = (table: string): boolean => tables.some((one) => one.toLowerCase() === table.toLowerCase());
  const [contents, geometries, systems] = METADATA_TABLES.map((table) =>
    has(table) ? query(`SELECT * FROM ${table}`) : [],
  );
  if (!has("gpkg_contents")) {
    throw new InputError(
      `${file.name} is an SQLite database, but no GeoPackage. Convert it with ogr2ogr -f GPKG.`,
    );
  }
  const layers = contents
    .filter(({ data_type }) => data_type === "features" || data_type === "attributes")
    .map(({ table_name }) => String(table_name));
  if (layers.length === 0) {
    throw new InputError(
      `${file.name} has no layer of features. Convert a raster to GeoTIFF with gdal_translate.`,
    );
  }
  const columnOf = (layer: string): Record<string, SqlValue> | undefined =>
    geometries.find(({ table_name }) => table_name === layer);
  const suits = (layer: string): boolean => {
    const type = String(columnOf(layer)?.geometry_type_name ?? "").toUpperCase();
    return type === "GEOMETRY" || (type !== "" && type.endsWith("POINT") === (purpose === "sites"));
  };
  const layer = choosePart(file, "layer", layers, layers.some(suits) ? layers.filter(suits) : layers);
  const name = layers.length > 1 ? `${file.name}/${layer}` : file.name;
  if (!has(layer))
    throw new Error(`its layer ${quoted(layer)} is a view or is missing; export it as a table`);

  const table = `"${layer.replaceAll('"', '""')}"`;
  checkLimit(name, Number(query(`SELECT count(*) AS count FROM ${table}`)[0].count), LIMITS.rows, "rows");
  const rows = query(`SELECT * FROM ${table}`);
  const geometry = columnOf(layer);
  const shape = String(geometry?.column_name).toLowerCase();
  const all = query("SELECT name, pk FROM pragma_table_info(?)", layer);
  const shapeColumn = String(all.find((one) => String(one.name).toLowerCase() === shape)?.name);
  const columns = all.map((one) => String(one.name)).filter((column) => column !== shapeColumn);
  const auxiliary = all.filter(({ pk }) => pk).map((one) => String(one.name));
  if (!geometry) return recordsOf(rows, { name, columns, auxiliary });
  const features = rows.map(({ [shapeColumn]: blob, ...properties }) => ({
    type: "Feature",
    geometry: geometryOf(blob),
    properties,
  }));
  const crs = systemOf(systems.find(({ srs_id }) => srs_id === geometry.srs_id) ?? {});
  return { name, json: { type: "FeatureCollection", features }, crs, auxiliary };
}

export async function readGeoPackage(file: InputFile, purpose: Purpose): Promise<Features | Records> {
  sqlite ??= initSqlite({ wasmBinary: gunzipSync(strToU8(atob(packedWasm), true)).buffer as ArrayBuffer });
  const { Database } = await sqlite;
  // A file that was last open in QGIS asks for a write-ahead log, which a database in memory cannot have.
  const bytes = new Uint8Array(file.bytes).fill(1, 18, 20);
  let database: Database | undefined;
  try {
    return readLayer((database = new Database(bytes)), file, purpose);
  } catch (error) {
    throw unreadable(file.name, "GeoPackage", error);
  } finally {
    database?.close();
  }
}
