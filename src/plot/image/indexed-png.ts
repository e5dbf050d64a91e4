// Writes an array of palette indices as a PNG. Index 0 is transparent.
import { strFromU8, zlibSync } from "fflate";
import { chunk, SIGNATURE } from "./png-chunks.js";

const [BIT_DEPTH, INDEXED_COLOR, FILTER_UP] = [8, 3, 2];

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
