// A constrained Delaunay triangulation of the whole plane or sphere, in which the barriers' edges are walls.
import type { Barriers } from "../../geometry/barriers.js";
import { diagonal } from "../../geometry/boxes.js";
import { shareEdges, type SharedEdges } from "../../geometry/edges.js";
import { MAX_COORDINATE } from "../../geometry/shapes.js";
import { embedAll } from "../../geometry/surface.js";
import { addressesOf, addressOf } from "../../kernels/address.js";
import { FRAME_VERTICES } from "../../kernels/generated/constants.js";
import type { Run } from "../../kernels/run.js";
import { orderDepthFirst, type Triangles, type TriangleTree } from "./dead-ends.js";

/**
 * A corner is an angle of open space at a vertex, from one wall to the next, of half a turn or more. Shortest paths bend
 * nowhere else.
 */
export interface Mesh extends Triangles {
  points: Float64Array;
  tree: TriangleTree;
  /** The corner at the start of each half-edge, or −1. */
  cornerOf: Int32Array;
  /** Two half-edges for each corner: that out along its clockwise wall, and that in along its anticlockwise wall. */
  corners: Int32Array;
  /** The vertex of the mesh that stands for each vertex of the barriers, or −1. */
  aliases: Int32Array;
  /** The converse: the first vertex of the barriers for each vertex of the mesh, and the next after each; or −1. */
  firstAlias: Int32Array;
  nextAlias: Int32Array;
}

/** Points are merged within this share of the largest coordinate, which is some hundred times their rounding error. */
const TOLERANCE = 2 ** -44;
/** If crossings are too close together to tell apart, the tolerance grows 16 times, up to this often. */
const RETRIES = 5;
/** Extra vertices that keep the triangles of the sphere small. */
const SPHERE_VERTICES = 96;
/** Extra vertices round the barriers on the plane. Without them, rounding would decide the hull of a straight wall. */
const RING_VERTICES = 8;
const TETRAHEDRON = {
  origins: [0, 1, 2, 1, 0, 3, 2, 1, 3, 0, 2, 3],
  twins: [3, 6, 9, 0, 11, 7, 1, 5, 10, 2, 8, 4],
};

const meshes = new WeakMap<Barriers, Mesh>();

export const hasMesh = (barriers: Barriers): boolean => meshes.has(barriers);

/** Built on first use, and kept as long as the barriers are. */
export async function meshOf(run: Run, barriers: Barriers): Promise<Mesh> {
  for (let retry = 0; !meshes.has(barriers); retry++) {
    if (retry > RETRIES) throw new Error("The barriers could not be triangulated.");
    const mesh = await run.scope((scope) => triangulate(scope, shareEdges(scope, barriers), retry));
    if (mesh && !meshes.has(barriers)) meshes.set(barriers, mesh);
  }
  return meshes.get(barriers) as Mesh;
}

/**
 * The vertices that come before those of the barriers. On the plane, the first three enclose every possible point, and
 * the fourth only closes the surface behind them. All are in arbitrary directions, so that no data lines up with them.
 */
function frameOf({ surface, boxes }: Barriers): Float64Array {
  if (surface === "plane") {
    const x = [-7.31, 8.17, 0.53, 0].map((value) => value * MAX_COORDINATE);
    const y = [-4.19, -3.77, 9.43, 0].map((value) => value * MAX_COORDINATE);
    for (let k = 0; k < RING_VERTICES; k++) {
      const angle = 0.317 + (2 * Math.PI * k) / RING_VERTICES;
      x.push((boxes[0] + boxes[3]) / 2 + diagonal(boxes) * Math.cos(angle));
      y.push((boxes[1] + boxes[4]) / 2 + diagonal(boxes) * Math.sin(angle));
    }
    return embedAll(surface, x, y);
  }
  const lon = [11.317, 131.713, -108.191, 47.53];
  const lat = [19.137, 20.319, 18.773, -88.971];
  for (let k = 0; k < SPHERE_VERTICES; k++) {
    lon.push(3.713 + 137.507_764 * k);
    lat.push((Math.asin((2 * k + 1) / SPHERE_VERTICES - 1) * 180) / Math.PI);
  }
  return embedAll(surface, lon, lat);
}

/** The vertices to insert, in the order of the R-tree, so that consecutive ones are close. */
function listVertices({ first, end }: Barriers, offset: number): Int32Array {
  const list: number[] = [];
  for (let node = 0; node < end.length; node++) {
    if (end[node] > 0)
      for (let vertex = first[node]; vertex <= end[node]; vertex++) list.push(offset + vertex);
  }
  return new Int32Array(list);
}

