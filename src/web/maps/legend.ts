// The keys under the maps: the colours, the hatching and the kinds of neighbour.
import type { NeighborKind } from "../../model/types.js";
import { gradientStops, INK } from "../../plot/color/schemes.js";
import { legendTicks } from "../../plot/color/ticks.js";
import { HATCH_LABELS, hatchKindsIn, hatchSamplePath } from "../../plot/field/hatching.js";
import { DATED_BARRIER_LABEL } from "../../plot/text/labels.js";
import { find, make } from "../dom.js";
import type { Layer } from "./layers.js";
import { penFor, stroke } from "./pen.js";
import { drawSymbol } from "./marks.js";
import type { Inspection } from "../worker/protocol.js";

export function showLegend({ scale, label, panels }: Layer, hasDated = false): void {
  const ticks = legendTicks(scale, 300).map(({ at, text }) => {
    const tick = make("span", {}, text);
    tick.style.left = `${100 * at}%`;
    return tick;
  });
  const bar = make("div", { className: "bar" }, ...ticks);
  const stops = gradientStops(scale);
  bar.style.setProperty("--stops", stops.join());
  bar.style.setProperty("--ends", `${stops[0]} 50%, ${stops.at(-1)} 50%`);
  bar.style.setProperty("--below", scale.below ? "10px" : "0px");
  bar.style.setProperty("--above", scale.above ? "10px" : "0px");
  find("legend").replaceChildren(make("b", {}, scale.log ? `${label}, log scale` : label), bar);

  const hatches = [...new Set(panels.flatMap(({ hatching }) => hatchKindsIn(hatching)))].map((kind) => {
    const sample = make("canvas");
    stroke(penFor(sample, { width: 18, height: 12 }), new Path2D(hatchSamplePath(kind)), INK.shore, 0.7);
    return make("li", {}, sample, HATCH_LABELS[kind]);
  });
  const ice = make("canvas");
  Object.assign(ice.style, { background: INK.ice, boxShadow: `0 0 0 1px ${INK.iceEdge}` });
  find("hatches").replaceChildren(
    ...hatches,
    ...(hasDated ? [make("li", {}, ice, DATED_BARRIER_LABEL)] : []),
  );
}

const KINDS: Record<NeighborKind, [name: string, meaning: string]> = {
  "first-order": ["first-order", "In a straight line from the site"],
  "second-order": ["second-order", "A neighbour of a first-order neighbour"],
  detour: ["by detour", "Reached by the shortest path round a barrier"],
};

export function showKinds(inspection: Inspection | null | undefined): void {
  const list = find("kinds");
  list.hidden = !inspection;
  if (!inspection) return;
  const items = (Object.keys(KINDS) as NeighborKind[]).map((kind) => {
    const [[name, title], symbol] = [KINDS[kind], make("canvas")];
    drawSymbol(penFor(symbol, { width: 18, height: 18 }), kind, [9, 9]);
    const count = inspection.neighbors.filter((neighbor) => neighbor.kind === kind).length;
    return make("li", { title }, symbol, `${count} ${name}`);
  });
  list.replaceChildren(make("li", {}, make("b", {}, "Neighbours")), ...items);
}
