// The axis labels and the scale bar, which stand outside the maps so that they cover no data.
import { axesOf, CHARACTER_WIDTH, type Label } from "../../plot/frame/axes.js";
import { scaleBarOf } from "../../plot/frame/scale-bar.js";
import type { View } from "../../plot/frame/view.js";
import { find, make } from "../dom.js";

const lengthOf = ({ text }: Label): number => CHARACTER_WIDTH * text.length;

/** Labels on the left are turned to run along the edge, so they need more room between them than those of `axesOf`. */
function edgeLabels(view: View): Label[] {
  const kept: Label[] = [];
  for (const label of axesOf(view).labels) {
    if (label.side === "inside") continue;
    const [at, size] = label.side === "left" ? [label.y, view.height] : [label.x, view.width];
    const collides = (other: Label): boolean =>
      label.side === "left" &&
      other.side === "left" &&
      Math.abs(other.y - at) < (lengthOf(label) + lengthOf(other)) / 2 + 4;
    if (Math.min(at, size - at) > lengthOf(label) / 2 - 8 && !kept.some(collides)) kept.push(label);
  }
  return kept;
}

/** Each of `axes` lies over a map. */
export function showMargins(view: View, axes: HTMLElement[], distanceUnit?: string): void {
  const labels = edgeLabels(view);
  for (const element of axes) {
    const spans = labels.map(({ side, x, y, text }) => {
      const span = make("span", { className: side }, text);
      Object.assign(span.style, { left: `${x}px`, top: `${y}px` });
      return span;
    });
    element.replaceChildren(...spans);
  }
  const { pixels, text } = scaleBarOf(view, distanceUnit);
  const bar = make("i");
  bar.style.width = `${pixels}px`;
  find("scale-bar").replaceChildren(text, bar);
}
