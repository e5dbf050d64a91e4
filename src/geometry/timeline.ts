// Barriers that come and go. An epoch is all the time during which one set of features holds.
import type { Run } from "../kernels/run.js";
import { prepareBarriers, type Barriers } from "./barriers.js";
import { BLOCKED, locate } from "./locate.js";
import { outlineAt, type Outline } from "./outline.js";
import { pickPoints, pickValues, type Surface } from "./surface.js";

export class Timeline {
  /** The finite starts and ends, sorted. They cut time into instants, and the open intervals between those. */
  private readonly bounds: Float64Array;
  private readonly periods: [start: number, end: number][];
  private readonly epochOfPiece = new Map<number, number>();
  private readonly epochOfKey = new Map<string, number>();
  private readonly epochs: { time: number; barriers?: Barriers | null }[] = [];

  /** `outline` must have periods. `permanent` is its features that have none, prepared. */
  constructor(
    readonly surface: Surface,
    private readonly outline: Outline,
    readonly permanent: Barriers | undefined,
  ) {
    const { periods = new Float64Array() } = outline;
    const distinct = new Map<string, [number, number]>();
    for (let at = 0; at < periods.length; at += 2)
      distinct.set(`${periods[at]} ${periods[at + 1]}`, [periods[at], periods[at + 1]]);
    distinct.delete("-Infinity Infinity");
    this.periods = [...distinct.values()];
    this.bounds = Float64Array.from(new Set(periods.filter(Number.isFinite))).sort();
  }

  /** The epoch of each time. */
  epochsOf(times: Float64Array): Int32Array {
    const epochs = new Int32Array(times.length);
    for (let i = 0; i < times.length; i++) epochs[i] = this.epochOf(times[i]);
    return epochs;
  }

  /** All the barriers of an epoch. They are prepared at first use, and kept. */
  async barriersIn(run: Run, number: number): Promise<Barriers | undefined> {
    const epoch = this.epochs[number];
    if (epoch.barriers === undefined)
      epoch.barriers =
        (await prepareBarriers(run, this.surface, outlineAt(this.outline, epoch.time))) ?? null;
    return epoch.barriers ?? undefined;
  }

  private epochOf(time: number): number {
    const { bounds } = this;
    let low = 0;
    for (let high = bounds.length; low < high;) {
      const middle = (low + high) >> 1;
      if (bounds[middle] < time) low = middle + 1;
      else high = middle;
    }
    const piece = 2 * low + Number(bounds[low] === time);
    let epoch = this.epochOfPiece.get(piece);
    if (epoch !== undefined) return epoch;
    const key = this.periods.flatMap(([start, end], k) => (start <= time && time <= end ? k : [])).join();
    epoch =
      this.epochOfKey.get(key) ??
      this.epochs.push({ time, barriers: key ? undefined : (this.permanent ?? null) }) - 1;
    this.epochOfKey.set(key, epoch);
    this.epochOfPiece.set(piece, epoch);
    return epoch;
  }
}

/** What blocks: barriers that always hold, or a timeline. */
export type Obstacles = Barriers | Timeline | undefined;

export const permanentOf = (obstacles: Obstacles): Barriers | undefined =>
  obstacles instanceof Timeline ? obstacles.permanent : obstacles;

export async function prepareObstacles(run: Run, surface: Surface, outline: Outline): Promise<Obstacles> {
  const permanent = await prepareBarriers(run, surface, outlineAt(outline));
  return outline.periods ? new Timeline(surface, outline, permanent) : permanent;
}

/** Calls `work` with each set of barriers that holds at the time of one of `items`, and with the items of that time. */
export async function forEachEpoch(
  run: Run,
  obstacles: Obstacles,
  times: Float64Array | undefined,
  items: Int32Array,
  work: (barriers: Barriers, items: Int32Array) => Promise<void>,
): Promise<void> {
  if (!(obstacles instanceof Timeline && times)) {
    const barriers = permanentOf(obstacles);
    return barriers && work(barriers, items);
  }
  const groups: (number[] | undefined)[] = [];
  obstacles.epochsOf(pickValues(times, items)).forEach((epoch, k) => (groups[epoch] ??= []).push(items[k]));
  for (const [epoch, group] of groups.entries()) {
    const barriers = group && (await obstacles.barriersIn(run, epoch));
    if (barriers) await work(barriers, new Int32Array(group));
  }
}

/** Each point's basin among the permanent barriers; or BLOCKED, if any barrier covers it at its time. */
export async function locateInTime(
  run: Run,
  obstacles: Obstacles,
  points: Float64Array,
  times: Float64Array | undefined,
): Promise<Int32Array> {
  const basins = await locate(run, permanentOf(obstacles), points);
  if (!(obstacles instanceof Timeline)) return basins;
  const open = basins.map((_, i) => i).filter((i) => basins[i] !== BLOCKED);
  await forEachEpoch(run, obstacles, times, open, async (barriers, some) => {
    const found = await locate(run, barriers, pickPoints(points, some));
    for (let k = 0; k < some.length; k++) if (found[k] === BLOCKED) basins[some[k]] = BLOCKED;
  });
  return basins;
}
