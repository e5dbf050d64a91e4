// The whole neighbour search: first-order neighbours, escapes for sites that have none, then second-order ones.
import type { Barriers } from "../geometry/barriers.js";
import { shareEdges } from "../geometry/edges.js";
import { BLOCKED } from "../geometry/locate.js";
import type { Run } from "../kernels/run.js";
import { LAST, shareSites, type SiteIndex } from "./search.js";
import { SecondOrder } from "./second-order.js";
import { membersOf, usesOf, type Sets, type Uses } from "./sets.js";
import { ESCAPES_PER_CHUNK, escapeTask, firstOrderTask, SEEKERS_PER_CHUNK, type Seekers } from "./tasks.js";

type Report = (fraction: number) => void;

export class Linker {
  /** The rank of the first site in each basin that has any. */
  private readonly firstIn = new Map<number, number>();
  private uses: Uses | undefined;

  constructor(
    private readonly sites: SiteIndex,
    private readonly barriers: Barriers | undefined,
    private readonly m: number,
  ) {
    const { basins, rank } = sites;
    for (let site = 0, least = LAST; site < basins.length; site++) {
      if (site === 0 || basins[site] !== basins[site - 1]) least = this.firstIn.get(basins[site]) ?? LAST;
      if (rank[site] < least) this.firstIn.set(basins[site], (least = rank[site]));
    }
  }

  /** Algorithm 1. A short set draws on earlier sets, so they are filled in order. */
  async linkReference(run: Run, report?: Report): Promise<Sets> {
    const { sites } = this;
    const { sets, short } = await this.search(run, undefined, report);
    short.sort((a, b) => sites.rank[a] - sites.rank[b]);
    await fill(run, new SecondOrder(sites, sets), sets, sites, short);
    return sets;
  }

  /** Algorithm 2. A target gets an empty set when it is in a barrier, or in a basin that has no site. */
  async linkTargets(run: Run, graph: Sets, points: Float64Array, basins: Int32Array): Promise<Sets> {
    const seekers = { points, basins: basins.map((basin) => (this.firstIn.has(basin) ? basin : BLOCKED)) };
    const { sets, short } = await this.search(run, seekers);
    if (short.length === 0) return sets;
    this.uses ??= await usesOf(run, graph.members, this.sites.rows.length);
    await fill(run, new SecondOrder(this.sites, graph, this.uses), sets, seekers, short);
    return sets;
  }

  /** The seekers that have fewer neighbours than they could. */
  private shortOf(members: Int32Array, { basins, rank }: Seekers): number[] {
    const { m, sites, firstIn } = this;
    const short: number[] = [];
    for (let i = 0; i < basins.length; i++) {
      const before = rank ? rank[i] : LAST;
      const wanted = Math.min(m, before, sites.rows.length);
      if (wanted > 0 && members[i * m + wanted - 1] < 0 && (firstIn.get(basins[i]) ?? LAST) < before)
        short.push(i);
    }
    return short;
  }

  /** With no targets, the seekers are the sites. */
  private search(
    outer: Run,
    targets?: Seekers,
    onProgress?: Report,
  ): Promise<{ sets: Sets; short: number[] }> {
    const { m } = this;
    return outer.scope(async (run) => {
      await run.rest();
      const sites = await shareSites(run, this.sites);
      const barriers = this.barriers && shareEdges(run, this.barriers);
      const { points, basins, rank }: Seekers = targets ?? sites;
      const count = basins.length;
      const members = run.allocate(Int32Array, count * m);
      const args = {
        seekers: { points: run.share(points), basins: run.share(basins), rank },
        m,
        sets: members,
      };
      await run.parallel(
        firstOrderTask,
        { ...args, edges: barriers?.header ?? 0, sites: sites.header },
        { chunks: Math.ceil(count / SEEKERS_PER_CHUNK), cost: 6e-5 * count * m, onProgress },
      );

      const short = this.shortOf(members, args.seekers);
      const indirect: Sets["indirect"] = new Map();
      const isolated = Int32Array.from(short.filter((i) => members[i * m] < 0));
      if (barriers && isolated.length > 0) {
        const lengths = run.allocate(Float64Array, isolated.length * m);
        const workload = {
          chunks: Math.ceil(isolated.length / ESCAPES_PER_CHUNK),
          cost: 0.1 * isolated.length,
        };
        await run.parallel(escapeTask, { ...args, sites, barriers, isolated, lengths }, workload);
        isolated.forEach((i, k) => {
          const leading = membersOf({ m, members }, i).length;
          indirect.set(i, {
            byDetour: true,
            leading,
            lengths: Array.from(lengths.subarray(k * m, k * m + leading)),
          });
        });
      }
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
  sets: Sets,
  { points }: Seekers,
  short: number[],
): Promise<void> {
  return run.sliced(short.length, 64, (start, end) => {
    for (let k = start; k < end; k++) secondOrder.fill(sets, points, short[k]);
  });
}
