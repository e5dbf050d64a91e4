// Detours among barriers that may move. A link is measured at the time of each of its ends, and the longer detour
// counts. A time at which one of the ends is itself covered is passed over, and if both are the link is closed.
import type { Barriers } from "../../geometry/barriers.js";
import { BLOCKED, locate } from "../../geometry/locate.js";
import { pickPoints } from "../../geometry/surface.js";
import { Timeline, type Obstacles } from "../../geometry/timeline.js";
import type { Run } from "../../kernels/run.js";
import { PathFinder } from "../paths/finder.js";
import type { Places } from "./places.js";
import type { TimedQueries } from "./series.js";

/** Some of the places, among the barriers of one epoch. `numberOf` has each one's number in the finder. */
interface Scene {
  barriers: Barriers;
  finder: PathFinder;
  numberOf: Int32Array;
  basins: Int32Array;
}

export class TimedDetours {
  private readonly siteEpochs: Int32Array;
  /** By epoch: a scene of all the places, which serves every call. */
  private readonly wholeScenes: (Scene | undefined)[] = [];

  constructor(
    private readonly obstacles: NonNullable<Obstacles>,
    private readonly places: Places,
    times: Float64Array,
  ) {
    this.siteEpochs = this.epochsOf(times);
  }

  /** As `PathFinder.detours`. */
  async fromQueries(
    run: Run,
    { viewpoints, times }: Pick<TimedQueries, "viewpoints" | "times">,
    members: Int32Array,
    m: number,
    limits: Float64Array,
  ): Promise<Float64Array> {
    const { placeOf } = this.places;
    const epochs = this.epochsOf(times);
    const goals = members.map((site) => (site < 0 ? -1 : placeOf[site]));
    const epochsOfLink = (at: number, end: number): number =>
      end ? this.siteEpochs[members[at]] : epochs[Math.floor(at / m)];
    return this.atBothTimes(run, members, epochsOfLink, [goals], async (scene, links) => {
      const { queries, slots, width, wanted, most } = packLinks(links, m, goals, limits, scene);
      const points = pickPoints(viewpoints, queries);
      const basins = await locate(run, scene.barriers, points);
      const found = await scene.finder.detours(run, { viewpoints: points, basins }, wanted, width, most);
      return (k) => {
        const slot = slots[k];
        if (basins[Math.floor(slot / width)] === BLOCKED || scene.basins[wanted[slot]] === BLOCKED)
          return NaN;
        return found[slot] <= limits[links[k]] ? found[slot] : Infinity;
      };
    });
  }

  /** As `PathFinder.siteDetours`. */
  betweenSites(run: Run, pairs: Int32Array, limits: Float64Array): Promise<Float64Array> {
    const sites = [0, 1].map((end) => new Int32Array(limits.length).map((_, k) => pairs[2 * k + end]));
    const ends = sites.map((some) => some.map((site) => this.places.placeOf[site]));
    const epochsOfLink = (k: number, end: number): number => this.siteEpochs[sites[end][k]];
    return this.atBothTimes(
      run,
      sites[0],
      epochsOfLink,
      ends,
      async ({ finder, numberOf, basins }, links) => {
        const own = new Int32Array(2 * links.length).map((_, at) => numberOf[ends[at & 1][links[at >> 1]]]);
        const most = new Float64Array(links.length).map((_, k) => limits[links[k]]);
        const found = await finder.siteDetours(run, own, most);
        return (k) => (basins[own[2 * k]] === BLOCKED || basins[own[2 * k + 1]] === BLOCKED ? NaN : found[k]);
      },
    );
  }

  private epochsOf(times: Float64Array): Int32Array {
    return this.obstacles instanceof Timeline ? this.obstacles.epochsOf(times) : new Int32Array(times.length);
  }

