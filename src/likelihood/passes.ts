// The statistics of a graph whose tiles do not all fit in memory. Those that do not are built again for each evaluation.
import type { Covariance } from "../covariance/parameters.js";
import type { NeighborSets } from "../graph/sets.js";
import type { Run } from "../kernels/run.js";
import { buildLayout, bytesPerSite } from "../process/layout.js";
import { type PointData } from "../process/tile.js";
import { addStatistics } from "./repeats.js";
import { GraphStatistics, type StatisticsSource, type SufficientStatistics } from "./statistics.js";

/** The sites whose tiles are built at one time, and the most bytes of tiles that are kept. */
export const PASSES = { sites: 2 ** 16, keptBytes: 2 ** 31 };

/** `points` are in the arena, and `data` are the `columns` there. */
export async function statisticsInPasses(
  outer: Run,
  { m, members }: NeighborSets,
  points: Float64Array,
  { columns, data }: { columns: Float64Array[]; data: PointData },
): Promise<StatisticsSource> {
  const count = columns[0].length;
  const build = async (run: Run, sets: Int32Array, owners: number): Promise<GraphStatistics> =>
    new GraphStatistics(
      run,
      await buildLayout(run, { m, members: sets }, points, { owners }),
      columns,
      undefined,
      data,
    );
  const pass = (run: Run, start: number): Promise<GraphStatistics> =>
    build(run, members.subarray(start * m, (start + PASSES.sites) * m), start);

  // The kept tiles are laid out as one, so that they share one workspace.
  const room = PASSES.keptBytes - points.byteLength - data.values.byteLength;
  const keptCount = Math.min(count, Math.max(PASSES.sites, Math.floor(room / bytesPerSite(m, 0))));
  const kept = await build(outer, members.subarray(0, keptCount * m), 0);

  return {
    async compute(covariance: Covariance): Promise<SufficientStatistics> {
      let total = await kept.compute(covariance);
      for (let start = keptCount; start < count; start += PASSES.sites)
        total = addStatistics(
          total,
          await outer.scope(async (run) => (await pass(run, start)).compute(covariance)),
        );
      return total;
    },
  };
}
