// GeoTIFF as a raster. The library decodes the cells; their position, system and meaning are worked out here.
import { addDecoder, BaseDecoder, fromArrayBuffer, type GeoTIFF, type GeoTIFFImage } from "geotiff";
import { InputError } from "../../errors.js";
import { openDeclared } from "../crs/system.js";
import { checkLimit, LIMITS } from "../limits.js";
import { unreadable } from "../messages.js";
import type { InputFile } from "../types.js";
import { crsOfKeys, type GeoKeys } from "./geokeys.js";
import { decodeLzw } from "./lzw.js";
import type { Block, RasterSource } from "./source.js";

const [PIXEL_IS_POINT, MASK_IMAGE, FLOATING_POINT, LZW] = [2, 4, 3, 5];
const LOWEST_FLOAT = -3.4028234663852886e38;

class LzwDecoder extends BaseDecoder {
  override decodeBlock(buffer: ArrayBufferLike): ArrayBufferLike {
    const { tileWidth, tileHeight, bitsPerSample } = this.parameters;
    const bits =
      typeof bitsPerSample === "number" ? bitsPerSample : [...bitsPerSample].reduce((sum, one) => sum + one);
    return decodeLzw(new Uint8Array(buffer), Math.ceil((tileWidth * bits) / 8) * tileHeight).buffer;
  }
}

addDecoder(LZW, async () => LzwDecoder);

/** The x of the first column's centre, the step in x, and the same for y. */
async function placementOf(image: GeoTIFFImage, keys: GeoKeys, name: string): Promise<number[]> {
  const { fileDirectory } = image;
  const [matrix, tie, scale] = await Promise.all(
    (["ModelTransformation", "ModelTiepoint", "ModelPixelScale"] as const).map((tag) =>
      fileDirectory.loadValue(tag),
    ),
  );
  if (matrix && (matrix[1] || matrix[4]))
    throw new InputError(`${name} is rotated. Straighten it with gdalwarp.`);
  const corner = matrix
    ? [matrix[3], matrix[0], matrix[7], matrix[5]]
    : tie && scale && [tie[3] - tie[0] * scale[0], scale[0], tie[4] + tie[1] * scale[1], -scale[1]];
  if (!corner?.every(Number.isFinite) || corner[1] === 0 || corner[3] === 0) {
    throw new InputError(
      `${name} is a TIFF image that does not say where its cells lie. Convert it to GeoTIFF with gdalwarp.`,
    );
  }
  const [x, width, y, height] = corner;
  const half = keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0 : 0.5;
  return [x + half * width, width, y + half * height, height];
}

/** GDAL stores a mask of valid cells as the second image. */
async function maskOf(tiff: GeoTIFF): Promise<GeoTIFFImage | undefined> {
  const second = await tiff.getImage(1).catch(() => undefined);
  return second?.fileDirectory.getValue("NewSubfileType") === MASK_IMAGE ? second : undefined;
}