  /**
   * There is a link for each of `members` that is not −1. `measure` gives the detour of the kth link of an epoch, or NaN
   * if an end is covered then. `ends` has the places that it needs of each link.
   */
  private async atBothTimes(
    run: Run,
    members: Int32Array,
    epochOf: (link: number, end: number) => number,
    ends: Int32Array[],
    measure: (scene: Scene, links: number[]) => Promise<(k: number) => number>,
  ): Promise<Float64Array> {
    const byEpoch: (number[] | undefined)[] = [];
    const detours = new Float64Array(members.length);
    await run.forRanges(members.length, 2 ** 16, (start, end) => {
      for (let link = start; link < end; link++) {
        if (members[link] < 0) continue;
        detours[link] = -1;
        const first = epochOf(link, 0);
        const second = epochOf(link, 1);
        (byEpoch[first] ??= []).push(link);
        if (second !== first) (byEpoch[second] ??= []).push(link);
      }
    });
    for (const [epoch, links] of byEpoch.entries()) {
      if (!links) continue;
      const scene = await this.sceneOf(run, epoch, links, ends);
      const detourOf = scene ? await measure(scene, links) : () => 0;
      for (let k = 0; k < links.length; k++) {
        const detour = detourOf(k);
        if (detour > detours[links[k]]) detours[links[k]] = detour;
      }
    }
    return detours.map((detour) => (detour < 0 ? Infinity : detour));
  }

  private async sceneOf(
    run: Run,
    epoch: number,
    links: number[],
    ends: Int32Array[],
  ): Promise<Scene | undefined> {
    const { obstacles, places } = this;
    const all = (): Int32Array => places.firstSites.map((_, place) => place);
    const moves = obstacles instanceof Timeline;
    const barriers = moves ? await obstacles.barriersIn(run, epoch) : obstacles;
    if (!barriers) return undefined;
    // A scene costs a pass over the mesh, so a smaller one is worth making for each call only if places outnumber vertices.
    if (!moves || places.firstSites.length <= barriers.chainOf.length)
      return (this.wholeScenes[epoch] ??= await sceneAmong(run, barriers, places, all()));
    const isNeeded = new Uint8Array(places.firstSites.length);
    for (const end of ends) for (const link of links) isNeeded[end[link]] = 1;
    return sceneAmong(
      run,
      barriers,
      places,
      all().filter((place) => isNeeded[place]),
    );
  }
}

async function sceneAmong(run: Run, barriers: Barriers, places: Places, some: Int32Array): Promise<Scene> {
  const points = pickPoints(places.points, some);
  const basins = await locate(run, barriers, points);
  const rows = some.map((_, k) => k);
  const numberOf = new Int32Array(places.firstSites.length);
  some.forEach((place, k) => (numberOf[place] = k));
  const finder = await PathFinder.of(run, barriers, { points, viewpoints: points, rows, basins }, rows);
  return { barriers, finder, numberOf, basins };
}

/** The links as rows of `width` goals for the `queries` that have any. A query's links to one place share a slot. */
function packLinks(
  links: number[],
  m: number,
  goals: Int32Array,
  limits: Float64Array,
  { numberOf, basins }: Scene,
): { queries: number[]; slots: Int32Array; width: number; wanted: Int32Array; most: Float64Array } {
  const queries: number[] = [];
  const [rowOf, columnOf] = [0, 1].map(() => new Int32Array(basins.length).fill(-1));
  const [rows, slots] = [0, 1].map(() => new Int32Array(links.length));
  let [size, width] = [0, 1];
  for (let k = 0; k < links.length; k++) {
    const query = Math.floor(links[k] / m);
    if (query !== queries[queries.length - 1]) {
      queries.push(query);
      size = 0;
    }
    const goal = numberOf[goals[links[k]]];
    rows[k] = queries.length - 1;
    if (rowOf[goal] !== rows[k]) {
      rowOf[goal] = rows[k];
      columnOf[goal] = size++;
      width = Math.max(width, size);
    }
    slots[k] = columnOf[goal];
  }
  const wanted = new Int32Array(queries.length * width).fill(-1);
  const most = new Float64Array(wanted.length);
  for (let k = 0; k < links.length; k++) {
    const slot = (slots[k] += rows[k] * width);
    wanted[slot] = numberOf[goals[links[k]]];
    most[slot] = Math.max(most[slot], limits[links[k]]);
  }
  return { queries, slots, width, wanted, most };
}