async function triangulate(
  run: Run,
  barriers: SharedEdges<Barriers>,
  retry: number,
): Promise<Mesh | undefined> {
  const { kernels } = run;
  const frame = frameOf(barriers);
  const offset = frame.length / 3;
  const given = offset + barriers.vertices.length / 3;
  const capacity = given + (barriers.codes.junctionAt.length + 64) * (1 + retry);
  const mesh = {
    points: run.allocate(Float64Array, 3 * capacity),
    origins: run.allocate(Int32Array, 6 * capacity),
    twins: run.allocate(Int32Array, 6 * capacity),
  };
  const builder = {
    walls: run.allocate(Uint8Array, 6 * capacity).fill(0),
    edgeAt: run.allocate(Int32Array, capacity),
    aliases: run.allocate(Int32Array, given).fill(-1),
    counts: run.share(Int32Array.of(given, FRAME_VERTICES)),
  };
  const { points, origins, twins } = mesh;
  const { walls, counts } = builder;
  points.set(frame);
  points.set(barriers.vertices, frame.length);
  origins.set(TETRAHEDRON.origins);
  twins.set(TETRAHEDRON.twins);
  TETRAHEDRON.origins.forEach((vertex, edge) => (builder.edgeAt[vertex] = edge));
  if (barriers.surface === "plane") walls.fill(1, 0, TETRAHEDRON.origins.length);

  const largest = Math.max(...barriers.boxes.subarray(0, 6).map(Math.abs));
  const tolerance = TOLERANCE * 16 ** retry * largest;
  const inSteps = (count: number, step: number, work: (start: number, end: number) => void): Promise<void> =>
    run.forRanges(count, step, (start, end) => {
      kernels.useEdges(barriers.binding);
      kernels.useMesh(addressesOf(mesh));
      kernels.useMeshBuilder({ ...addressesOf(builder), tolerance });
      work(start, end);
    });
  const insert = (list: Int32Array, step: number): Promise<void> =>
    inSteps(list.length, 2048 * step, (start, end) =>
      kernels.insertVertices({ list: addressOf(list), start, end, step }),
    );

  // Coarse to fine: inserting a coast vertex by vertex would flip far more edges.
  const extra = Int32Array.from({ length: offset - FRAME_VERTICES }, (_, k) => FRAME_VERTICES + k);
  await insert(run.share(extra), 1);
  const list = run.share(listVertices(barriers, offset));
  for (let step = 2 ** Math.floor(Math.log2(list.length)); step >= 1; step /= 2) await insert(list, step);

  const lists = addressOf(run.allocate(Int32Array, 8 * capacity));
  let isSound = true;
  await inSteps(barriers.skip.length, 256, (startNode, endNode) => {
    isSound &&= kernels.insertWalls({ startNode, endNode, offset, lists, capacity });
  });
  if (!isSound) return undefined;

  const edgeCount = 3 * counts[1];
  const { triangles, tree } = await orderDepthFirst(run, {
    origins: origins.subarray(0, edgeCount),
    twins: twins.subarray(0, edgeCount),
    walls: walls.subarray(0, edgeCount),
  });
  origins.set(triangles.origins);
  twins.set(triangles.twins);
  walls.set(triangles.walls);

  const cornerOf = run.allocate(Int32Array, edgeCount).fill(-1);
  const corners = run.allocate(Int32Array, 4 * counts[0]);
  let count = 0;
  await inSteps(edgeCount, 65_536, (start, end) => {
    count = kernels.findCorners({ start, end, count, ...addressesOf({ cornerOf, corners }) });
  });
  const aliases = builder.aliases.slice(offset);
  return {
    ...triangles,
    ...converseOf(aliases, counts[0]),
    tree,
    points: points.slice(0, 3 * counts[0]),
    aliases,
    cornerOf: cornerOf.slice(),
    corners: corners.slice(0, 2 * count),
  };
}

function converseOf(aliases: Int32Array, count: number): Pick<Mesh, "firstAlias" | "nextAlias"> {
  const [firstAlias, nextAlias] = [new Int32Array(count).fill(-1), new Int32Array(aliases.length)];
  for (let vertex = 0; vertex < aliases.length; vertex++) {
    if (aliases[vertex] < 0) continue;
    nextAlias[vertex] = firstAlias[aliases[vertex]];
    firstAlias[aliases[vertex]] = vertex;
  }
  return { firstAlias, nextAlias };
}