/** The library would read the missing end of a file as zeros. */
async function checkBlocks(image: GeoTIFFImage, { name, bytes }: InputFile): Promise<void> {
  const { fileDirectory, isTiled } = image;
  const [width, height] = [image.getTileWidth(), image.getTileHeight()];
  checkLimit(`A block of ${name}`, width * height * image.getSamplesPerPixel(), LIMITS.rasterCells, "cells");
  const offsets = (await fileDirectory.loadValue(isTiled ? "TileOffsets" : "StripOffsets")) ?? [];
  const sizes = (await fileDirectory.loadValue(isTiled ? "TileByteCounts" : "StripByteCounts")) ?? [];
  const blocks = Math.ceil(image.getWidth() / width) * Math.ceil(image.getHeight() / height);
  const isInside = Array.from(offsets as ArrayLike<number>).every(
    (offset, i) => Number(offset) + Number(sizes[i]) <= bytes.length,
  );
  if (!isInside || !(blocks <= offsets.length)) throw new RangeError();
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"' };

/** What GDAL records of each band, by its role. GDAL escapes the text twice. */
async function bandMetadata({ fileDirectory }: GeoTIFFImage): Promise<Partial<Record<string, string>>[]> {
  const bands: Record<string, string>[] = [];
  const unescaped = (text: string): string =>
    text.replace(/&(amp|lt|gt|quot);/g, (_, name) => ENTITIES[name]);
  for (const item of String((await fileDirectory.loadValue("GDAL_METADATA")) ?? "").split("<Item ")) {
    const [, band, role, text] = /sample="(\d{1,5})" role="([a-z]{1,12})">([^<]{0,200})</.exec(item) ?? [];
    if (role) (bands[Number(band)] ??= {})[role] = unescaped(unescaped(text));
  }
  return bands;
}

async function readBlock(
  image: GeoTIFFImage,
  band: number,
  { column, row, columns, rows }: Block,
): Promise<Float64Array> {
  const [values] = await image.readRasters({
    samples: [band],
    window: [column, row, column + columns, row + rows],
  });
  return Float64Array.from(values);
}

async function open(file: InputFile): Promise<RasterSource> {
  const { name, bytes } = file;
  const isWholeBuffer = bytes.buffer instanceof ArrayBuffer && bytes.byteLength === bytes.buffer.byteLength;
  const tiff = await fromArrayBuffer((isWholeBuffer ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer);
  const image = await tiff.getImage();
  const keys = image.getGeoKeys() ?? {};
  const [x, width, y, height] = await placementOf(image, keys, name);
  checkLimit(name, Math.max(image.getWidth(), image.getHeight()), LIMITS.rows, "rows or columns");
  checkLimit(name, image.getSamplesPerPixel(), LIMITS.columns, "bands");
  await checkBlocks(image, file);
  const mask = await maskOf(tiff);
  const crs = await crsOfKeys(keys).catch((error) => {
    throw error instanceof InputError ? new InputError(`In the system of ${name}: ${error.message}`) : error;
  });
  const system = crs === undefined ? undefined : await openDeclared(crs, name);
  // Degrees on another datum are within a few hundred metres of WGS 84, but grads and other meridians are not.
  const geographic = !!system?.geographic && !system.parameters.pm && !system.parameters.angular_unit;

  const noData = image.getGDALNoData();
  // The library fills blocks that a sparse file leaves out with this value, or with 0 if it is NaN.
  const filler = Number.isNaN(noData) ? LOWEST_FLOAT : noData;
  image.getGDALNoData = () => filler;
  const metadata = await bandMetadata(image);
  const bands = Array.from({ length: image.getSamplesPerPixel() }, (_, band) => {
    const { description, unittype, scale = 1, offset = 0 } = metadata[band] ?? {};
    const isSingle = image.getSampleFormat(band) === FLOATING_POINT && image.getBitsPerSample(band) === 32;
    return {
      name: description || `Band${band + 1}`,
      unit: unittype || undefined,
      ...{ scale: Number(scale), offset: Number(offset) },
      missing: isSingle && filler !== null ? Math.fround(filler) : filler,
    };
  });
  return {
    ...{ name, geographic, bands, warnings: [], crs: geographic ? undefined : crs },
    x: Float64Array.from({ length: image.getWidth() }, (_, column) => x + column * width),
    y: Float64Array.from({ length: image.getHeight() }, (_, row) => y + row * height),
    cellSize: [Math.abs(width), Math.abs(height)],
    async read(band, block) {
      const { scale, offset, missing } = bands[band];
      try {
        const [values, valid] = [
          await readBlock(image, band, block),
          mask && (await readBlock(mask, 0, block)),
        ];
        return values.map((value, i) =>
          value === missing || valid?.[i] === 0 || !Number.isFinite(value) ? NaN : value * scale + offset,
        );
      } catch (error) {
        throw unreadable(name, "GeoTIFF", error);
      }
    },
  };
}

export function openGeoTiff(file: InputFile): Promise<RasterSource> {
  return open(file).catch((error) => Promise.reject(unreadable(file.name, "GeoTIFF", error)));
}
