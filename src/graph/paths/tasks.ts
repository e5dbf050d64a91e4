// The parts of the path search that threads share. Every array is in the arena.
import { addressesOf, addressOf, NO_ADDRESS, type Address } from "../../kernels/address.js";
import type {
  UseCornersArguments,
  UseEdgesArguments,
  UseMeshArguments,
  UsePlacesArguments,
  UseSitesArguments,
} from "../../kernels/generated/bindings.js";
import type { Kernels } from "../../kernels/instance.js";
import type { Run } from "../../kernels/run.js";
import { now, type Task } from "../../kernels/task.js";
import type { RankedMeshSites } from "./mesh-sites.js";

export interface PathQueries {
  viewpoints: Float64Array;
  basins: Int32Array;
  /** Each query takes only sites of rank below its limit, which is at most TARGET_RANK. */
  rankLimits: Int32Array;
  /** The longest path that each query accepts. By default there is no limit. */
  maxLengths?: Float64Array;
  /** For a search in space and time. */
  times?: Float64Array;
}

export const LINES_PER_CHUNK = 256;
const SEARCHES_PER_CHUNK = 32;
/** A rough time for one search, in milliseconds. */
const SEARCH_COST = 0.03;
const PAUSE_INTERVAL_MS = 2;
/** How many corners and cones a search has room for at first. */
const FIRST_ROOM = 2 ** 15;

export interface NearestSets {
  queries: PathQueries;
  m: number;
  members: Int32Array;
  /** −1 for a query that sees all its members, and otherwise the distance to the last. */
  radii: Float64Array;
}

/** `edges` is left out when nothing blocks. */
export const nearestInLineTask: Task<NearestSets & { edges?: UseEdgesArguments; sites: UseSitesArguments }> =
  {
    name: "nearest-in-line",
    start(
      { edges, sites, queries: { viewpoints, basins, rankLimits, maxLengths }, m, members, radii },
      kernels,
    ) {
      return (chunk) => {
        if (edges) kernels.useEdges(edges);
        kernels.useSites(sites);
        kernels.nearestInLine({
          hasBarriers: edges !== undefined,
          points: addressOf(viewpoints),
          basins: addressOf(basins),
          rankLimits: addressOf(rankLimits),
          maxLengths: maxLengths ? addressOf(maxLengths) : NO_ADDRESS,
          start: chunk * LINES_PER_CHUNK,
          end: Math.min(basins.length, (chunk + 1) * LINES_PER_CHUNK),
          m,
          sets: addressOf(members),
          radii: addressOf(radii),
        });
      };
    },
  };

/** All that a search of the mesh needs, in the arena. */
export interface MeshArgs extends SharedScene {
  mesh: UseMeshArguments;
  places: UsePlacesArguments;
  cornerArrays: UseCornersArguments;
  lengthUnit: number;
  /** One for each thread. */
  workspaces: Address[];
  corners: number;
  room: number;
}

/** The barriers and the sites, with their arrays in the arena. */
export interface SharedScene {
  edges: UseEdgesArguments;
  sites: UseSitesArguments;
}

/** Puts the mesh in the arena for as long as `run` lasts, with a workspace for each of some threads. */
export function shareMesh(
  run: Run,
  scene: SharedScene,
  placed: RankedMeshSites,
  threads: number,
  room = FIRST_ROOM,
): MeshArgs {
  const { points, origins, twins, cornerOf, corners } = placed.mesh;
  const { leaves, leafStart, boxes, siteOf, triangles, placeStart, lengthUnit } = placed;
  const { rank, earliest, earliestInside, earliestBeyond } = placed;
  const size = { corners: corners.length / 2, room };
  return {
    ...scene,
    ...size,
    mesh: addressesOf(run.shareConstants({ points, origins, twins })),
    cornerArrays: addressesOf(run.shareConstants({ cornerOf, corners })),
    places: {
      leaves,
      ...addressesOf(run.shareConstants({ leafStart, boxes, siteOf, triangles, placeStart })),
      ...addressesOf(run.shareConstants({ rank, earliest, earliestInside, earliestBeyond })),
    },
    lengthUnit,
    workspaces: Array.from({ length: Math.min(run.threads, threads) }, () =>
      addressOf(run.allocate(Uint8Array, run.kernels.pathWorkspaceBytes(size))),
    ),
  };
}

