// The elements that the report's sections are made of.
import { markup, Markup, type Content } from "../text/markup.js";
import type { Table } from "../text/tables.js";

/** Of every map and chart, in pixels. Two fit side by side. */
export const FIGURE_WIDTH = 560;

/** Of a map that is so wide that it takes both columns. */
export const WIDE_FIGURE_WIDTH = 1150;

export const note = (text: string): Markup => markup`<p class="note">${text}</p>`;

export const list = (items: readonly string[]): Markup =>
  markup`<ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`;

export const section = (title: string, ...body: Content[]): Markup =>
  markup`<section><h2>${title}</h2>${body}</section>`;

export const figures = (all: Content): Markup => markup`<div class="figures">${all}</div>`;

/** `svg` is a drawing made in this folder, in which all text is already escaped. */
export const figure = (svg: string, caption?: string, isWide = false): Markup =>
  markup`<figure${isWide && markup` class="wide"`}>${new Markup(svg)}${caption && markup`<figcaption>${caption}</figcaption>`}</figure>`;

export function table({ head, rows }: Table): Markup {
  const row = ([name, ...cells]: string[]): Markup =>
    markup`<tr><th scope="row">${name}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`;
  const headings = head.map((name) => markup`<th scope="col">${name}</th>`);
  return markup`<div class="table"><table><thead><tr>${headings}</tr></thead><tbody>${rows.map(row)}</tbody></table></div>`;
}
