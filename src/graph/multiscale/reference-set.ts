// A reference set whose neighbours are found by path, at mixed scales.
import { pickPoints, pickValues } from "../../geometry/surface.js";
import { TARGET_RANK } from "../../kernels/generated/constants.js";
import type { Run } from "../../kernels/run.js";
import type { LocatedSites } from "../placement.js";
import { ReferenceSet } from "../reference-set.js";
import type { NeighborSets } from "../sets.js";
import { hierarchyOf } from "./finders.js";
import type { BarrierLayers } from "./layers.js";
import { MultiscaleSearch, type SetRule } from "./search.js";

/** With the sites and their hierarchy, this settles every set. */
export interface MultiscaleRule extends Pick<SetRule, "stretch" | "lastingShare"> {
  setSize: number;
  targetSetSize: number;
  anisotropic: boolean;
}

/** Puts the sites in maxmin order, with ties to the earlier of their `rows`. */
export async function searchAmong(
  run: Run,
  layers: BarrierLayers,
  sites: LocatedSites,
  speed?: number,
): Promise<MultiscaleSearch> {
  return MultiscaleSearch.of(run, layers, sites, await hierarchyOf(run, sites, speed));
}

export class MultiscaleReferenceSet extends ReferenceSet {
  readonly setSize: number;
  readonly targetSetSize: number;
  readonly anisotropic: boolean;
  private sets: NeighborSets | undefined;

  constructor(
    readonly search: MultiscaleSearch,
    readonly rule: MultiscaleRule,
  ) {
    super(search.layers.all, search.sites, search.hierarchy.order);
    this.setSize = rule.setSize;
    this.targetSetSize = rule.targetSetSize;
    this.anisotropic = rule.anisotropic;
  }

  /** Found at first use: predictions need none of it, and a large fit only a part. */
  async graph(run: Run): Promise<NeighborSets> {
    return (this.sets ??= await this.linkSites(
      run,
      this.order.map((_, site) => site),
    ));
  }

  /** The earlier neighbours of some of the sites. */
  linkSites(run: Run, which: Int32Array): Promise<NeighborSets> {
    const { search, sites, rule } = this;
    const queries = {
      viewpoints: pickPoints(sites.viewpoints, which),
      basins: which.map((site) => sites.basins[site]),
      times: sites.times && pickValues(sites.times, which),
      rankLimits: which.map((site) => search.rank[site]),
    };
    return search.link(run, queries, { ...rule, m: rule.setSize, kind: "site" });
  }

  linkTargets(
    run: Run,
    { viewpoints, basins, times }: LocatedSites,
    start = 0,
    end = basins.length,
  ): Promise<NeighborSets> {
    const queries = {
      viewpoints: viewpoints.subarray(3 * start, 3 * end),
      basins: basins.subarray(start, end),
      times: times?.subarray(start, end),
      rankLimits: new Int32Array(end - start).fill(TARGET_RANK),
    };
    return this.search.link(run, queries, { ...this.rule, m: this.targetSetSize, kind: "target" });
  }

  async forSimulation(run: Run, sites: LocatedSites, m: number, isLasting: boolean): Promise<ReferenceSet> {
    const { layers, hierarchy } = this.search;
    const search = await searchAmong(run, layers, sites, isLasting ? 0 : hierarchy.speed);
    return new MultiscaleReferenceSet(search, { ...this.rule, setSize: m, lastingShare: 0 });
  }
}
