// resvg's WebAssembly and the two weights of the font that it draws text with, each gzipped and in base 64. The build
// evaluates this module and ships only its value, so that a PNG needs no further package and no installed font.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";

const packed = (file: string): string =>
  gzipSync(readFileSync(createRequire(import.meta.url).resolve(file)), { level: 9 }).toString("base64");

export default {
  wasm: packed("@resvg/resvg-wasm/index_bg.wasm"),
  fonts: ["400Regular", "700Bold"].map((weight) =>
    packed(`@expo-google-fonts/arimo/${weight}/Arimo_${weight}.ttf`),
  ),
};
