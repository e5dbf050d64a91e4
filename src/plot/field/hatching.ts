// Hatching, which takes the place of colour where a prediction does not rest on observations.
import type { Column, Status } from "../../model/types.js";
import { median } from "../text/numbers.js";

/** The kinds of hatching. An array of them has one for each site, and 0 for a site that is coloured. */
export const EXTRAPOLATED = 1;
export const UNREACHABLE = 2;
export type HatchKind = typeof EXTRAPOLATED | typeof UNREACHABLE;

export const HATCH_LABELS: Record<HatchKind, string> = {
  [EXTRAPOLATED]: "far from the data",
  [UNREACHABLE]: "no path to any observation",
};

/** By default, a target is hatched if the observations explain less than this share of the field's variance there. */
export const DEFAULT_HATCH_BELOW = 0.25;

/** The parts of `Predictions` that say how well observations support each one. */
export interface Support {
  status?: ArrayLike<Status>;
  explained?: ArrayLike<number>;
  remote?: readonly number[];
  mean?: ArrayLike<number>;
  sd?: ArrayLike<number>;
  distanceToData?: ArrayLike<number>;
}

/** As multiples of the targets' median distance to the data, and of the spread of the response. */
const OUTLYING = { distance: 3, sd: 1.5 };

/**
 * The targets that are unusually far from the data, and less certain than a guess from the response's spread alone.
 * `explained` misses these when a model with a very long range has a sill far above the variance of the data.
 */
export function outlyingTargets({ mean, sd, distanceToData: distance }: Support): number[] {
  if (!mean || !sd || !distance) return [];
  const rows: number[] = [];
  for (let row = 0; row < mean.length; row++)
    if (Number.isFinite(distance[row] + mean[row] + sd[row])) rows.push(row);
  const typicalDistance = median(new Float64Array(rows.map((row) => distance[row])));
  // The spread comes from the nearer half of the targets, so that it is known without the observations.
  const near = rows.filter((row) => distance[row] <= typicalDistance);
  const average = (of: (row: number) => number): number =>
    near.reduce((sum, row) => sum + of(row), 0) / near.length;
  const center = average((row) => mean[row]);
  const spread = Math.sqrt(average((row) => (mean[row] - center) ** 2 + sd[row] ** 2));
  return rows.filter(
    (row) => distance[row] > OUTLYING.distance * typicalDistance && sd[row] > OUTLYING.sd * spread,
  );
}

export function hatchingOf(count: number, support: Support, hatchBelow = DEFAULT_HATCH_BELOW): Uint8Array {
  const { status, explained, remote = [] } = support;
  const hatching = new Uint8Array(count);
  if (hatchBelow > 0)
    for (const row of [...remote, ...outlyingTargets(support)]) hatching[row] = EXTRAPOLATED;
  for (let row = 0; row < count; row++) {
    if (status?.[row] === "unreachable") hatching[row] = UNREACHABLE;
    else if (explained && hatchBelow > 0 && explained[row] < hatchBelow) hatching[row] = EXTRAPOLATED;
  }
  return hatching;
}

export function hatchKindsIn(hatching: Uint8Array | undefined): HatchKind[] {
  return ([EXTRAPOLATED, UNREACHABLE] as const).filter((kind) => hatching?.includes(kind));
}

/** A copy of the values, with NaN at the hatched sites. */
export function withoutHatched(values: Column, hatching?: Uint8Array): Float64Array {
  const shown = new Float64Array(values.length);
  for (let row = 0; row < shown.length; row++) shown[row] = hatching?.[row] ? NaN : (values[row] ?? NaN);
  return shown;
}

/** In CSS pixels, along a row. */
export const HATCH_SPACING = 6;

/**
 * SVG path data for the hatching: rising diagonals over both kinds, and falling ones too where sites are unreachable.
 * `rows` has the site that each pixel shows, at `ratio` pixels to a CSS pixel.
 */
export function hatchPath(rows: Int32Array, width: number, hatching: Uint8Array, ratio = 1): string {
  const height = rows.length / width;
  const css = (pixels: number): number => Math.round((10 * pixels) / ratio) / 10;
  let data = "";
  for (const [slope, leastKind] of [
    [-1, EXTRAPOLATED],
    [1, UNREACHABLE],
  ]) {
    for (let offset = -height; offset < width + height; offset += HATCH_SPACING * ratio) {
      let start = -1;
      for (let y = 0; y <= height; y++) {
        const x = offset + slope * y;
        const isHatched = y < height && x >= 0 && x < width && hatching[rows[y * width + x]] >= leastKind;
        if (isHatched && start < 0) start = y;
        if (isHatched || start < 0) continue;
        const [left, length] = [offset + slope * start + Number(slope < 0), y - start];
        data += `M${css(left)} ${css(start)}l${css(slope * length)} ${css(length)}`;
        start = -1;
      }
    }
  }
  return data;
}

/** Path data for a sample of the hatching, 18 by 12 pixels, in a key. */
export function hatchSamplePath(kind: HatchKind): string {
  const pixels = new Int32Array(18 * 12);
  return hatchPath(pixels, 18, Uint8Array.of(kind));
}

/** Path data for the hatching of one round marker. */
export function markerHatchPath(kind: number, x: number, y: number, radius: number): string {
  const [half, whole] = [0.7, 1.4].map((share) => Math.round(10 * share * radius) / 10);
  const rising = `M${x} ${y}m${-half} ${half}l${whole} ${-whole}`;
  return kind === UNREACHABLE ? `${rising}M${x} ${y}m${-half} ${-half}l${whole} ${whole}` : rising;
}