/** Returns what a thread must call before it searches, and after each pause, when another call may have used its kernels. */
export function meshSelector(args: MeshArgs, kernels: Kernels, thread: number): () => void {
  const { corners, room } = args;
  let isNew = true;
  return () => {
    kernels.useEdges(args.edges);
    kernels.useMesh(args.mesh);
    kernels.useCorners(args.cornerArrays);
    kernels.useSites(args.sites);
    kernels.usePlaces(args.places);
    kernels.setLengthUnit(args.lengthUnit);
    kernels.usePathWorkspace({ address: args.workspaces[thread], corners, room, isNew });
    isNew = false;
  };
}

/** What `searchMesh` gives to a task. `done` has 1 for each search that has succeeded. */
type MeshSearches = MeshArgs & { done: Uint8Array };

/** Runs `count` searches. Those that run out of room are repeated with more. */
export async function searchMesh<Args>(
  outer: Run,
  scene: SharedScene,
  placed: RankedMeshSites,
  { task, args, count }: { task: Task<Args & MeshSearches>; args: Args; count: number },
): Promise<void> {
  const done = outer.allocate(Uint8Array, count).fill(0);
  const chunks = Math.ceil(count / SEARCHES_PER_CHUNK);
  for (let room = FIRST_ROOM; done.includes(0); room *= 8) {
    await outer.scope((run) =>
      run.parallel(
        task,
        // Not a spread: V8 would give each result a new hidden class, and compile the task again.
        Object.assign({ done }, args, shareMesh(run, scene, placed, chunks, room)),
        { chunks, cost: SEARCH_COST * count },
      ),
    );
  }
}

/** Runs the kth search, and returns whether it had room. */
type OneSearch<Args> = (args: Args, kernels: Kernels, k: number) => boolean;

/** A task for `searchMesh`. */
export function meshTask<Args>(name: string, search: OneSearch<Args>): Task<Args & MeshSearches> {
  return {
    name,
    start(args, kernels, thread) {
      const select = meshSelector(args, kernels, thread);
      return (chunk) => searchChunk(chunk, args, kernels, select, search);
    },
  };
}

function* searchChunk<Args extends MeshSearches>(
  chunk: number,
  args: Args,
  kernels: Kernels,
  select: () => void,
  search: OneSearch<Args>,
): Generator<void> {
  const { done } = args;
  const end = Math.min(done.length, (chunk + 1) * SEARCHES_PER_CHUNK);
  for (let k = chunk * SEARCHES_PER_CHUNK; k < end;) {
    select();
    const pauseAt = now() + PAUSE_INTERVAL_MS;
    do done[k] ||= Number(search(args, kernels, k));
    while (++k < end && now() < pauseAt);
    yield;
  }
}

interface NearestArgs extends NearestSets {
  /** The queries to search from, and how many sites each can reach. */
  hidden: Int32Array;
  available: Int32Array;
  /** m for each of those queries. */
  detours: Float64Array;
}

export const nearestByPathTask = meshTask<NearestArgs>(
  "nearest-by-path",
  ({ queries, m, members, radii, hidden, available, detours }, kernels, k) => {
    const i = hidden[k];
    return kernels.nearestByPath({
      point: addressOf(queries.viewpoints, 3 * i),
      basin: queries.basins[i],
      limit: queries.rankLimits[i],
      maxLength: queries.maxLengths?.[i] ?? Infinity,
      available: available[k],
      radius: radii[i],
      m,
      members: addressOf(members, i * m),
      detours: addressOf(detours, k * m),
    });
  },
);

/** Point k is paired with the `members` from `starts[k]` up to `starts[k + 1]`. */
export interface Pairings {
  viewpoints: Float64Array;
  basins: Int32Array;
  starts: Int32Array;
  members: Int32Array;
  maxDetours: Float64Array;
}

export const detoursTask = meshTask<Pairings & { detours: Float64Array }>(
  "detours",
  ({ viewpoints, basins, starts, members, maxDetours, detours }, kernels, k) =>
    kernels.detoursToSites({
      point: addressOf(viewpoints, 3 * k),
      basin: basins[k],
      count: starts[k + 1] - starts[k],
      members: addressOf(members, starts[k]),
      maxDetours: addressOf(maxDetours, starts[k]),
      detours: addressOf(detours, starts[k]),
    }),
);
