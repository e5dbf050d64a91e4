// A reference set as plain data, and back.
import { prepareBarriers } from "../../geometry/barriers.js";
import { locate } from "../../geometry/locate.js";
import { prepareLayers } from "../../graph/multiscale/layers.js";
import { MultiscaleReferenceSet } from "../../graph/multiscale/reference-set.js";
import { MultiscaleSearch } from "../../graph/multiscale/search.js";
import { SightReferenceSet, type ReferenceSet } from "../../graph/reference-set.js";
import type { Run } from "../../kernels/run.js";
import { callerRows } from "../fit/region.js";
import type { Selection } from "../input/columns.js";
import type { ModelState, Reference } from "./state.js";

export async function storeReference(
  run: Run,
  referenceSet: ReferenceSet,
  selection: Selection,
): Promise<Reference> {
  const { sites, order } = referenceSet;
  const { points, viewpoints } = sites;
  const links =
    referenceSet instanceof MultiscaleReferenceSet
      ? { multiscale: { ...referenceSet.rule, spacings: referenceSet.search.hierarchy.spacings } }
      : { graph: await referenceSet.graph(run) };
  return {
    rows: callerRows(selection, sites),
    rowCount: selection.rowCount,
    points,
    viewpoints: viewpoints === points ? undefined : viewpoints,
    order,
    ...links,
  };
}

export async function restoreReference(
  run: Run,
  { settings: { surface }, outline, reference }: ModelState,
): Promise<ReferenceSet> {
  const { rows, points, viewpoints = points, order } = reference;
  const barriers = await prepareBarriers(run, surface, outline);
  const sites = { rows, points, viewpoints, basins: await locate(run, barriers, viewpoints) };
  if ("graph" in reference) return new SightReferenceSet(barriers, sites, order, reference.graph);
  const { spacings, ...rule } = reference.multiscale;
  const layers = await prepareLayers(run, surface, outline, barriers);
  return new MultiscaleReferenceSet(await MultiscaleSearch.of(run, layers, sites, { order, spacings }), rule);
}
