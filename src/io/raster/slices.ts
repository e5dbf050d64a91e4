// Sampling a band that changes with time: each site takes the slice that is nearest to its own time.
import { InputError } from "../../errors.js";
import type { Times } from "../../model/input/times.js";
import { isBeyond, sortedTimes } from "../time/times.js";
import { sampleBand } from "./sample.js";
import type { RasterSource } from "./source.js";

/** The later slice wins a tie. NaN at a site that has no time, or one a step or more beyond the slices. */
export async function sampleOverTime(
  raster: RasterSource,
  { band, slices }: { band: number; slices: Times },
  [xs, ys]: Float64Array[],
  times: Times,
): Promise<Float64Array> {
  if (slices.kind !== times.kind)
    throw new InputError(
      `The times of ${raster.name} are ${slices.kind}s, and those of the sites are ${times.kind}s.`,
    );
  const known = sortedTimes(slices.values);
  const positions = new Map(Array.from(slices.values, (time, position) => [time, position]));
  const stepOf = new Map<number, number | undefined>();
  let nearest = 0;
  for (const time of sortedTimes(times.values)) {
    while (time >= (known[nearest] + known[nearest + 1]) / 2) nearest++;
    if (!isBeyond(known, time)) stepOf.set(time, positions.get(known[nearest]));
  }
  const rowsAt = new Map<number, number[]>();
  times.values.forEach((time, row) => {
    const step = stepOf.get(time);
    if (step !== undefined && !rowsAt.get(step)?.push(row)) rowsAt.set(step, [row]);
  });

  const values = xs.map(() => NaN);
  for (const [step, rows] of rowsAt) {
    const slice: RasterSource = { ...raster, read: (one, block) => raster.read(one, block, step) };
    const [x, y] = [xs, ys].map((axis) => Float64Array.from(rows, (row) => axis[row]));
    (await sampleBand(slice, band, x, y)).forEach((value, i) => (values[rows[i]] = value));
  }
  return values;
}
