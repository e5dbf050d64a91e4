// The whole neighbour search: first-order neighbours, stand-ins for points that have none, then second-order ones.
import type { Barriers } from "../geometry/barriers.js";
import { shareEdges } from "../geometry/edges.js";
import { BLOCKED } from "../geometry/locate.js";
import type { Run } from "../kernels/run.js";
import { HiddenSearch } from "./hidden.js";
import { TARGET_RANK, shareSites, type SiteIndex } from "./search.js";
import { SecondOrder } from "./second-order.js";
import { reverseSets, type NeighborSets, type ReverseSets } from "./sets.js";
import { firstOrderTask, QUERIES_PER_CHUNK, type Queries } from "./tasks.js";

type Report = (fraction: number) => void;

export class NeighborFinder {
  /** The rank of the first site in each basin that has any. */
  private readonly firstIn = new Map<number, number>();
  private readonly hidden: HiddenSearch | undefined;
  private uses: ReverseSets | undefined;

  constructor(
    private readonly sites: SiteIndex,
    barriers: Barriers | undefined,
    private readonly m: number,
  ) {
    this.hidden = barriers && new HiddenSearch(barriers, sites);
    const { basins, rank } = sites;
    for (let site = 0, least = TARGET_RANK; site < basins.length; site++) {
      if (site === 0 || basins[site] !== basins[site - 1])
        least = this.firstIn.get(basins[site]) ?? TARGET_RANK;
      if (rank[site] < least) this.firstIn.set(basins[site], (least = rank[site]));
    }
  }

  /** Algorithm 1 of the paper. A short set draws on earlier sets, so they are filled in order. */
  async linkReference(run: Run, report?: Report): Promise<NeighborSets> {
    const { sites } = this;
    const { sets, short } = await this.search(run, undefined, report);
    short.sort((a, b) => sites.rank[a] - sites.rank[b]);
    await fill(run, new SecondOrder(sites, sets), sets, sites, short);
    return sets;
  }

  /** Algorithm 2 of the paper. A target gets an empty set when it is in a barrier, or in a basin that has no site. */
  async linkTargets(
    run: Run,
    graph: NeighborSets,
    points: Float64Array,
    basins: Int32Array,
  ): Promise<NeighborSets> {
    const queries = { points, basins: basins.map((basin) => (this.firstIn.has(basin) ? basin : BLOCKED)) };
    const { sets, short } = await this.search(run, queries);
    if (short.length === 0) return sets;
    this.uses ??= await reverseSets(run, graph.members, this.sites.rows.length);
    await fill(run, new SecondOrder(this.sites, graph, this.uses), sets, queries, short);
    return sets;
  }

  /** The query points whose sets are short although their basin has earlier sites. */
  private shortOf(members: Int32Array, { basins, rank }: Queries): number[] {
    const { m, sites, firstIn } = this;
    const short: number[] = [];
    for (let i = 0; i < basins.length; i++) {
      const rankLimit = rank ? rank[i] : TARGET_RANK;
      const wanted = Math.min(m, rankLimit, sites.rows.length);
      if (
        wanted > 0 &&
        members[i * m + wanted - 1] < 0 &&
        (firstIn.get(basins[i]) ?? TARGET_RANK) < rankLimit
      )
        short.push(i);
    }
    return short;
  }

  /** With no targets, the query points are the reference sites themselves. */
  private search(
    outer: Run,
    targets?: Queries,
    onProgress?: Report,
  ): Promise<{ sets: NeighborSets; short: number[] }> {
    const { m, hidden } = this;
    return outer.scope(async (run) => {
      await run.yield();
      const sites = await shareSites(run, this.sites);
      const barriers = hidden && shareEdges(run, hidden.barriers);
      const { points, basins, rank }: Queries = targets ?? sites;
      const count = basins.length;
      const members = run.allocate(Int32Array, count * m);
      const args = {
        queries: { points: run.share(points), basins: run.share(basins), rank },
        m,
        sets: members,
      };
      await run.parallel(
        firstOrderTask,
        { ...args, edges: barriers?.binding, sites: sites.binding, isThorough: false },
        { chunks: Math.ceil(count / QUERIES_PER_CHUNK), cost: 6e-5 * count * m, onProgress },
      );
      const scene = barriers && { ...args, sites, barriers };
      if (scene) await hidden.findInSight(run, scene);

      const short = this.shortOf(members, args.queries);
      const isolated = short.filter((i) => members[i * m] < 0);
      const indirect = scene && isolated.length > 0 ? await hidden.escape(run, scene, isolated) : new Map();
      return {
        sets: { m, members: await run.copy(members, new Int32Array(members.length)), indirect },
        short,
      };
    });
  }
}

function fill(
  run: Run,
  secondOrder: SecondOrder,
  sets: NeighborSets,
  { points }: Queries,
  short: number[],
): Promise<void> {
  return run.forRanges(short.length, 64, (start, end) => {
    for (let k = start; k < end; k++) secondOrder.fill(sets, points, short[k]);
  });
}
