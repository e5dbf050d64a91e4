// The size of a figure, from its printed width and resolution.
import { InputError, optionName } from "../../errors.js";
import type { FigureLayout } from "../../plot/map/figure.js";
import type { JobOptions } from "../options/table.js";

export const DEFAULT_DPI = 300;
const DEFAULT_PANEL_WIDTH_MM = 120;
export const DEFAULT_MULTIPLE_WIDTH_MM = 75;
const [MM_PER_INCH, CSS_PIXELS_PER_INCH] = [25.4, 96];
/** A panel's image is held in memory several times over. */
const MAX_PANEL_PIXELS = 5000;

export function sizeOf(options: JobOptions): Pick<FigureLayout, "panelWidth" | "pixelRatio"> {
  const { panelWidth = DEFAULT_PANEL_WIDTH_MM, dpi = DEFAULT_DPI } = options;
  const pixels = Math.round((panelWidth * dpi) / MM_PER_INCH);
  if (pixels > MAX_PANEL_PIXELS) {
    throw new InputError(
      `A map of ${panelWidth} mm at ${dpi} dpi is ${pixels} pixels wide, and the limit is ${MAX_PANEL_PIXELS}. ` +
        `Lower ${optionName("dpi")} or ${optionName("panelWidth")}.`,
      { option: "dpi" },
    );
  }
  return {
    panelWidth: Math.round((panelWidth * CSS_PIXELS_PER_INCH) / MM_PER_INCH),
    pixelRatio: Math.ceil(dpi / CSS_PIXELS_PER_INCH),
  };
}
