// What surrounds a map's frame: axis labels, the scale bar, the colour legend and the key.
import type { ColorScale } from "../color/scale.js";
import { colorOf, gradientStops, INK, SHADES } from "../color/schemes.js";
import { legendTicks } from "../color/ticks.js";
import { HATCH_LABELS, hatchSamplePath, type HatchKind } from "../field/hatching.js";
import { CHARACTER_WIDTH, type Label } from "../frame/axes.js";
import type { ScaleBar } from "../frame/scale-bar.js";
import { DATED_BARRIER_LABEL } from "../text/labels.js";
import { markup, type Markup } from "../text/markup.js";
import { haloedText, toTenths, type Drawing } from "./svg.js";

export function drawLabel({ side, x, y, text }: Label): Markup {
  const place = `translate(${toTenths(x)} ${toTenths(y)})`;
  if (side === "inside") return haloedText(text, place);
  const [tick, position] =
    side === "left"
      ? ["h-4", markup`x="-7" y="4" text-anchor="end"`]
      : ["v4", markup`y="17" text-anchor="middle"`];
  return markup`<g transform="${place}"><path d="M0 0${tick}" stroke="${INK.shore}"/><text ${position}>${text}</text></g>`;
}

/** The bar ends at `right`, and its label is to its left. */
export function drawScaleBar({ pixels, text }: ScaleBar, right: number, baseline: number): Markup {
  const left = toTenths(right - pixels);
  return markup`<path class="scale-bar" d="M${left} ${baseline - 7}v5H${right}v-5" fill="none" stroke="${INK.text}" stroke-width="1.25"/><text x="${toTenths(left - 6)}" y="${baseline}" text-anchor="end">${text}</text>`;
}

const ARROW_LENGTH = 10;
const TITLE = { fontSize: 12.5, lineHeight: 15, characterWidth: 7 };

/** Breaks text between words, into lines of at most `length` characters where the words allow. */
export function wrapText(text: string, length: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    if (lines.length > 0 && lines[lines.length - 1].length + word.length < length)
      lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** A title over a bar of the colours. An arrow at an end stands for values beyond it. */
export function drawLegend(scale: ColorScale, title: string, room: number): Drawing {
  const { scheme, reversed, below, above } = scale;
  const width = Math.min(room, 380);
  const [start, end] = [below ? ARROW_LENGTH : 0, above ? width - ARROW_LENGTH : width];
  const id = `bora-gp-${scheme}${reversed ? "-reversed" : ""}`;
  const stops = gradientStops(scale).map(
    (color, i, all) => markup`<stop offset="${i / (all.length - 1)}" stop-color="${color}"/>`,
  );
  const ticks = legendTicks(scale, end - start).map(({ at, text }) =>
    drawLabel({ side: "bottom", x: start + at * (end - start), y: 10, text }),
  );
  const lines = wrapText(
    scale.log ? `${title}${title ? ", " : ""}log scale` : title,
    (room + 20) / TITLE.characterWidth,
  );
  const barTop = TITLE.lineHeight * lines.length + 5;
  const body = markup`${lines.map((line, i) => markup`<text y="${TITLE.lineHeight * (i + 1) - 2}" font-size="${TITLE.fontSize}" font-weight="600">${line}</text>`)}
<g class="legend" transform="translate(0 ${barTop})"><rect x="${start}" width="${end - start}" height="10" fill="url(#${id})"/>
${below && markup`<path d="M${start} 0v10l-10-5z" fill="${colorOf(scale, 1)}"/>`}
${above && markup`<path d="M${end} 0v10l10-5z" fill="${colorOf(scale, SHADES)}"/>`}${ticks}</g>`;
  return {
    width,
    height: barTop + 34,
    body,
    definitions: [markup`<linearGradient id="${id}">${stops}</linearGradient>`],
  };
}

const KEY_ROW_HEIGHT = 19;

interface KeyContents {
  hatchKinds: HatchKind[];
  hasStations: boolean;
  hasDated: boolean;
}

/** A sample of each kind of hatching, of dated barriers and of the stations' dot, in as many rows as `room` requires. */
export function drawKey({ hatchKinds, hasStations, hasDated }: KeyContents, room: number): Drawing {
  const entries = hatchKinds.map((kind) => ({
    text: HATCH_LABELS[kind],
    sample: markup`<path d="${hatchSamplePath(kind)}M0 0h18v12h-18z" fill="none" stroke="${INK.shore}" stroke-width="0.7"/>`,
  }));
  if (hasDated)
    entries.push({
      text: DATED_BARRIER_LABEL,
      sample: markup`<rect width="18" height="12" fill="${INK.ice}" stroke="${INK.iceEdge}" stroke-width="0.7"/>`,
    });
  if (hasStations)
    entries.push({
      text: "observation",
      sample: markup`<path d="M12 6h0" stroke="${INK.text}" stroke-width="3" stroke-linecap="round"/>`,
    });
  let [x, y] = [0, 0];
  const body = entries.map(({ text, sample }) => {
    const width = 24 + 0.88 * CHARACTER_WIDTH * text.length;
    if (x > 0 && x + width > room) [x, y] = [0, y + KEY_ROW_HEIGHT];
    const entry = markup`<g transform="translate(${toTenths(x)} ${y})">${sample}<text x="24" y="10">${text}</text></g>`;
    x += width + 12;
    return entry;
  });
  return { width: room, height: entries.length > 0 ? y + KEY_ROW_HEIGHT : 0, body, definitions: [] };
}
