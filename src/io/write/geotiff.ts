// Predictions on a grid as GeoTIFF: uncompressed 32-bit floats, a strip to a row, the bands of a cell together.
// The size of every strip is then known beforehand, so the directory comes first and the cells can stream.
import { InputError, optionName } from "../../errors.js";
import { openCrs } from "../crs/system.js";
import { checkLimit } from "../limits.js";
import type { EncodeOptions, Grid } from "../types.js";
import { type Encoder, resultNames, resultsOf } from "./columns.js";

const [ASCII, SHORT, LONG, DOUBLE] = [2, 3, 4, 12];
const SIZES: Record<number, number> = { [ASCII]: 1, [SHORT]: 2, [LONG]: 4, [DOUBLE]: 8 };
const USER_DEFINED = 32767;
const [GEO_ASCII, STRIP_OFFSETS] = [34737, 273];

type Tag = [id: number, type: number, values: number[]];
type GeoKey = [id: number, location: number, count: number, value: number];

const ascii = (id: number, text: string): Tag => [id, ASCII, [...new TextEncoder().encode(text), 0]];

/** A cell size without the rounding error that dividing an extent leaves in its last digits. */
const tidy = (size: number): number => Number(size.toPrecision(12));

/** WKT that carries a PROJ string, in the form that GDAL reads. */
function asWkt(definition: string, metres: number): string {
  if (!definition.startsWith("+")) return definition;
  return (
    'PROJCS["unknown",GEOGCS["unknown",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],' +
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["custom_proj4"],' +
    `UNIT["unknown",${metres}],EXTENSION["PROJ4","${definition} +wktext"]]`
  );
}

/** The tags that name the coordinate system: by its EPSG code, or spelled out in a citation. */
async function systemTags(grid: Grid, crs?: string): Promise<Tag[]> {
  const system =
    grid.surface === "sphere" ? await openCrs("EPSG:4326") : crs ? await openCrs(crs) : undefined;
  if (!system) return [];
  const { epsg = USER_DEFINED, geographic } = system;
  const coded = epsg < USER_DEFINED;
  const citation = `ESRI PE String = ${asWkt(system.definition, system.metres).replace(/[^ -{}~]/g, " ")}|`;
  const keys: GeoKey[] = [
    [1024, 0, 1, !coded ? USER_DEFINED : geographic ? 2 : 1], // model type
    [1025, 0, 1, 1], // a cell is an area
    coded ? [geographic ? 2048 : 3072, 0, 1, epsg] : [3073, GEO_ASCII, citation.length, 0],
  ];
  const directory: Tag = [34735, SHORT, [1, 1, 0, keys.length, ...keys.flat()]];
  return coded ? [directory] : [directory, ascii(GEO_ASCII, citation)];
}

/** The file's header and its one directory. The strips follow, and their offsets are moved to say so. */
function directoryOf(tags: Tag[]): Uint8Array {
  const sizeOf = ([, type, values]: Tag): number => SIZES[type] * values.length;
  const spill = (tag: Tag): number => (sizeOf(tag) > 4 ? 8 * Math.ceil(sizeOf(tag) / 8) : 0);
  let free = 8 * Math.ceil((14 + 12 * tags.length) / 8);
  const bytes = new Uint8Array(tags.reduce((sum, tag) => sum + spill(tag), free));
  const view = new DataView(bytes.buffer);
  bytes.set([0x49, 0x49, 42, 0, 8, 0, 0, 0, tags.length]);
  tags.forEach((tag, i) => {
    const [id, type, values] = tag;
    const entry = 10 + 12 * i;
    view.setUint16(entry, id, true);
    view.setUint16(entry + 2, type, true);
    view.setUint32(entry + 4, values.length, true);
    if (spill(tag)) view.setUint32(entry + 8, free, true);
    values.forEach((value, k) => {
      const at = (spill(tag) ? free : entry + 8) + k * SIZES[type];
      if (type === DOUBLE) view.setFloat64(at, value, true);
      else if (type === LONG) view.setUint32(at, id === STRIP_OFFSETS ? value + bytes.length : value, true);
      else if (type === SHORT) view.setUint16(at, value, true);
      else bytes[at] = value;
    });
    free += spill(tag);
  });
  return bytes;
}

export async function geotiffEncoder(options: EncodeOptions): Promise<Encoder> {
  const { grid } = options;
  if (!grid)
    throw new InputError(`A GeoTIFF holds a grid. Use ${optionName("grid")}, or write CSV or GeoJSON.`, {
      option: "grid",
    });
  const { west, south, east, north, columns, rows } = grid;
  const names = resultNames(options);
  const strip = 4 * names.length * columns;
  checkLimit("The GeoTIFF", (strip + 8) * rows, 4e9, "bytes", "Take a larger grid step, or fewer bands.");
  const descriptions = names.map(
    (name, i) => `<Item name="DESCRIPTION" sample="${i}" role="description">${name}</Item>`,
  );

  let header = directoryOf([
    [256, LONG, [columns]],
    [257, LONG, [rows]],
    [258, SHORT, names.map(() => 32)], // bits per sample
    [259, SHORT, [1]], // no compression
    [262, SHORT, [1]], // grey scale
    [STRIP_OFFSETS, LONG, Array.from({ length: rows }, (_, row) => row * strip)],
    [277, SHORT, [names.length]], // samples per cell
    [278, LONG, [1]], // rows per strip
    [279, LONG, Array.from({ length: rows }, () => strip)], // bytes in each strip
    [284, SHORT, [1]], // the samples of a cell are together
    [338, SHORT, names.slice(1).map(() => 0)], // the further samples are data, not transparency
    [339, SHORT, names.map(() => 3)], // floating point
    [33550, DOUBLE, [tidy((east - west) / columns), tidy((north - south) / rows), 0]], // cell size
    [33922, DOUBLE, [0, 0, 0, west, north, 0]], // the top left corner
    ...(await systemTags(grid, options.crs)),
    ascii(42112, `<GDALMetadata>${descriptions.join("")}</GDALMetadata>`),
    ascii(42113, "nan"), // no data
  ]);
  let written = 0;
  return {
    write({ predictions }) {
      const bands = resultsOf(predictions, names);
      const count = predictions.status.length;
      const bytes = new Uint8Array(header.length + 4 * bands.length * count);
      bytes.set(header);
      const view = new DataView(bytes.buffer, header.length);
      bands.forEach((band, k) => {
        for (let i = 0; i < count; i++) view.setFloat32(4 * (i * bands.length + k), band[i], true);
      });
      header = new Uint8Array();
      written += count;
      return bytes;
    },
    end() {
      if (written === columns * rows) return new Uint8Array();
      throw new RangeError(`The grid has ${columns * rows} cells, and the batches had ${written}.`);
    },
  };
}
