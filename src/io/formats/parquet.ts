// Parquet, and GeoParquet with geometries in WKB.
import { parquetMetadata, parquetReadObjects, parquetSchema, type SchemaTree } from "hyparquet";
import {
  decompressBrotli,
  decompressGzip,
  decompressLz4,
  decompressLz4Raw,
  decompressZstd,
} from "hyparquet-compressors";
import { isObject } from "../../checks.js";
import { LON_LAT } from "../crs/system.js";
import { checkLimit, LIMITS } from "../limits.js";
import { unreadable } from "../messages.js";
import type { InputFile } from "../types.js";
import type { Features } from "./open.js";
import { recordsOf, type Records } from "./records.js";

/** The library reads Snappy by itself. */
const COMPRESSORS = {
  GZIP: decompressGzip,
  BROTLI: decompressBrotli,
  ZSTD: (input: Uint8Array) => decompressZstd(input),
  LZ4: decompressLz4,
  // The library fails on an empty page.
  LZ4_RAW: (input: Uint8Array, length: number) =>
    length > 0 ? decompressLz4Raw(input, length) : new Uint8Array(),
};

/** No system means longitude and latitude, and null an unknown one. One without a code is passed on, to be refused by name. */
function systemOf(crs: unknown): string | undefined {
  if (crs === undefined) return LON_LAT;
  if (!isObject(crs)) return typeof crs === "string" ? crs : undefined;
  return isObject(crs.id) ? `${crs.id.authority}:${crs.id.code}` : `PROJJSON ${crs.name}`;
}

/** Structures of several fields, such as GeoParquet's bounding boxes, are left out. */
const isOneColumn = ({ children }: SchemaTree): boolean =>
  children.length === 0 || (children.length === 1 && isOneColumn(children[0]));

async function read({ name, bytes }: InputFile): Promise<Features | Records> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const all = parquetSchema(metadata).children;
  const fields = all.filter(isOneColumn).map(({ element }) => element);
  const count = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
  checkLimit(name, count, LIMITS.rows, "rows");
  checkLimit(name, count * fields.length, LIMITS.cells, "cells");
  const geo = JSON.parse(metadata.key_value_metadata?.find(({ key }) => key === "geo")?.value ?? "{}");
  const shape =
    all.find(({ element }) => element.name === geo.primary_column)?.element ??
    fields.find((field) => field.logical_type?.type.startsWith("GEO"));
  const described = shape && geo.columns?.[shape.name];
  if (described && described.encoding !== "WKB")
    throw new Error("its geometries are in GeoArrow; write them as WKB");

  const columns = fields.map((field) => field.name);
  const rows: Record<string, unknown>[] = [];
  // Asked for several chunks at once, the library leaves the failure of all but one unhandled, which ends a process.
  for (const group of metadata.row_groups) {
    const one = { ...metadata, num_rows: group.num_rows, row_groups: [group] };
    const first = rows.length;
    for (const column of columns) {
      const values = await parquetReadObjects({
        file,
        metadata: one,
        columns: [column],
        compressors: COMPRESSORS,
      });
      if (values.length !== Number(group.num_rows)) throw new RangeError();
      values.forEach((value, row) => ((rows[first + row] ??= {})[column] = value[column]));
    }
  }
  // What pandas calls an index with no name.
  const auxiliary = columns.filter((column) => column.startsWith("__index_level_"));
  if (!shape) return recordsOf(rows, { name, columns, auxiliary });
  const features = rows.map(({ [shape.name]: geometry, ...properties }) => ({
    type: "Feature",
    geometry,
    properties,
  }));
  const crs = systemOf((described ?? shape.logical_type).crs);
  return { name, json: { type: "FeatureCollection", features }, crs, auxiliary };
}

export function readParquet(file: InputFile): Promise<Features | Records> {
  return read(file).catch((error) => Promise.reject(unreadable(file.name, "Parquet", error)));
}
