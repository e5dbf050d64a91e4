// The chunks of a PNG file.
import { strFromU8, strToU8 } from "fflate";

export const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
/** The length, the name and the checksum. */
const CHUNK_OVERHEAD = 12;
const METRES_PER_INCH = 0.0254;
export const CSS_PIXELS_PER_INCH = 96;

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) {
    crc ^= bytes[at];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc >>> 0;
}

export function chunk(name: string, data: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(data.length + CHUNK_OVERHEAD);
  const fields = new DataView(bytes.buffer);
  fields.setUint32(0, data.length);
  bytes.set(strToU8(name), 4);
  bytes.set(data, 8);
  fields.setUint32(data.length + 8, crc32(bytes.subarray(4, -4)));
  return bytes;
}

/** The same picture with its resolution recorded, from which layout programs find its printed size. */
export function withResolution(png: Uint8Array, dpi: number): Uint8Array<ArrayBuffer> {
  const density = new DataView(new ArrayBuffer(9));
  for (const at of [0, 4]) density.setUint32(at, Math.round(dpi / METRES_PER_INCH));
  // The unit is the metre.
  density.setUint8(8, 1);

  const parts: Uint8Array[] = [SIGNATURE];
  const fields = new DataView(png.buffer, png.byteOffset);
  for (let at = SIGNATURE.length; at < png.length; at += CHUNK_OVERHEAD + fields.getUint32(at)) {
    const name = strFromU8(png.subarray(at + 4, at + 8));
    if (name !== "pHYs") parts.push(png.subarray(at, at + CHUNK_OVERHEAD + fields.getUint32(at)));
    if (name === "IHDR") parts.push(chunk("pHYs", new Uint8Array(density.buffer)));
  }
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}
