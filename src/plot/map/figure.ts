// A figure for publication: maps of a fit's results as lettered panels, in one SVG file.
import { InputError } from "../../errors.js";
import { markup } from "../text/markup.js";
import { frameMaps, timelineIn } from "../time/frame-maps.js";
import { MAX_SMALL_MULTIPLES } from "../time/limits.js";
import { drawMultiples } from "../time/multiples.js";
import { drawMap, type MapLayer } from "./draw.js";
import { wrapText } from "./margins.js";
import type { PanelName } from "./options.js";
import { ResultMaps, type MappedResults } from "./result-maps.js";
import type { Scene } from "./scene.js";
import { svgOf, type Drawing } from "./svg.js";

export interface FigureLayout {
  panels: readonly PanelName[];
  /** Of each panel, in CSS pixels. */
  panelWidth: number;
  /** Pixels of the embedded images to a CSS pixel; a whole number. */
  pixelRatio: number;
  title?: string;
  /** The width of a map among small multiples, if not `panelWidth`. */
  multipleWidth?: number;
  /** Is told how many times the figure shows, and how many the results have. */
  onTimes?(shown: number, all: number): void;
}

/** Journals ask for Arial or Helvetica. Arimo, with which PNG files are drawn, has the same widths. */
const FIGURE_FONT = "Arial, Helvetica, Arimo, sans-serif";
const [LETTER_HEIGHT, TITLE_LINE_HEIGHT] = [18, 22];

function mapsOf(results: MappedResults, { panels, panelWidth }: FigureLayout): ResultMaps {
  return ResultMaps.of(results, panels, panelWidth) ?? refuse(panels[0]);
}

function refuse(panel: PanelName): never {
  throw new InputError(`The figure's panel "${panel}" has no values to show.`);
}

function panelsSvg(scene: Scene, given: (MapLayer | undefined)[], layout: FigureLayout): string {
  const { panels, pixelRatio, title } = layout;
  const layers = given.map((layer, i) => layer ?? refuse(panels[i]));
  const drawings = layers.map((layer) => drawMap(scene, layer, { scaleBar: true, pixelRatio }));
  // Up to three panels stand in one row, four in two rows, and more in rows of three.
  const columns = panels.length === 4 ? 2 : Math.min(3, panels.length);
  return fileOf(arrange(drawings, columns, title), layers, title);
}

const titleAt = ({ title }: FigureLayout, time: string): string => (title ? `${title}, ${time}` : time);

/** A model with time has each panel as small multiples, if there are several times. */
export function figureSvg(results: MappedResults, layout: FigureLayout): string {
  const { panels, pixelRatio, title } = layout;
  const timeline = timelineIn(results, panels, MAX_SMALL_MULTIPLES);
  const count = timeline?.frames.length ?? 0;
  if (timeline) layout.onTimes?.(count, timeline.timeCount);
  const panelWidth = (count > 1 && layout.multipleWidth) || layout.panelWidth;
  const maps = mapsOf(results, { ...layout, panelWidth });
  const frames = [...frameMaps(maps, timeline?.frames ?? [], panels)];
  if (frames.length === 0)
    return panelsSvg(
      maps.scene,
      panels.map((panel) => maps.layer(panel)),
      layout,
    );
  const [first] = frames;
  if (frames.length === 1)
    return panelsSvg(first.scene, first.layers, { ...layout, title: titleAt(layout, first.label) });
  const blocks = panels.map((panel, i) =>
    frames.map(({ label, scene, layers }) => ({ label, scene, layer: layers[i] ?? refuse(panel) })),
  );
  const drawings = blocks.map((block) => drawMultiples(block, pixelRatio));
  return fileOf(
    arrange(drawings, 1, title),
    blocks.map(([{ layer }]) => layer),
    title,
  );
}

/** A figure for each time, all in the same colours. */
export function* figuresByTime(
  results: MappedResults,
  layout: FigureLayout,
): Generator<{ time: string; svg: string }> {
  const maps = mapsOf(results, layout);
  const frames = timelineIn(results, layout.panels, Infinity)?.frames ?? [];
  for (const { text, label, scene, layers } of frameMaps(maps, frames, layout.panels))
    yield { time: text, svg: panelsSvg(scene, layers, { ...layout, title: titleAt(layout, label) }) };
}

function fileOf(figure: Drawing, layers: MapLayer[], title?: string): string {
  const description = title ?? `Maps: ${layers.map(({ label }) => label).join("; ")}`;
  const { text } = svgOf(figure, description, FIGURE_FONT);
  // Illustration programs follow only SVG 1.1's form of a link. Users' text cannot match: its quotes are escaped.
  const linked = text
    .replaceAll(' href="', ' xlink:href="')
    .replace("<svg ", '<svg xmlns:xlink="http://www.w3.org/1999/xlink" ');
  return `${linked}\n`;
}

function arrange(panels: Drawing[], columns: number, title?: string): Drawing {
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
