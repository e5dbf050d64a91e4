// A figure for publication: maps of a fit's results as lettered panels, in one SVG file.
import { InputError } from "../../errors.js";
import { markup } from "../text/markup.js";
import { drawMap } from "./draw.js";
import { wrapText } from "./margins.js";
import type { PanelName } from "./options.js";
import { ResultMaps, type MappedResults } from "./result-maps.js";
import { svgOf, type Drawing } from "./svg.js";

export interface FigureLayout {
  panels: readonly PanelName[];
  /** Of each panel, in CSS pixels. */
  panelWidth: number;
  /** Pixels of the embedded images to a CSS pixel; a whole number. */
  pixelRatio: number;
  title?: string;
}

/** Journals ask for Arial or Helvetica. Arimo, with which PNG files are drawn, has the same widths. */
const FIGURE_FONT = "Arial, Helvetica, Arimo, sans-serif";
const [LETTER_HEIGHT, TITLE_LINE_HEIGHT] = [18, 22];

export function figureSvg(results: MappedResults, layout: FigureLayout): string {
  const { panels, panelWidth, pixelRatio, title } = layout;
  const maps = ResultMaps.of(results, panels, panelWidth);
  const layers = panels.map((panel) => {
    const layer = maps?.layer(panel);
    if (!maps || !layer) throw new InputError(`The figure's panel "${panel}" has no values to show.`);
    return { label: layer.label, drawing: drawMap(maps.scene, layer, { scaleBar: true, pixelRatio }) };
  });
  const figure = arrange(
    layers.map(({ drawing }) => drawing),
    title,
  );
  const { text } = svgOf(
    figure,
    title ?? `Maps: ${layers.map(({ label }) => label).join("; ")}`,
    FIGURE_FONT,
  );
  // Illustration programs follow only SVG 1.1's form of a link. Users' text cannot match: its quotes are escaped.
  const linked = text
    .replaceAll(' href="', ' xlink:href="')
    .replace("<svg ", '<svg xmlns:xlink="http://www.w3.org/1999/xlink" ');
  return `${linked}\n`;
}

/** Up to three panels stand in one row, four in two rows, and more in rows of three. */
function arrange(panels: Drawing[], title?: string): Drawing {
  const columns = panels.length === 4 ? 2 : Math.min(3, panels.length);
  const letterHeight = panels.length > 1 ? LETTER_HEIGHT : 0;
  const cellWidth = Math.max(...panels.map(({ width }) => width));
  const cellHeight = letterHeight + Math.max(...panels.map(({ height }) => height));
  const titleLines = title ? wrapText(title, (columns * cellWidth - 16) / 8.5) : [];
  const top = TITLE_LINE_HEIGHT * titleLines.length + (title ? 6 : 0);
  const body = [
    titleLines.map(
      (line, i) =>
        markup`<text x="8" y="${TITLE_LINE_HEIGHT * (i + 1)}" font-size="15" font-weight="600">${line}</text>`,
    ),
    panels.map((panel, i) => {
      const [x, y] = [(i % columns) * cellWidth, top + Math.floor(i / columns) * cellHeight + letterHeight];
      const letter =
        letterHeight > 0 &&
        markup`<text x="8" y="-3" font-size="14" font-weight="600">(${String.fromCharCode(97 + i)})</text>`;
      return markup`<g transform="translate(${x} ${y})">${letter}${panel.body}</g>\n`;
    }),
  ];
  return {
    width: columns * cellWidth,
    height: top + Math.ceil(panels.length / columns) * cellHeight,
    body,
    definitions: panels.flatMap(({ definitions }) => definitions),
  };
}
