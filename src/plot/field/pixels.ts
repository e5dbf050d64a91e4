// Which site each pixel shows. Values are never interpolated, so that no colour is smeared across a barrier.
import type { Column } from "../../model/types.js";
import { shadeOf, type ColorScale } from "../color/scale.js";
import { transforms, type Point } from "../frame/projection.js";
import { mapX, mapY, pixelX, pixelY, type View } from "../frame/view.js";
import { BLOCKED, cellAlong, EMPTY, nearestOpenRow, type Lattice } from "./lattice.js";
import type { Layout } from "./layout.js";

/** For each pixel, from the top left, the row of the site that it shows, or −1. A CSS pixel is `ratio` pixels wide. */
export function rowsOfPixels(layout: Layout, view: View, ratio = 1): Int32Array {
  const rows = new Int32Array(view.width * view.height).fill(EMPTY);
  if (layout.kind === "cells") fillCells(layout.lattice, view, rows);
  else {
    const spacing = layout.spacing * view.scale;
    const radius = layout.kind === "tiles" ? 0.75 * spacing : Math.min(1.25 * spacing, 4.5 * ratio);
    fillDiscs(layout.points, view, Math.max(radius, 1.2 * ratio), rows);
  }
  return rows;
}

function fillCells(lattice: Lattice, view: View, rows: Int32Array): void {
  const { inverse } = transforms(view.projection);
  const sphere = view.projection.kind !== "plane";
  const { x: across, y: up } = lattice;
  const site: Point = [0, 0];
  let [i, j] = [-1, -1];
  for (let line = 0, pixel = 0; line < view.height; line++) {
    for (let column = 0; column < view.width; column++, pixel++) {
      inverse(mapX(view, column + 0.5), mapY(view, line + 0.5), site);
      let x = site[0];
      const y = site[1];
      // Most pixels are in the same cell as the one before.
      if (j < 0 || !(y >= up.starts[j] && y < up.ends[j])) j = cellAlong(up, y);
      if (j < 0) continue;
      if (i < 0 || !(x >= across.starts[i] && x < across.ends[i])) i = cellAlong(across, x);
      if (i < 0 && sphere) i = cellAlong(across, (x += x < across.starts[0] ? 360 : -360));
      if (i < 0) continue;
      const row = lattice.rows[j * across.centers.length + i];
      rows[pixel] = row === BLOCKED ? nearestOpenRow(lattice, i, j, x, y) : row;
    }
  }
}

/** Each pixel shows the nearest point within the radius. */
function fillDiscs(points: Float64Array, view: View, radius: number, rows: Int32Array): void {
  const { width, height } = view;
  const nearest = new Float32Array(rows.length).fill(radius * radius);
  for (let row = 0; 2 * row < points.length; row++) {
    const x = pixelX(view, points[2 * row]) - 0.5;
    const y = pixelY(view, points[2 * row + 1]) - 0.5;
    const left = Math.max(0, Math.ceil(x - radius));
    const right = Math.min(width - 1, x + radius);
    const bottom = Math.min(height - 1, y + radius);
    if (!(left <= right)) continue;
    for (let line = Math.max(0, Math.ceil(y - radius)); line <= bottom; line++) {
      for (let column = left; column <= right; column++) {
        const squared = (column - x) * (column - x) + (line - y) * (line - y);
        const pixel = line * width + column;
        if (squared >= nearest[pixel]) continue;
        nearest[pixel] = squared;
        rows[pixel] = row;
      }
    }
  }
}

/** The shade of each pixel; 0 where it shows no value. */
export function shadesOfPixels(rows: Int32Array, values: Column, scale: ColorScale): Uint8Array {
  const shades = new Uint8Array(rows.length);
  for (let pixel = 0, last = EMPTY, shade = 0; pixel < rows.length; pixel++) {
    const row = rows[pixel];
    if (row !== last) shade = row < 0 ? 0 : shadeOf(scale, values[row] ?? NaN);
    last = row;
    shades[pixel] = shade;
  }
  return shades;
}
