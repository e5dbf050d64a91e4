// The controls that set how the maps look, and turning a downloaded figure into a PNG.
import type { JobOptions } from "../job/options/table.js";
import { CSS_PIXELS_PER_INCH, withResolution } from "../plot/image/png-chunks.js";
import type { PanelName } from "../plot/map/options.js";
import { find, make } from "./dom.js";
import { readFigureFields } from "./form/fields.js";
import { PageError } from "./worker/protocol.js";

/** The options that change only how results are drawn, and so need no new fit. */
export function readFigureOptions(): JobOptions {
  const boxes = [...find("figure-panels").querySelectorAll("input")];
  const isDefault = boxes.every((box) => box.checked === box.defaultChecked);
  const panels = boxes.filter(({ checked }) => checked).map(({ value }) => value as PanelName);
  if (panels.length === 0) throw new PageError("figures", "Tick at least one map for the figure.");
  return { ...readFigureFields(), ...(!isDefault && { panels }) };
}

/** The page's policy allows images only from itself and from data: URLs. */
export const svgUrl = (svg: string): string => `data:image/svg+xml,${encodeURIComponent(svg)}`;

export async function toPng(svg: File, dpi: number): Promise<File> {
  const image = make("img", { src: svgUrl(await svg.text()) });
  await image.decode();
  const [width, height] = [image.width, image.height].map((size) =>
    Math.round((size * dpi) / CSS_PIXELS_PER_INCH),
  );
  const canvas = make("canvas", { width, height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, width, height);
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!blob) {
    const message = `This browser cannot make a picture of ${width} by ${height} pixels. Lower the resolution, or download the SVG.`;
    throw new PageError("downloads", message);
  }
  const bytes = withResolution(new Uint8Array(await blob.arrayBuffer()), dpi);
  return new File([bytes], svg.name.replace(/svg$/, "png"), { type: "image/png" });
}
