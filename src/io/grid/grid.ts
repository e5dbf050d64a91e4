// Regular grids over the extent of some sites.
import { InputError } from "../../errors.js";
import { EARTH_RADIUS, wrapLongitude } from "../../geometry/surface.js";
import type { Column, Sites } from "../../model/types.js";
import { rangeOf } from "../../numerics/arrays.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { Extent, Grid } from "../types.js";

const KM_PER_DEGREE = (EARTH_RADIUS * Math.PI) / 180;
/** Sites that leave no wider gap in longitude go all the way round. */
const MAX_GAP_DEGREES = 10;
/** Round a pole, so do sites that leave a wider one: land, such as Greenland, keeps them out of a whole sector. */
const [MAX_POLAR_GAP_DEGREES, POLAR_LATITUDE] = [120, 60];
/** The step that is advised for a grid past the limit gives about this many cells. */
const ADVISED_CELLS = 1e6;

export function axesOf(sites: Sites): [Column, Column] {
  return "lon" in sites ? [sites.lon, sites.lat] : [sites.x, sites.y];
}

/** The shortest arc that holds the longitudes: it lies opposite their widest gap. */
function arcOf(longitudes: Float64Array): [number, number] {
  const [west, east] = rangeOf(longitudes);
  if (east - west <= 180) return [west, east];
  const sorted = longitudes.map(wrapLongitude).sort();
  let [from, to] = [sorted[0], sorted[sorted.length - 1]];
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] - sorted[i - 1] > 360 - (to - from)) [from, to] = [sorted[i], sorted[i - 1] + 360];
  }
  if (360 - (to - from) <= MAX_GAP_DEGREES) return [-180, 180];
  return to - from < east - west - 1e-9 ? [from, to] : [west, east];
}

function completePairs(xs: Column, ys: Column, values: Column = xs): Float64Array[] {
  const pairs = [new Float64Array(xs.length), new Float64Array(xs.length)];
  let count = 0;
  for (let i = 0; i < xs.length; i++) {
    const x = (pairs[0][count] = xs[i] ?? NaN);
    const y = (pairs[1][count] = ys[i] ?? NaN);
    if (Number.isFinite(x + y) && !Number.isNaN(values[i] ?? NaN)) count++;
  }
  return pairs.map((axis) => axis.subarray(0, count));
}

/** The smallest box round the sites that have both coordinates, and a value if they are observations. */
export function boundingBox(sites: Sites & { value?: Column }): Extent {
  const [xs, ys] = axesOf(sites);
  const [x, y] = completePairs(xs, ys, sites.value);
  if (x.length === 0)
    throw new InputError(`No row has both coordinates${sites.value ? " and a value" : ""}.`);
  const [west, east] = "lon" in sites ? arcOf(x) : rangeOf(x);
  const [south, north] = rangeOf(y);
  return { surface: "lon" in sites ? "sphere" : "plane", west, south, east, north };
}

/** The box, or the whole circle of longitudes if it goes most of the way round a pole. */
export function closedRoundPole(box: Extent): Extent {
  const { surface, west, south, east, north } = box;
  const isPolar = (south > 0 && north >= POLAR_LATITUDE) || (north < 0 && south <= -POLAR_LATITUDE);
  const gap = 360 - (east - west);
  return surface === "sphere" && isPolar && gap > 0 && gap <= MAX_POLAR_GAP_DEGREES
    ? { ...box, west: -180, east: 180 }
    : box;
}

/** The extent to map: the sites' bounding box, which goes all the way round if they surround a pole. */
export function extentOf(sites: Sites & { value?: Column }): Extent {
  return closedRoundPole(boundingBox(sites));
}

/** The least of 1, 2 and 5 times a power of ten that is not below the size. */
function roundedUp(size: number): number {
  const power = Math.floor(Math.log10(size));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((round) => round >= size) ?? size;
}

/** Cells of one size, centred on a range and just covering it. */
function cover(low: number, high: number, step: number): [low: number, high: number, count: number] {
  const count = Math.floor((high - low) / step + 1e-9) + 1;
  return [(low + high - count * step) / 2, (low + high + count * step) / 2, count];
}

