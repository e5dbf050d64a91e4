// The statistics of a graph whose tiles do not all fit in memory. Those that do not are built again in each pass, so
// a pass serves as many evaluations as it can.
import { PACKED_LENGTH, packParameters, type Covariance } from "../covariance/parameters.js";
import type { NeighborSets } from "../graph/sets.js";
import type { Run } from "../kernels/run.js";
import { buildLayout, bytesPerSite } from "../process/layout.js";
import { shareData, type Noise } from "../process/tile.js";
import { addStatistics } from "./repeats.js";
import { GraphStatistics, type StatisticsSource, type SufficientStatistics } from "./statistics.js";

/** The sites whose tiles are built at one time, and the most bytes of tiles that are kept. */
export const PASSES = { sites: 2 ** 16, keptBytes: 2 ** 31 };
/** A thinned evaluation takes runs of this many sites. */
const RUN_SITES = 512;

const keyOf = (covariance: Covariance): string =>
  packParameters(covariance, new Float64Array(PACKED_LENGTH)).join();

export async function statisticsInPasses(
  outer: Run,
  { m, members }: NeighborSets,
  givenPoints: Float64Array,
  { columns, noise }: { columns: Float64Array[]; noise?: Noise },
): Promise<StatisticsSource> {
  const count = columns[0].length;
  const points = await outer.copyIn(givenPoints);
  const data = shareData(outer, columns, count, noise);
  const build = async (run: Run, sets: Int32Array, owners: number | Int32Array): Promise<GraphStatistics> =>
    new GraphStatistics(
      run,
      await buildLayout(run, { m, members: sets }, points, { owners }),
      columns,
      noise,
      data,
    );
  const pass = (run: Run, start: number): Promise<GraphStatistics> =>
    build(run, members.subarray(start * m, (start + PASSES.sites) * m), start);

  // The kept tiles are laid out as one, so that they share one workspace.
  const room = PASSES.keptBytes - points.byteLength - data.values.byteLength;
  const keptCount = Math.min(count, Math.max(PASSES.sites, Math.floor(room / bytesPerSite(m, 0))));
  const kept = await build(outer, members.subarray(0, keptCount * m), 0);
  const samples = new Map<number, GraphStatistics>();

  async function sample(thinning: number): Promise<GraphStatistics> {
    const owners = new Int32Array(Math.floor(count / thinning)).map(
      (_, k) => k + (k - (k % RUN_SITES)) * (thinning - 1),
    );
    const sets = new Int32Array(owners.length * m).map(
      (_, at) => members[owners[Math.floor(at / m)] * m + (at % m)],
    );
    return build(outer, sets, owners);
  }

  async function computeAll(covariances: Covariance[]): Promise<SufficientStatistics[]> {
    const totals: SufficientStatistics[] = [];
    for (const covariance of covariances) totals.push(await kept.compute(covariance));
    for (let start = keptCount; start < count; start += PASSES.sites) {
      await outer.scope(async (run) => {
        const part = await pass(run, start);
        for (const [k, covariance] of covariances.entries())
          totals[k] = addStatistics(totals[k], await part.compute(covariance));
      });
    }
    return totals;
  }

  let prepared = new Map<string, SufficientStatistics>();
  return {
    async prepare(covariances) {
      prepared = new Map((await computeAll(covariances)).map((total, k) => [keyOf(covariances[k]), total]));
    },
    async compute(covariance: Covariance, thinning = 1): Promise<SufficientStatistics> {
      if (thinning > 1) {
        const thinned = samples.get(thinning) ?? (await sample(thinning));
        samples.set(thinning, thinned);
        return thinned.compute(covariance);
      }
      return prepared.get(keyOf(covariance)) ?? (await computeAll([covariance]))[0];
    },
  };
}
