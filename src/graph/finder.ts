// The whole neighbour search: first-order neighbours, stand-ins for points that have none, then second-order ones.
import type { Barriers } from "../geometry/barriers.js";
import { shareEdges } from "../geometry/edges.js";
import { BLOCKED } from "../geometry/locate.js";
import type { Run } from "../kernels/run.js";
import { HiddenSearch, type Scene } from "./hidden.js";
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

  /**
   * Algorithm 1 of the paper. A short set draws on earlier sets, so they are filled in order. `known` has the first-order
   * sets that need no search, and PUT_OFF for the rest.
   */
  async linkReference(run: Run, report?: Report, known?: Int32Array): Promise<NeighborSets> {
    const { sites } = this;
    const { sets, short } = await this.search(run, undefined, report, known);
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
    const queries = { points, basins: withSites(basins, this.firstIn) };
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

  /** The sets of the reference sites, with no proxies and no second-order neighbours. */
  firstOrder(outer: Run): Promise<Int32Array> {
    return outer.scope(async (run) => (await this.searchBySight(run)).sets.slice());
  }

  /** With no targets, the query points are the reference sites themselves. */
  private search(
    outer: Run,
    targets?: Queries,
    onProgress?: Report,
    known?: Int32Array,
  ): Promise<{ sets: NeighborSets; short: number[] }> {
    const { m, hidden } = this;
    return outer.scope(async (run) => {
      const { sets, queries, sites, barriers } = await this.searchBySight(run, targets, onProgress, known);
      const short = this.shortOf(sets, queries);
      const isolated = short.filter((i) => sets[i * m] < 0);
      const indirect =
        hidden && barriers && isolated.length > 0
          ? await hidden.escape(run, { queries, m, sets, sites, barriers }, isolated)
          : new Map();
      return { sets: { m, members: await run.copy(sets, new Int32Array(sets.length)), indirect }, short };
    });
  }

  private async searchBySight(
    run: Run,
    targets?: Queries,
    onProgress?: Report,
    known?: Int32Array,
  ): Promise<Omit<Scene, "barriers"> & Partial<Scene>> {
    const { m, hidden } = this;
    await run.yield();
    const sites = await shareSites(run, this.sites);
    const barriers = hidden && shareEdges(run, hidden.barriers);
    const { points, basins, rank }: Queries = targets ?? sites;
    const count = basins.length;
    const sets = known ? await run.copyIn(known) : run.allocate(Int32Array, count * m);
    const queries = { points: run.share(points), basins: run.share(basins), rank };
    await run.parallel(
      firstOrderTask,
      {
        queries,
        m,
        sets,
        edges: barriers?.binding,
        sites: sites.binding,
        isRepair: known !== undefined,
        isThorough: false,
      },
      { chunks: Math.ceil(count / QUERIES_PER_CHUNK), cost: (known ? 2e-6 : 6e-5) * count * m, onProgress },
    );
    if (barriers) await hidden.findInSight(run, { queries, m, sets, sites, barriers });
    return { queries, m, sets, sites, barriers };
  }
}

async function fill(
  run: Run,
  secondOrder: SecondOrder,
  sets: NeighborSets,
  { points }: Queries,
  short: number[],
): Promise<void> {
  for (let k = 0; k < short.length; k++) {
    secondOrder.fill(sets, points, short[k]);
    if (k % 64 === 0 && run.shouldYield) await run.yield();
  }
}

/** The basins, with BLOCKED for those that have no site. */
function withSites(basins: Int32Array, firstIn: Map<number, number>): Int32Array {
  const kept = new Int32Array(basins.length);
  for (let i = 0; i < basins.length; i++)
    kept[i] =
      i > 0 && basins[i] === basins[i - 1] ? kept[i - 1] : firstIn.has(basins[i]) ? basins[i] : BLOCKED;
  return kept;
}
