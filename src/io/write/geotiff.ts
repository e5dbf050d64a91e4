// Predictions on a grid as GeoTIFF: 32-bit floats in strips, with the bands of a cell together. The directory comes
// first and holds the size of every strip, so uncompressed cells can stream and compressed ones must wait for the end.
import { deflate } from "#deflate";
import { InputError, optionName } from "../../errors.js";
import { joined } from "../bytes.js";
import { openCrs } from "../crs/system.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { EncodeOptions, Grid, PredictionRows } from "../types.js";
import { checkFilled, type Encoder, resultNames, resultsOf, STATUS_CODES } from "./columns.js";
import { asWkt } from "./systems.js";

const [ASCII, SHORT, LONG, DOUBLE] = [2, 3, 4, 12];
const SIZES: Record<number, number> = { [ASCII]: 1, [SHORT]: 2, [LONG]: 4, [DOUBLE]: 8 };
const USER_DEFINED = 32767;
const [GEO_ASCII, STRIP_OFFSETS] = [34737, 273];

/** Enough for Deflate to find its repeats. */
const COMPRESSED_STRIP_BYTES = 262_144;

type Tag = [id: number, type: number, values: number[]];
type GeoKey = [id: number, location: number, count: number, value: number];

const ascii = (id: number, text: string): Tag => [id, ASCII, [...new TextEncoder().encode(text), 0]];

/** A cell size without the rounding error that dividing an extent leaves in its last digits. */
const roundedSize = (size: number): number => Number(size.toPrecision(12));

/** The tags that name the coordinate system: by its EPSG code, or spelled out in a citation. */
async function systemTags(grid: Grid, crs?: string): Promise<Tag[]> {
  const system =
    grid.surface === "sphere" ? await openCrs("EPSG:4326") : crs ? await openCrs(crs) : undefined;
  if (!system) return [];
  const { epsg = USER_DEFINED, geographic } = system;
  const coded = epsg < USER_DEFINED;
  const citation = `ESRI PE String = ${asWkt(system).replace(/[^ -{}~]/g, " ")}|`;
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
  const externalSize = (tag: Tag): number => (sizeOf(tag) > 4 ? 8 * Math.ceil(sizeOf(tag) / 8) : 0);
  let nextOffset = 8 * Math.ceil((14 + 12 * tags.length) / 8);
  const bytes = new Uint8Array(tags.reduce((sum, tag) => sum + externalSize(tag), nextOffset));
  const view = new DataView(bytes.buffer);
  bytes.set([0x49, 0x49, 42, 0, 8, 0, 0, 0, tags.length]);
  tags.forEach((tag, i) => {
    const [id, type, values] = tag;
    const entry = 10 + 12 * i;
    view.setUint16(entry, id, true);
    view.setUint16(entry + 2, type, true);
    view.setUint32(entry + 4, values.length, true);
    if (externalSize(tag)) view.setUint32(entry + 8, nextOffset, true);
    values.forEach((value, k) => {
      const at = (externalSize(tag) ? nextOffset : entry + 8) + k * SIZES[type];
      if (type === DOUBLE) view.setFloat64(at, value, true);
      else if (type === LONG) view.setUint32(at, id === STRIP_OFFSETS ? value + bytes.length : value, true);
      else if (type === SHORT) view.setUint16(at, value, true);
      else bytes[at] = value;
    });
    nextOffset += externalSize(tag);
  });
  return bytes;
}

/** How the cells are stored. */
interface Strips {
  rowsPerStrip: number;
  sizes: number[];
  compressed: boolean;
}

function headerOf(
  grid: Grid,
  names: string[],
  system: Tag[],
  { rowsPerStrip, sizes, compressed }: Strips,
): Uint8Array {
  const { west, south, east, north, columns, rows } = grid;
  const items = names.map(
    (name, i) => `<Item name="DESCRIPTION" sample="${i}" role="description">${name}</Item>`,
  );
  if (names.at(-1) === "status") {
    const band = names.length - 1;
    items.push(`<Item name="flag_values" sample="${band}">${[...STATUS_CODES.keys()].join(" ")}</Item>`);
    items.push(`<Item name="flag_meanings" sample="${band}">${STATUS_CODES.join(" ")}</Item>`);
  }
  let end = 0;
  const predictor: Tag[] = compressed ? [[317, SHORT, [3]]] : [];
  return directoryOf([
    [256, LONG, [columns]],
    [257, LONG, [rows]],
    [258, SHORT, names.map(() => 32)], // bits per sample
    [259, SHORT, [compressed ? 8 : 1]], // Deflate, or no compression
    [262, SHORT, [1]], // grey scale
    [STRIP_OFFSETS, LONG, sizes.map((size) => (end += size) - size)],
    [277, SHORT, [names.length]], // samples per cell
    [278, LONG, [rowsPerStrip]],
    [279, LONG, sizes],
    [284, SHORT, [1]], // the samples of a cell are together
    ...predictor,
    [338, SHORT, names.slice(1).map(() => 0)], // the further samples are data, not transparency
    [339, SHORT, names.map(() => 3)], // floating point
    [33550, DOUBLE, [roundedSize((east - west) / columns), roundedSize((north - south) / rows), 0]], // cell size
    [33922, DOUBLE, [0, 0, 0, west, north, 0]], // the top left corner
    ...system,
    ascii(42112, `<GDALMetadata>${items.join("")}</GDALMetadata>`),
    ascii(42113, "nan"), // no data
  ]);
}

