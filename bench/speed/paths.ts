// Neighbours by shortest path, for the sites and then the targets, against the same queries with no barrier.
import { existsSync, readFileSync } from "node:fs";
import { prepareBarriers, type Barriers } from "../../src/geometry/barriers.js";
import { BLOCKED } from "../../src/geometry/locate.js";
import { outlineOf } from "../../src/geometry/outline.js";
import { distance, embedAll, type Surface } from "../../src/geometry/surface.js";
import { maxminWithSpacings } from "../../src/graph/order.js";
import { PathFinder, type NearestByPath } from "../../src/graph/paths/finder.js";
import { sortAndLocate, subset, type LocatedSites } from "../../src/graph/placement.js";
import { TARGET_RANK } from "../../src/graph/search.js";
import { buildTree } from "../../src/graph/tree.js";
import type { Sites } from "../../src/index.js";
import { axesOf } from "../../src/io/grid/grid.js";
import {
  extentOf,
  gridSites,
  makeGrid,
  naturalEarth,
  readTable,
  toObservations,
} from "../../src/io/index.js";
import { Run } from "../../src/kernels/run.js";
import { dataCsv, dataJson } from "../../test/support/data.js";
import { duration, type Row } from "../measure.js";
import { LEVITUS } from "../studies.js";

export interface PathJob {
  sites: Sites;
  targets: Sites;
  layers: { barriers?: unknown; domain?: unknown };
  /** The number of nearest neighbours of a site, and of a target. */
  m: [number, number];
}

/** Targets are searched for in batches of this many. */
const BATCH = 65_536;
/** The sizes of the sets from coarser prefixes of the ordering, and how far those reach, against the first set. */
const COARSE = { sites: [6], targets: [10, 6], reach: 5 };

const lonLat = ({ lon, lat }: Record<string, number[]>): Sites => ({ lon, lat });
const planar = ({ x, y }: Record<string, number[]>): Sites => ({ x, y });
const coast = async (): Promise<PathJob["layers"]> => ({ barriers: (await naturalEarth()).geojson });

function arctic(pick: typeof lonLat, land: string): PathJob {
  const [data, gaps] = [dataCsv("arctic/observations.csv"), dataCsv("arctic/gaps.csv")];
  const both = Object.keys(gaps).map((name) => [
    name,
    [...gaps[name], ...data[name].filter((_, i) => i % 5 === 0)],
  ]);
  return {
    sites: pick(data),
    targets: pick(Object.fromEntries(both)),
    layers: { barriers: dataJson(land) },
    m: [12, 14],
  };
}

function gridded(
  sites: Sites,
  layers: PathJob["layers"],
  step: number | { degrees: number },
  m: PathJob["m"],
): PathJob {
  return { sites, layers, m, targets: gridSites(makeGrid(extentOf(sites), step)) };
}

export const PATH_JOBS: Record<string, () => PathJob | undefined | Promise<PathJob | undefined>> = {
  "Arctic, planar": () => arctic(planar, "arctic/land.geojson"),
  "Arctic, on the sphere": () => arctic(lonLat, "arctic/land-lonlat.geojson"),
  "Chesapeake Bay to a 500 m grid": () => {
    const layers = { domain: dataJson("chesapeake/water-lonlat.geojson") };
    return gridded(lonLat(dataCsv("chesapeake/observations.csv")), layers, 0.5, [30, 30]);
  },
  "Arctic with the built-in coast to a 5 km grid": async () =>
    gridded(lonLat(dataCsv("arctic/raw-lonlat.csv")), await coast(), 5, [12, 14]),
  "Levitus with the built-in coast to a 1° grid": async () => {
    if (!existsSync(LEVITUS)) return undefined;
    const table = await readTable({ name: "levitus.nc", bytes: readFileSync(LEVITUS) });
    return gridded(toObservations(table, { value: "SALT" }), await coast(), { degrees: 1 }, [12, 14]);
  },
  Horseshoe: () => {
    const { x, y } = dataCsv("horseshoe/observations.csv");
    const some = (values: number[]): number[] => values.filter((_, i) => i % 8 === 0);
    const layers = { domain: dataJson("horseshoe/domain.geojson") };
    return { sites: { x: some(x), y: some(y) }, targets: { x, y }, layers, m: [24, 30] };
  },
};

