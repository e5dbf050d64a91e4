// Drawings of a known size, and the SVG documents that hold them.
import { INK } from "../color/schemes.js";
import { FONT, markup, type Content, type Markup } from "../text/markup.js";

export interface Drawing {
  width: number;
  height: number;
  body: Content;
  /** The elements that `body` refers to by id. Drawings in one document share those that are equal. */
  definitions: Markup[];
}

export const toTenths = (value: number): number => Math.round(10 * value) / 10;

export function definitionsOf(definitions: Markup[]): Markup {
  const distinct = new Map(definitions.map((definition) => [definition.text, definition]));
  return markup`<defs>${[...distinct.values()]}</defs>`;
}

export function svgOf(
  { width, height, body, definitions }: Drawing,
  description: string,
  font = FONT,
): Markup {
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${description}" font-family="${font}" font-size="11.5" fill="${INK.text}">
${definitionsOf(definitions)}
<rect width="${width}" height="${height}" fill="${INK.blank}"/>
${body}</svg>`;
}

/** Small text that is legible on any colour. The halo is an element of its own, since some editors ignore paint-order. */
export function haloedText(text: string, transform: string): Markup {
  const place = markup`transform="${transform}" y="3.5" text-anchor="middle" font-size="10"`;
  return markup`<text ${place} aria-hidden="true" fill="none" stroke="${INK.blank}" stroke-opacity="0.85" stroke-width="2.5" stroke-linejoin="round">${text}</text><text ${place}>${text}</text>`;
}
