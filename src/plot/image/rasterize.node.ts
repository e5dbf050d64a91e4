// SVG to PNG without a browser, by resvg.
import { gunzipSync } from "node:zlib";
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { InputError, optionName, withCommas } from "../../errors.js";
import { CSS_PIXELS_PER_INCH, withResolution } from "./png-chunks.js";
import packed from "./renderer.data.node.js";

const unpack = (text: string): Uint8Array<ArrayBuffer> =>
  new Uint8Array(gunzipSync(Buffer.from(text, "base64")));
const BEYOND_FONT = /[^\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{sc=Hebrew}\p{sc=Common}\p{sc=Inherited}]/gu;

/** The renderer holds the picture in WebAssembly memory, several times over. */
const MAX_PIXELS = 250_000_000;

let loading: Promise<void> | undefined;

/** `warn` is told of letters that the font does not have. */
export async function rasterize(
  svg: string,
  dpi: number,
  warn: (warning: string) => void,
): Promise<Uint8Array> {
  const missing = [...new Set(svg.match(BEYOND_FONT))].slice(0, 10).join("");
  if (missing) warn(`The font of PNG figures has no "${missing}". An SVG figure keeps any text.`);
  await (loading ??= initWasm(unpack(packed.wasm)));
  const renderer = new Resvg(svg, {
    fitTo: { mode: "zoom", value: dpi / CSS_PIXELS_PER_INCH },
    font: { fontBuffers: packed.fonts.map(unpack), defaultFontFamily: "Arimo", sansSerifFamily: "Arimo" },
    // Nearest-neighbour scaling, which never blends the colours of two cells.
    imageRendering: 1,
  });
  try {
    const [width, height] = [renderer.width, renderer.height].map((size) =>
      Math.round((size * dpi) / CSS_PIXELS_PER_INCH),
    );
    if (width * height > MAX_PIXELS) {
      throw new InputError(
        `The figure would be ${withCommas(width)} by ${withCommas(height)} pixels, and a PNG can have ${withCommas(MAX_PIXELS)} in all. ` +
          `Lower ${optionName("dpi")} or ${optionName("panelWidth")}, or write an SVG.`,
        { option: "dpi" },
      );
    }
    const image = renderer.render();
    const png = withResolution(image.asPng(), dpi);
    image.free();
    return png;
  } finally {
    renderer.free();
  }
}