async function inWater(
  run: Run,
  barriers: Barriers | undefined,
  surface: Surface,
  given: Sites,
): Promise<LocatedSites> {
  const [x, y] = axesOf(given) as number[][];
  const all = await sortAndLocate(run, barriers, embedAll(surface, x, y));
  return subset(
    run,
    all,
    all.basins.map((_, i) => i).filter((i) => all.basins[i] !== BLOCKED),
  );
}

/** Each hidden member with the one before it, and half the lesser of their detours. */
function hiddenPairs(
  { members, detours = new Float64Array() }: NearestByPath,
  m: number,
): [Int32Array, Float64Array] {
  const [pairs, limits]: number[][] = [[], []];
  for (let start = 0; start < detours.length; start += m) {
    for (let k = start, last = -1; k < start + m; k++) {
      if (detours[k] === 0) continue;
      if (last >= 0) {
        pairs.push(members[last], members[k]);
        limits.push(Math.min(detours[last], detours[k]) / 2);
      }
      last = k;
    }
  }
  return [new Int32Array(pairs), new Float64Array(limits)];
}

/** The length of each set's last path. */
function radiiOf(
  { members, detours }: NearestByPath,
  m: number,
  from: Float64Array,
  to: Float64Array,
): Float64Array {
  const radii = new Float64Array(members.length / m);
  for (let i = 0, last = m - 1; i < radii.length; i++, last += m)
    radii[i] = members[last] < 0 ? 0 : distance(from, i, to, members[last]) + (detours?.[last] ?? 0);
  return radii;
}

/** The processor seconds, on one thread and from cold, of the queries of the sites and of the targets. */
export function pathSeconds({ layers, m, ...job }: PathJob, isBlocked: boolean): Promise<number[]> {
  const surface = "lon" in job.sites ? "sphere" : "plane";
  return Run.of({ threads: 1 }, async (run) => {
    const barriers = await prepareBarriers(run, surface, outlineOf(surface, layers));
    const sites = await inWater(run, barriers, surface, job.sites);
    const targets = await inWater(run, barriers, surface, job.targets);
    const { order } = await maxminWithSpacings(run, buildTree(sites.viewpoints, sites.rows));
    const rank = new Int32Array(order.length);
    order.forEach((site, k) => (rank[site] = k));

    const seconds = [0, 0];
    const timed = async <T>(part: number, work: () => Promise<T>): Promise<T> => {
      const before = process.cpuUsage();
      const result = await work();
      const { user, system } = process.cpuUsage(before);
      seconds[part] += (user + system) / 1e6;
      return result;
    };
    const finder = await timed(0, () => PathFinder.of(run, isBlocked ? barriers : undefined, sites, rank));
    const search = async (part: number, viewpoints: Float64Array, basins: Int32Array, limits: Int32Array) => {
      let maxLengths: Float64Array | undefined;
      for (const count of [m[part], ...(part ? COARSE.targets : COARSE.sites)]) {
        const found = await timed(part, () =>
          finder.nearest(run, { viewpoints, basins, rankLimits: limits, maxLengths }, count),
        );
        const pairs = hiddenPairs(found, count);
        await timed(part, () => finder.siteDetours(run, ...pairs));
        maxLengths ??= radiiOf(found, count, viewpoints, sites.viewpoints).map(
          (radius) => COARSE.reach * radius,
        );
        limits = limits.map((limit) => 4 ** Math.floor(Math.log2(Math.min(limit, rank.length) / 2) / 2));
      }
    };
    await search(0, sites.viewpoints, sites.basins, rank);
    for (let start = 0; start < targets.basins.length; start += BATCH) {
      const basins = targets.basins.subarray(start, start + BATCH);
      await search(
        1,
        targets.viewpoints.subarray(3 * start, 3 * (start + BATCH)),
        basins,
        basins.map(() => TARGET_RANK),
      );
    }
    return seconds;
  });
}

export async function pathRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, load] of Object.entries(PATH_JOBS)) {
    const row = { work: `Neighbours by path: ${name}`, against: "the same queries with no barrier" };
    const job = await load();
    if (!job) {
      rows.push({ ...row, missing: "levitus_climatology.cdf is missing (BORA_GP_LEVITUS)" });
      continue;
    }
    const [sites, targets] = await pathSeconds(job, true);
    const open = (await pathSeconds(job, false)).reduce((a, b) => a + b);
    rows.push({
      ...row,
      ours: `${duration(sites)} for sites, ${duration(targets)} for targets`,
      theirs: duration(open),
      ratio: (sites + targets) / open,
    });
  }
  return rows;
}
