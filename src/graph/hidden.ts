// The searches for points that cannot see all their nearest sites. A few are quickest by the index of the barriers alone.
// Once they have cost as much as the mesh would, it is built, and gives the rest the same answers sooner.
import type { Barriers } from "../geometry/barriers.js";
import { Visibility } from "../geometry/visibility.js";
import { addressesOf } from "../kernels/address.js";
import { PUT_OFF } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";
import { fieldOf } from "./paths/field.js";
import { hasMesh } from "./paths/mesh.js";
import { placeInMesh, rankInMesh, withoutSites, type RankedMeshSites } from "./paths/mesh-sites.js";
import { searchMesh, shareMesh, type SharedScene } from "./paths/tasks.js";
import type { SiteIndex } from "./search.js";
import { membersOf, type NeighborSets } from "./sets.js";
import {
  escapesPerChunk,
  firstOrderTask,
  indirectSearchTask,
  inSightTask,
  QUERIES_PER_CHUNK,
  type EscapeArgs,
  type SearchArgs,
} from "./tasks.js";

export type Scene = SearchArgs & Pick<EscapeArgs, "sites" | "barriers">;

/** Among fewer vertices, no search is slow enough to want the mesh. */
const MIN_MESH_VERTICES = 2 ** 12;
/** Rough times in milliseconds: for a search by sight without the mesh, and for an escape; */
const SIGHT_COST = { site: 0.01, target: 0.04 };
const ESCAPE_COST = { site: 0.5, target: 0.1 };
/** and for each vertex, to build the mesh, and for each vertex or site, to place the sites in it. */
const MESH_COST = 0.003;
const PLACING_COST = 0.0003;

let seriesCount = 0;

const bindingsOf = ({ sites, barriers }: Scene): SharedScene => ({
  sites: sites.binding,
  edges: barriers.binding,
});

function shareForCorners(
  run: Run,
  scene: SharedScene,
  placed: RankedMeshSites,
): NonNullable<EscapeArgs["guide"]>["mesh"] {
  const aliases = addressesOf(
    run.shareConstants({ first: placed.mesh.firstAlias, next: placed.mesh.nextAlias }),
  );
  return { ...shareMesh(run, scene, withoutSites(placed), run.threads), aliases };
}

function listPutOff(sets: Int32Array, m: number): number[] {
  const points: number[] = [];
  for (let at = 0; at < sets.length; at += m) if (sets[at] === PUT_OFF) points.push(at / m);
  return points;
}

export class HiddenSearch {
  private readonly vertexCount: number;
  /** The time of the searches so far, had none used the mesh. */
  private spent = 0;
  private readonly series = ++seriesCount;
  private placed: RankedMeshSites | undefined;
  private field: Float64Array | undefined;

  constructor(
    readonly barriers: Barriers,
    private readonly sites: SiteIndex,
  ) {
    this.vertexCount = barriers.chainOf.length;
  }

  /** Finds the first-order sets that have been put off. */
  async findInSight(run: Run, scene: Scene): Promise<void> {
    const { queries, m, sets } = scene;
    const count = queries.basins.length;
    const hidden = listPutOff(sets, m);
    if (hidden.length === 0) return;
    const cost = hidden.length * SIGHT_COST[queries.rank ? "site" : "target"];
    if ((this.spent += cost) > this.priceOfMesh() && this.vertexCount >= MIN_MESH_VERTICES) {
      const args = { queries, m, sets, hidden: run.share(new Int32Array(hidden)) };
      const work = { task: inSightTask, args, count: hidden.length };
      return searchMesh(run, bindingsOf(scene), await this.inMesh(run), work);
    }
    await run.parallel(
      firstOrderTask,
      { queries, m, sets, ...bindingsOf(scene), isRepair: true, isThorough: true },
      { chunks: Math.ceil(count / QUERIES_PER_CHUNK), cost },
    );
  }

  /** Gives proxies to some points that see no site. */
  async escape(run: Run, scene: Scene, points: number[]): Promise<NeighborSets["indirect"]> {
    const { queries, m, sets, sites, barriers } = scene;
    const isolated = new Int32Array(points);
    const lengths = run.allocate(Float64Array, isolated.length * m);
    const chunks = Math.ceil(isolated.length / escapesPerChunk(queries));
    const canGuide = !queries.rank && this.vertexCount >= MIN_MESH_VERTICES;
    const series = queries.rank ? ++seriesCount : this.series;
    const cost = points.length * ESCAPE_COST[queries.rank ? "site" : "target"];
    if (canGuide && (this.spent += cost) > this.priceOfMesh()) await this.inMesh(run);
    for (const i of points) sets[i * m] = PUT_OFF;
    for (;;) {
      const { placed, field } = this;
      const mesh = canGuide && placed ? shareForCorners(run, bindingsOf(scene), placed) : undefined;
      const args = {
        queries,
        m,
        sets,
        sites,
        barriers,
        isolated,
        lengths,
        series,
        guide: canGuide ? { field, mesh } : undefined,
      };
      await run.parallel(indirectSearchTask, args, { chunks, cost });
      if (!points.some((i) => sets[i * m] === PUT_OFF)) break;
      const visibility = new Visibility(run.kernels, barriers);
      this.field ??= await fieldOf(run, bindingsOf(scene), await this.inMesh(run), this.sites, visibility);
    }

    const indirect: NeighborSets["indirect"] = new Map();
    points.forEach((i, k) => {
      const leading = membersOf({ m, members: sets }, i).length;
      indirect.set(i, {
        byDetour: true,
        leading,
        lengths: Array.from(lengths.subarray(k * m, k * m + leading)),
      });
    });
    return indirect;
  }

  private priceOfMesh(): number {
    const { barriers, sites, vertexCount } = this;
    if (this.placed) return 0;
    return (
      (hasMesh(barriers) ? 0 : MESH_COST * vertexCount) + PLACING_COST * (vertexCount + sites.rows.length)
    );
  }

  private async inMesh(run: Run): Promise<RankedMeshSites> {
    const { barriers, sites } = this;
    return (this.placed ??= await rankInMesh(run, await placeInMesh(run, barriers, sites), sites));
  }
}
