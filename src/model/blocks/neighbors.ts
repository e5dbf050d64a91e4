// The public neighbour search, which gives each set as a list of the caller's rows.
import { InputError } from "../../errors.js";
import { BLOCKED } from "../../geometry/locate.js";
import { embedAll } from "../../geometry/surface.js";
import { distinct, sortAndLocate } from "../../graph/placement.js";
import { membersOf, type NeighborSets } from "../../graph/sets.js";
import { Run } from "../../kernels/run.js";
import { missingWarnings, readCoordinates, select, type Selection } from "../input/columns.js";
import { familyNameOf } from "../input/response.js";
import { checkOptions } from "../options/index.js";
import { callerRows, familyGraphDefaults, Region } from "../fit/region.js";
import { TargetSet, type IndexedReference } from "../fitted/targets.js";
import type {
  BarrierOptions,
  FitOptions,
  GraphOptions,
  NeighborKind,
  Neighbors,
  NeighborsOptions,
  Sites,
} from "../types.js";

/** The graph of some selected sites, for the building blocks. */
export async function referenceSetOf(
  run: Run,
  selection: Selection,
  options: GraphOptions,
): Promise<IndexedReference & { warnings: string[] }> {
  const { surface, rowCount } = selection;
  if (selection.rows.length === 0) throw new InputError("There are no sites.");
  const region = await Region.of(run, surface, options);
  const placement = await region.place(selection, "site");
  const isFamily = familyNameOf(options as FitOptions) !== undefined;
  const sites = isFamily ? (await distinct(run, placement)).sites : placement;
  const defaults = isFamily ? familyGraphDefaults(sites.rows.length) : undefined;
  const { referenceSet, warnings } = await region.link(selection, sites, { defaults });
  const rows = callerRows(selection, sites);
  return {
    surface,
    referenceSet,
    rows,
    rowCount,
    store: region.store,
    warnings: [...placement.warnings(selection), ...warnings],
  };
}

/** The ordering and neighbour sets of the sites, and the sets of the targets `at`. Pass the result to `fit` as `graph`. */
export async function neighbors(sites: Sites, options: NeighborsOptions = {}): Promise<Neighbors> {
  checkOptions("neighbors", options);
  if ((options as FitOptions).spaceTime)
    throw new InputError("Neighbours in space and time depend on the fit. Ask model.neighbors for them.", {
      option: "spaceTime",
    });
  const selection = select(readCoordinates(sites));
  return Run.of(options, async (run) => {
    const indexed = await referenceSetOf(run, selection, options);
    const warnings = [...missingWarnings(selection, "coordinate"), ...indexed.warnings];
    return { ...(await describe(run, indexed, options.at)), warnings };
  });
}

/**
 * The graph, and the sets of the targets `at`, by the caller's rows. A neighbour that no known path reaches has no
 * weight, and is listed only with `ignoresBarriers`, which says that the model partly ignores barriers.
 */
export async function describe(
  run: Run,
  indexed: IndexedReference,
  at: Sites | undefined,
  ignoresBarriers = false,
): Promise<Neighbors> {
  const { referenceSet, rows, rowCount } = indexed;

  async function listRows(
    sets: NeighborSets,
    length: number,
    rowOf: (i: number) => number,
  ): Promise<[number[][], NeighborKind[][]]> {
    const members = Array.from({ length }, (): number[] => []);
    const kinds = Array.from({ length }, (): NeighborKind[] => []);
    await run.forRanges(sets.members.length / sets.m, 8192, (start, end) => {
      for (let i = start; i < end; i++) {
        const set = membersOf(sets, i);
        const { leading = set.length, byDetour = false } = sets.indirect.get(i) ?? {};
        set.forEach((site, k) => {
          const detour = sets.detours?.lengths[i * sets.m + k] ?? 0;
          if (detour === Infinity && !ignoresBarriers) return;
          members[rowOf(i)].push(rows[site]);
          kinds[rowOf(i)].push(
            k >= leading ? "second-order" : byDetour || detour > 0 ? "detour" : "first-order",
          );
        });
      }
    });
    return [members, kinds];
  }

  const [reference, referenceKinds] = await listRows(
    await referenceSet.graph(run),
    rowCount,
    (site) => rows[site],
  );
  const set = at && (await TargetSet.at(run, indexed, at));
  const [targets, targetKinds] = set
    ? await listRows((await set.link(run)).sets, set.selection.rowCount, (i) => set.rowOf(i))
    : [[], []];
  const order = Array.from(referenceSet.order, (site) => rows[site]);
  return {
    order,
    reference,
    targets,
    kinds: { reference: referenceKinds, targets: targetKinds },
    warnings: [],
  };
}

/** For each site, whether it is inside or on a barrier, or outside the domain. */
export async function insideBarriers(
  sites: Sites,
  options: BarrierOptions & Pick<FitOptions, "spaceTime"> = {},
): Promise<boolean[]> {
  checkOptions("insideBarriers", options);
  const { surface, x, y, times, rows, rowCount } = select(readCoordinates(sites, options.spaceTime));
  return Run.of(options, async (run) => {
    const { obstacles } = await Region.of(run, surface, options, times?.kind);
    const placed = await sortAndLocate(run, obstacles, embedAll(surface, x, y), times?.values);
    const inside = new Array<boolean>(rowCount).fill(false);
    placed.rows.forEach((i, site) => (inside[rows[i]] = placed.basins[site] === BLOCKED));
    return inside;
  });
}
