// The barriers of a scene, as SVG. Those that hold only for a time, such as ice, lie under the land in a colour of their own.
import { BARRIER_INKS } from "../color/schemes.js";
import { drawOutline, type Outline } from "../frame/outline.js";
import type { View } from "../frame/view.js";
import { idOf, markup, type Content, type Markup } from "../text/markup.js";
import type { Scene } from "./scene.js";
import type { Drawing } from "./svg.js";

type Part = Pick<Drawing, "body" | "definitions">;

/** The long paths are definitions, which the maps of one document share. */
function drawShapes(view: View, outline: Outline, [fill, edge, wall]: string[]): Part {
  const { outside, shores, polygons, walls } = drawOutline(view, outline);
  const definitions: Markup[] = [];
  const define = (name: string, paths: Content): string => {
    const id = idOf(name, markup`${paths}`.text);
    definitions.push(markup`<g id="${id}">${paths}</g>`);
    return id;
  };
  const beyond =
    outside &&
    define(
      "outside",
      markup`<path d="${outside}"/><path d="${shores}" fill="none" stroke="${edge}" stroke-width="0.45"/>`,
    );
  const land =
    polygons.length > 0 &&
    define(
      "land",
      polygons.map((data) => markup`<path d="${data}"/>`),
    );
  const body = markup`<g fill="${fill}" fill-rule="evenodd" stroke-linejoin="round" stroke-linecap="round">
${beyond && markup`<use href="#${beyond}"/>`}
${land && markup`<use href="#${land}" stroke="${edge}" stroke-width="1.7"/><use href="#${land}" stroke="${fill}" stroke-width="0.6"/>`}
${walls && markup`<g fill="none"><path d="${walls}" stroke="#fff" stroke-width="4"/><path d="${walls}" stroke="${wall}" stroke-width="2"/></g>`}
</g>`;
  return { body, definitions };
}

export function drawBarriers({ view, projectedOutline: outline }: Scene): Part {
  const lasting = drawShapes(view, outline, BARRIER_INKS.lasting);
  if (!outline.dated) return lasting;
  const dated = drawShapes(view, outline.dated, BARRIER_INKS.dated);
  return {
    body: [markup`<g class="dated">${dated.body}</g>`, lasting.body],
    definitions: [...dated.definitions, ...lasting.definitions],
  };
}
