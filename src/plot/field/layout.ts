// Which site each pixel shows. Values are never blended, so that no colour is smeared across a barrier.
import { boundsOf } from "../../geometry/clip.js";
import type { Column, Sites } from "../../model/types.js";
import { shadeOf, type ColorScale } from "../color/scale.js";
import { besideBlocked, BLOCKED, cellAlong, EMPTY, findLattice, type Lattice } from "./lattice.js";
import { median } from "../text/numbers.js";
import { project, ringOf } from "../frame/paths.js";
import { centered, coordinatesOf, eachSite, emptyBox, extend, transforms } from "../frame/projection.js";
import type { Box, Point, Projection } from "../frame/projection.js";
import { mapX, mapY, pixelX, pixelY, type View } from "../frame/view.js";

/** Sites as a map draws them. `box` holds them all, in map units. */
export type Layout = { kind: "cells"; box: Box; lattice: Lattice } | Dots;

export interface Dots {
  /** "tiles" are evenly spaced, as is a grid from another projection, and cover the ground between them. */
  kind: "dots" | "tiles";
  box: Box;
  /** x and y of each site in map units; NaN for a site with no coordinates. */
  points: Float64Array;
  /** The usual distance to the fourth nearest site. */
  spacing: number;
}

/** Up to this many dots are drawn one by one, with a rim. */
const MOST_MARKERS = 2000;
const PROBES = 61;

export function layOut(projection: Projection, sites: Sites): Layout {
  const { forward } = transforms(projection);
  const points = new Float64Array(2 * coordinatesOf(sites).x.length).fill(NaN);
  const box = emptyBox();
  const point: Point = [0, 0];
  eachSite(sites, (x, y, row) => {
    forward(centered(projection, x), y, point);
    points[2 * row] = point[0];
    points[2 * row + 1] = point[1];
    extend(box, point[0], point[1]);
  });

  const lattice = findLattice(projection, sites);
  if (lattice) return { kind: "cells", lattice, box: boxOfCells(projection, lattice, box) };
  const { nearest, fourth } = spacingOf(points);
  if (!(fourth < 1.2 * nearest)) return { kind: "dots", box, points, spacing: fourth };
  return { kind: "tiles", points, spacing: fourth, box: widened(box, fourth / 2) };
}

function widened([left, bottom, right, top]: Box, margin: number): Box {
  return [left - margin, bottom - margin, right + margin, top + margin];
}

function boxOfCells(projection: Projection, { x, y }: Lattice, centers: Box): Box {
  const box: Box = [x.starts[0], y.starts[0], x.ends[x.ends.length - 1], y.ends[y.ends.length - 1]];
  if (projection.kind === "plane") return box;
  // Where meridians converge, a lattice may be far from full.
  if (projection.kind !== "cylindrical") return widened(centers, (y.ends[0] - y.starts[0]) / 2);
  const [west, east] = [Math.max(box[0], projection.lon - 180), Math.min(box[2], projection.lon + 180)];
  return boundsOf([project(projection, ringOf([west, Math.max(box[1], -90), east, Math.min(box[3], 90)]))]);
}

/** The median distances to the nearest and the fourth nearest other place, over some of the points. */
function spacingOf(points: Float64Array): { nearest: number; fourth: number } {
  const count = points.length / 2;
  const [nearest, fourth]: number[][] = [[], []];
  for (let probe = 0; probe < Math.min(PROBES, count); probe++) {
    const i = count <= PROBES ? probe : Math.floor(((probe * 0.618_033_988_749_895) % 1) * count);
    const [x, y] = [points[2 * i], points[2 * i + 1]];
    if (Number.isNaN(x)) continue;
    const least = new Float64Array(4).fill(Infinity);
    for (let at = 0; at < points.length; at += 2) {
      const squared = (points[at] - x) ** 2 + (points[at + 1] - y) ** 2;
      if (!(squared < least[3] && squared > 0)) continue;
      least[3] = squared;
      least.sort();
    }
    nearest.push(Math.sqrt(least[0]));
    fourth.push(Math.sqrt(least[3]));
  }
  if (nearest.length === 0) return { nearest: Infinity, fourth: Infinity };
  return { nearest: median(Float64Array.from(nearest)), fourth: median(Float64Array.from(fourth)) };
}

export function hasMarkers(layout: Layout): layout is Dots & { kind: "dots" } {
  return layout.kind === "dots" && layout.points.length <= 2 * MOST_MARKERS;
}

const between = (low: number, value: number, high: number): number => Math.max(low, Math.min(high, value));

/** In pixels. */
export function markerRadius({ spacing }: Dots, view: View): number {
  return between(2, 0.2 * spacing * view.scale, 5.5);
}

/** For each pixel, from the top left, the row of the site that it shows, or −1. `ratio` is pixels to a CSS pixel. */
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
      // Most pixels are in the same cell as the last.
      if (j < 0 || !(y >= up.starts[j] && y < up.ends[j])) j = cellAlong(up, y);
      if (j < 0) continue;
      if (i < 0 || !(x >= across.starts[i] && x < across.ends[i])) i = cellAlong(across, x);
      if (i < 0 && sphere) i = cellAlong(across, (x += x < across.starts[0] ? 360 : -360));
      if (i < 0) continue;
      const row = lattice.rows[j * across.centers.length + i];
      rows[pixel] = row === BLOCKED ? besideBlocked(lattice, i, j, x, y) : row;
    }
  }
}

/** Each pixel goes to the nearest point within the radius. */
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
