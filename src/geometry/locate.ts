// Where a point is: in a barrier, or in which basin.
import { addressOf } from "../kernels/address.js";
import { BLOCKED } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";
import type { Barriers } from "./barriers.js";
import { codeAt } from "./basins.js";
import { LINE, shareEdges, type SharedEdges } from "./edges.js";
import { Visibility } from "./visibility.js";

export { BLOCKED };
/** The label of every point when there are no barriers. */
export const OPEN = 1;

const POINTS_PER_CHUNK = 2048;

export function toggle(polygons: Set<number>, polygon: number): void {
  if (polygon !== LINE && !polygons.delete(polygon)) polygons.add(polygon);
}

/** The basin label of point `i`. */
export function basinOf(visibility: Visibility<Barriers>, points: Float64Array, i = 0): number {
  const { anchor, anchorPolygons, polygonOf, chainOf, codes } = visibility.edges;
  const inside = new Set(anchorPolygons);
  let label = 0;
  for (const { edge, crosses, endsOnEdge, alongEdge } of visibility.contacts(anchor, points, i)) {
    if (endsOnEdge) return BLOCKED;
    if (!crosses) continue;
    toggle(inside, polygonOf[chainOf[edge]]);
    label ^= codeAt(codes, edge, alongEdge);
  }
  return inside.size > 0 ? BLOCKED : label | 1;
}

/** On entry `basins` tells whether each point is visible from the previous one. If so, it takes the same label. */
function labelPoints(visibility: Visibility<Barriers>, points: Float64Array, basins: Int32Array): void {
  for (let i = 0; i < basins.length; i++)
    basins[i] = i > 0 && basins[i] ? basins[i - 1] : basinOf(visibility, points, i);
}

export const locateTask: Task<{ barriers: SharedEdges<Barriers>; points: Float64Array; basins: Int32Array }> =
  {
    name: "locate",
    breakEven: 100,
    start({ barriers, points, basins }, kernels) {
      const visibility = new Visibility(kernels, barriers);
      return (chunk) => {
        const start = chunk * POINTS_PER_CHUNK;
        const end = Math.min(basins.length, start + POINTS_PER_CHUNK);
        kernels.useEdges(barriers.binding);
        kernels.markVisibleFromPrevious({ points: addressOf(points), start, end, seen: addressOf(basins) });
        labelPoints(visibility, points.subarray(3 * start), basins.subarray(start, end));
      };
    },
  };

/** The basin label of each point, or BLOCKED. It is fastest when consecutive points are close together. */
export async function locate(
  run: Run,
  barriers: Barriers | undefined,
  points: Float64Array,
): Promise<Int32Array> {
  const count = points.length / 3;
  if (!barriers) return new Int32Array(count).fill(OPEN);
  return run.scope(async (scope) => {
    const basins = scope.allocate(Int32Array, count);
    const workload = { chunks: Math.ceil(count / POINTS_PER_CHUNK), cost: 1e-4 * count };
    const shared = await scope.copyIn(points);
    await scope.parallel(
      locateTask,
      { barriers: shareEdges(scope, barriers), points: shared, basins },
      workload,
    );
    return basins.slice();
  });
}
