// A picture of palette indices as a PNG, in which index 0 is transparent.
import { strFromU8, strToU8, zlibSync } from "fflate";

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const [BIT_DEPTH, INDEXED_COLOR, FILTER_UP] = [8, 3, 2];

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) {
    crc ^= bytes[at];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc >>> 0;
}

function chunk(name: string, data: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(data.length + 12);
  const fields = new DataView(bytes.buffer);
  fields.setUint32(0, data.length);
  bytes.set(strToU8(name), 4);
  bytes.set(data, 8);
  fields.setUint32(data.length + 8, crc32(bytes.subarray(4, -4)));
  return bytes;
}

export function pngDataUrl(indices: Uint8Array, width: number, palette: Uint8Array): string {
  const height = indices.length / width;
  const header = new DataView(new ArrayBuffer(13));
  header.setUint32(0, width);
  header.setUint32(4, height);
  header.setUint8(8, BIT_DEPTH);
  header.setUint8(9, INDEXED_COLOR);

  // Each line is stored as its difference from the one above, which for a smooth field is mostly zeros.
  const lines = new Uint8Array((width + 1) * height);
  for (let pixel = 0, at = 0; pixel < indices.length; pixel++) {
    if (pixel % width === 0) lines[at++] = FILTER_UP;
    lines[at++] = indices[pixel] - (pixel < width ? 0 : indices[pixel - width]);
  }
  const parts = [
    SIGNATURE,
    chunk("IHDR", new Uint8Array(header.buffer)),
    chunk("PLTE", palette),
    chunk("tRNS", Uint8Array.of(0)),
    chunk("IDAT", zlibSync(lines, { level: 4 })),
    chunk("IEND", new Uint8Array()),
  ];
  return `data:image/png;base64,${btoa(parts.map((part) => strFromU8(part, true)).join(""))}`;
}
