// How a set of sites is drawn: as the cells of a grid, as tiles or as dots.
import { boundsOf } from "../../geometry/clip.js";
import type { Column, Sites } from "../../model/types.js";
import type { Outline } from "../frame/outline.js";
import { project, ringOf } from "../frame/paths.js";
import { centered, coordinatesOf, eachSite, emptyBox, extend, transforms } from "../frame/projection.js";
import type { Box, Point, Projection } from "../frame/projection.js";
import type { View } from "../frame/view.js";
import { median } from "../text/numbers.js";
import { findLattice, markBlocked, type Lattice } from "./lattice.js";

interface ProjectedSites {
  /** x and y of each site in map units; NaN for a site with no coordinates. */
  points: Float64Array;
  /** The box that the drawn sites fill, in map units. */
  box: Box;
}

export interface Cells extends ProjectedSites {
  kind: "cells";
  lattice: Lattice;
}

export interface Dots extends ProjectedSites {
  /** "tiles" are evenly spaced, like a grid from another projection, and are drawn with no gaps between them. */
  kind: "dots" | "tiles";
  /** The median distance to the fourth nearest site. */
  spacing: number;
}

export type Layout = Cells | Dots;

/** Up to this many dots are drawn as separate markers with an outline. More are drawn as pixels. */
const MAX_MARKERS = 2000;
const SPACING_SAMPLE_SIZE = 61;

export function projectSites(projection: Projection, sites: Sites): Float64Array {
  const { forward } = transforms(projection);
  const points = new Float64Array(2 * coordinatesOf(sites).x.length).fill(NaN);
  const point: Point = [0, 0];
  eachSite(sites, (x, y, row) => {
    forward(centered(projection, x), y, point);
    points[2 * row] = point[0];
    points[2 * row + 1] = point[1];
  });
  return points;
}

export function layOut(projection: Projection, sites: Sites): Layout {
  const points = projectSites(projection, sites);
  const box = emptyBox();
  for (let at = 0; at < points.length; at += 2) extend(box, points[at], points[at + 1]);

  const lattice = findLattice(projection, sites);
  if (lattice) return { kind: "cells", points, lattice, box: boxOfCells(projection, lattice, box) };
  const { nearest, fourth } = spacingOf(points);
  if (!(fourth < 1.2 * nearest)) return { kind: "dots", box, points, spacing: fourth };
  return { kind: "tiles", points, spacing: fourth, box: widened(box, fourth / 2) };
}

/** Extends the colour of a grid to the shore, over the cells that have no value because their centres are blocked. */
export function fillToShore(layout: Layout, outline: Outline, values: Column): void {
  if (layout.kind === "cells") markBlocked(layout.lattice, outline, (row) => Number.isFinite(values[row]));
}

function widened([left, bottom, right, top]: Box, margin: number): Box {
  return [left - margin, bottom - margin, right + margin, top + margin];
}

function boxOfCells(projection: Projection, { x, y }: Lattice, centers: Box): Box {
  const box: Box = [x.starts[0], y.starts[0], x.ends[x.ends.length - 1], y.ends[y.ends.length - 1]];
  if (projection.kind === "plane") return box;
  // On a conic or polar map the lattice may be mostly empty, so the box goes round the sites instead.
  if (projection.kind !== "cylindrical") return widened(centers, (y.ends[0] - y.starts[0]) / 2);
  const [west, east] = [Math.max(box[0], projection.lon - 180), Math.min(box[2], projection.lon + 180)];
  return boundsOf([project(projection, ringOf([west, Math.max(box[1], -90), east, Math.min(box[3], 90)]))]);
}

/** The median distances to the nearest and the fourth nearest distinct site, over a sample of the sites. */
function spacingOf(points: Float64Array): { nearest: number; fourth: number } {
  const count = points.length / 2;
  const [nearest, fourth]: number[][] = [[], []];
  for (let probe = 0; probe < Math.min(SPACING_SAMPLE_SIZE, count); probe++) {
    const i =
      count <= SPACING_SAMPLE_SIZE ? probe : Math.floor(((probe * 0.618_033_988_749_895) % 1) * count);
    const [x, y] = [points[2 * i], points[2 * i + 1]];
    if (Number.isNaN(x)) continue;
    const smallest = new Float64Array(4).fill(Infinity);
    for (let at = 0; at < points.length; at += 2) {
      const squared = (points[at] - x) ** 2 + (points[at + 1] - y) ** 2;
      if (!(squared < smallest[3] && squared > 0)) continue;
      smallest[3] = squared;
      smallest.sort();
    }
    nearest.push(Math.sqrt(smallest[0]));
    fourth.push(Math.sqrt(smallest[3]));
  }
  if (nearest.length === 0) return { nearest: Infinity, fourth: Infinity };
  return { nearest: median(Float64Array.from(nearest)), fourth: median(Float64Array.from(fourth)) };
}

export function hasMarkers(layout: Layout): layout is Dots & { kind: "dots" } {
  return layout.kind === "dots" && layout.points.length <= 2 * MAX_MARKERS;
}

const clamp = (low: number, value: number, high: number): number => Math.max(low, Math.min(high, value));

/** In pixels. */
export function markerRadius({ spacing }: Dots, view: View): number {
  return clamp(2, 0.2 * spacing * view.scale, 5.5);
}