/** Cells that fill a range exactly, as near to the step as can be. */
function fill(low: number, high: number, step: number): [low: number, high: number, count: number] {
  return [low, high, Math.max(1, Math.round((high - low) / step))];
}

/**
 * Square cells that cover the extent. On the sphere the grid is regular in longitude and latitude, and a step in
 * kilometres holds at its middle latitude.
 */
export function makeGrid(extent: Extent, step: number | { degrees: number }): Grid {
  const { surface } = extent;
  if (surface !== "plane" && surface !== "sphere")
    throw new InputError('An extent needs a surface: "plane", or "sphere" for degrees.');
  const size = typeof step === "number" ? step : step?.degrees;
  if (!(size > 0 && size < Infinity)) throw new InputError(`The grid step is ${size}, and must be above 0.`);
  if (!(extent.west <= extent.east && extent.south <= extent.north)) {
    throw new InputError("An extent must have west before east, and south before north.");
  }
  if (surface === "plane" && typeof step !== "number") {
    throw new InputError("A grid step in degrees needs longitude and latitude, and these sites are planar.");
  }
  if (surface === "sphere" && Math.max(-extent.south, extent.north) > 90) {
    throw new InputError("Latitudes must lie from −90 to 90. Are longitude and latitude swapped?");
  }
  const inKilometres = surface === "sphere" && typeof step === "number";
  const down = inKilometres ? size / KM_PER_DEGREE : size;
  const across = inKilometres ? down / Math.cos(((extent.south + extent.north) * Math.PI) / 360) : size;
  let [west, east, columns] = cover(extent.west, extent.east, across);
  let [south, north, rows] = cover(extent.south, extent.north, down);
  if (surface === "sphere") {
    if (east - west > 360) [west, east, columns] = fill(extent.west, extent.west + 360, across);
    // No cell may pass a pole.
    const shift = Math.max(0, -90 - south) - Math.max(0, north - 90);
    [south, north, rows] = north - south > 180 ? fill(-90, 90, down) : [south + shift, north + shift, rows];
  }
  const unit = inKilometres ? "kilometres" : surface === "sphere" ? "degrees" : "the unit of the coordinates";
  if (columns * rows > LIMITS.gridCells) {
    const factor = Math.max(
      Math.sqrt(columns) * Math.sqrt(rows / ADVISED_CELLS),
      Math.max(columns, rows) / ADVISED_CELLS,
    );
    const advice = `The step is in ${unit}. One of ${roundedUp(size * factor)} gives at most about a million cells.`;
    checkLimit("The grid", columns * rows, LIMITS.gridCells, "cells", advice);
  }
  return { surface, west, south, east, north, columns, rows };
}

/** The centres of `count` cells along a range, rounded far below the step so that 0.3 is written as 0.3. */
function centre(from: number, to: number, count: number, i: number): number {
  const step = (to - from) / count;
  const decimals = Math.min(100, Math.max(0, Math.ceil(9 - Math.log10(Math.abs(step)))));
  return Number((from + (i + 0.5) * step).toFixed(decimals)) + 0;
}

/** The centres of the columns from west to east, and of the rows from north to south. */
export function cellCentres({ west, south, east, north, columns, rows }: Grid): [Float64Array, Float64Array] {
  return [
    Float64Array.from({ length: columns }, (_, column) => centre(west, east, columns, column)),
    Float64Array.from({ length: rows }, (_, row) => centre(north, south, rows, row)),
  ];
}

/** The centres of the cells in the rows from `firstRow` up to `endRow`; by default all. */
export function gridSites(grid: Grid, firstRow = 0, endRow = grid.rows): Sites {
  const { west, south, east, north, columns, rows } = grid;
  const count = Math.min(endRow, rows) - firstRow;
  const across = Float64Array.from({ length: columns }, (_, column) => centre(west, east, columns, column));
  const [x, y] = [new Float64Array(count * columns), new Float64Array(count * columns)];
  for (let row = 0; row < count; row++) {
    x.set(across, row * columns);
    y.fill(centre(north, south, rows, firstRow + row), row * columns, (row + 1) * columns);
  }
  return grid.surface === "sphere" ? { lon: x, lat: y } : { x, y };
}
