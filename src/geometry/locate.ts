// Where a point is: in a barrier, or in which basin.
import { addressOf } from "../kernels/address.js";
import { BLOCKED } from "../kernels/generated/constants.js";
import type { Contact } from "../kernels/instance.js";
import type { Run } from "../kernels/run.js";
import type { Task } from "../kernels/task.js";
import type { Barriers } from "./barriers.js";
import { codeAt } from "./basins.js";
import { LINE, shareEdges, type SharedEdges } from "./edges.js";
import { distance, EARTH_RADIUS } from "./surface.js";
import { Visibility } from "./visibility.js";

export { BLOCKED };
/** The label of every point when there are no barriers. */
export const OPEN = 1;

const POINTS_PER_CHUNK = 2048;

export function toggle(polygons: Set<number>, polygon: number): void {
  if (polygon !== LINE && !polygons.delete(polygon)) polygons.add(polygon);
}

/** A line that meets an edge within this share of its length from an end may pass through the vertex. */
const NEAR_VERTEX = 1e-6;

/** The polygons that hold a point, and the codes crossed on the way to it from the anchor. */
class Position {
  private inside = new Set<number>();
  private label = 0;
  private isOnEdge = true;

  constructor(private readonly visibility: Visibility<Barriers>) {}

  get basin(): number {
    return this.isOnEdge || this.inside.size > 0 ? BLOCKED : this.label | 1;
  }

  /** Goes to point `i` from the anchor. */
  startAt(points: Float64Array, i: number): this {
    const { anchor, anchorPolygons } = this.visibility.edges;
    this.inside = new Set(anchorPolygons);
    this.label = 0;
    return this.cross(this.visibility.contacts(anchor, points, i));
  }

  /** Goes to point `i` from the one before. That line is short, but unlike the anchor's it may well hit a vertex or a junction. */
  stepTo(points: Float64Array, i: number): this {
    const { surface, codes } = this.visibility.edges;
    if (this.isOnEdge || (surface === "sphere" && distance(points, i - 1, points, i) > EARTH_RADIUS))
      return this.startAt(points, i);
    const contacts = this.visibility.contacts(points.subarray(3 * i - 3, 3 * i), points, i);
    for (const { edge, crosses, alongEdge } of contacts) {
      const isPlain = crosses && Math.abs(alongEdge - 0.5) < 0.5 - NEAR_VERTEX;
      if (!isPlain || codes.junctionStart[edge] < codes.junctionStart[edge + 1])
        return this.startAt(points, i);
    }
    return this.cross(contacts);
  }

  private cross(contacts: Contact[]): this {
    const { polygonOf, chainOf, codes } = this.visibility.edges;
    this.isOnEdge = false;
    for (const { edge, crosses, endsOnEdge, alongEdge } of contacts) {
      this.isOnEdge ||= endsOnEdge;
      if (!crosses) continue;
      toggle(this.inside, polygonOf[chainOf[edge]]);
      this.label ^= codeAt(codes, edge, alongEdge);
    }
    return this;
  }
}

/** The basin label of point `i`. */
export function basinOf(visibility: Visibility<Barriers>, points: Float64Array, i = 0): number {
  return new Position(visibility).startAt(points, i).basin;
}

/** On entry `basins` tells whether each point is visible from the previous one. If so, it takes the same label. */
function labelPoints(visibility: Visibility<Barriers>, points: Float64Array, basins: Int32Array): void {
  const position = new Position(visibility);
  basins[0] = position.startAt(points, 0).basin;
  for (let i = 1; i < basins.length; i++)
    basins[i] = basins[i] ? basins[i - 1] : position.stepTo(points, i).basin;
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
