// The statistics of one site in several, on which the search for a mode starts.
import type { NeighborSets } from "../graph/sets.js";
import type { Run } from "../kernels/run.js";
import { buildLayout } from "../process/layout.js";
import type { PointData } from "../process/tile.js";
import { GraphStatistics, type StatisticsSource } from "./statistics.js";

/** Sites side by side share most of their distances. Longer runs would miss the few rough places that rule many fits. */
const RUN_SITES = 4;

/** Its tiles are built at first use. `data` are the `columns` in the arena. */
export function sampledStatistics(
  run: Run,
  { m, members }: NeighborSets,
  points: Float64Array,
  { columns, data }: { columns: Float64Array[]; data: PointData },
  thinning: number,
): StatisticsSource {
  let source: GraphStatistics | undefined;
  async function build(): Promise<GraphStatistics> {
    const owners = new Int32Array(Math.floor(members.length / m / thinning));
    const sets = new Int32Array(owners.length * m);
    for (let k = 0; k < owners.length; k++) {
      owners[k] = k + (k - (k % RUN_SITES)) * (thinning - 1);
      sets.set(members.subarray(owners[k] * m, (owners[k] + 1) * m), k * m);
    }
    const layout = await buildLayout(run, { m, members: sets }, points, { owners });
    return new GraphStatistics(run, layout, columns, undefined, data);
  }
  return { compute: async (...request) => (source ??= await build()).compute(...request) };
}