/** The cells as little-endian floats. */
function interleaved(bands: ArrayLike<number>[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * bands.length * bands[0].length));
  bands.forEach((band, k) => writeBand(view, band, k, bands.length));
  return new Uint8Array(view.buffer);
}

function writeBand(view: DataView, band: ArrayLike<number>, first: number, step: number): void {
  for (let i = 0; i < band.length; i++) view.setFloat32(4 * (first + i * step), band[i], true);
}

/** TIFF's floating-point predictor: in each row, bytes of like significance go together, less those of the cell before. */
function withPredictor(strip: Uint8Array, rowBytes: number, bands: number): Uint8Array {
  const result = new Uint8Array(strip.length);
  const samples = rowBytes / 4;
  for (let row = 0; row < strip.length; row += rowBytes) {
    for (let byte = 0; byte < 4; byte++) {
      for (let i = 0; i < samples; i++) result[row + byte * samples + i] = strip[row + 4 * i + 3 - byte];
    }
    for (let at = row + rowBytes - 1; at >= row + bands; at--) result[at] -= result[at - bands];
  }
  return result;
}

export async function geotiffEncoder(options: EncodeOptions): Promise<Encoder> {
  const { grid, statusBand } = options;
  if (!grid) {
    throw new InputError(`A GeoTIFF holds a grid. Use ${optionName("grid")}, or write CSV or GeoJSON.`, {
      option: "grid",
    });
  }
  const compressed = options.compress === "deflate";
  const results = resultNames(options);
  const names = statusBand ? [...results, "status"] : results;
  const rowBytes = 4 * names.length * grid.columns;
  const advice = `Take a larger grid step or fewer bands${compressed ? `, or pass ${optionName("compress", "none")}` : ""}.`;
  checkLimit(
    "The GeoTIFF",
    (rowBytes + 8) * grid.rows,
    compressed ? LIMITS.bufferedBytes : 4e9,
    "bytes",
    advice,
  );
  const system = await systemTags(grid, options.crs);
  let written = 0;

  function cellsOf({ predictions }: PredictionRows): Uint8Array {
    const status = statusBand ? [predictions.status.map((one) => STATUS_CODES.indexOf(one))] : [];
    written += predictions.status.length;
    return interleaved([...resultsOf(predictions, options), ...status]);
  }

  if (!compressed) {
    const header = [
      headerOf(grid, names, system, { rowsPerStrip: 1, sizes: Array(grid.rows).fill(rowBytes), compressed }),
    ];
    return {
      write: (batch) => joined([...header.splice(0), cellsOf(batch)]),
      end() {
        checkFilled(grid, written);
        return new Uint8Array();
      },
    };
  }

  const rowsPerStrip = Math.min(grid.rows, Math.ceil(COMPRESSED_STRIP_BYTES / rowBytes));
  const stripBytes = rowsPerStrip * rowBytes;
  const strips: Uint8Array[] = [];
  const compress = (strip: Uint8Array): number =>
    strips.push(deflate(withPredictor(strip, rowBytes, names.length)));
  let waiting: Uint8Array = new Uint8Array();
  return {
    write(batch) {
      waiting = joined([waiting, cellsOf(batch)]);
      for (; waiting.length >= stripBytes; waiting = waiting.subarray(stripBytes))
        compress(waiting.subarray(0, stripBytes));
      return new Uint8Array();
    },
    end() {
      checkFilled(grid, written);
      if (waiting.length > 0) compress(waiting);
      const sizes = strips.map((strip) => strip.length);
      return joined([headerOf(grid, names, system, { rowsPerStrip, sizes, compressed }), ...strips]);
    },
  };
}
