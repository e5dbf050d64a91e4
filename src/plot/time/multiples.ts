// Small multiples: one quantity at several times, in rows of maps over one legend.
import { drawFrame, drawKeys, type MapLayer } from "../map/draw.js";
import { drawLabel } from "../map/margins.js";
import { RIGHT_MARGIN, type Scene } from "../map/scene.js";
import type { Drawing } from "../map/svg.js";
import { markup } from "../text/markup.js";

export interface Multiple {
  label: string;
  scene: Scene;
  layer: MapLayer;
}

const [HEADING_HEIGHT, GAP] = [22, 14];

/** Rows of three or four, whichever leaves fewer gaps; up to five maps stand in one row. */
function columnsFor(count: number): number {
  const gaps = (columns: number): number => Math.ceil(count / columns) * columns - count;
  return count <= 5 ? count : gaps(3) < gaps(4) ? 3 : 4;
}

export function drawMultiples(maps: readonly Multiple[], pixelRatio: number): Drawing {
  const { view, axes, leftMargin } = maps[0].scene;
  const columns = columnsFor(maps.length);
  const [cellWidth, cellHeight] = [view.width + GAP, HEADING_HEIGHT + view.height];
  const [width, height] = [columns * cellWidth - GAP, Math.ceil(maps.length / columns) * cellHeight];
  const frames = maps.map(({ scene, layer }) => drawFrame(scene, layer, pixelRatio));
  const cells = frames.map(({ body }, i) => {
    const [column, row] = [i % columns, Math.floor(i / columns)];
    const isLabelled = { left: column === 0, bottom: i + columns >= maps.length, inside: i === 0 };
    const labels = axes.labels.filter(({ side }) => isLabelled[side]).map(drawLabel);
    return markup`<g transform="translate(${column * cellWidth} ${row * cellHeight + HEADING_HEIGHT})"><text class="time" y="-5" font-weight="600">${maps[i].label}</text>${body}${labels}</g>\n`;
  });
  const [scenes, layers] = [maps.map(({ scene }) => scene), maps.map(({ layer }) => layer)];
  const keys = drawKeys(scenes, layers, width, { scaleBar: true });
  return {
    width: leftMargin + width + RIGHT_MARGIN,
    height: height + keys.height,
    body: markup`<g transform="translate(${leftMargin} 0)">${cells}<g transform="translate(0 ${height})">${keys.body}</g></g>`,
    definitions: [...frames, keys].flatMap(({ definitions }) => definitions),
  };
}
