// A reference set as plain data, and back.
import { locateInTime, permanentOf, prepareObstacles } from "../../geometry/timeline.js";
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
  const { points, viewpoints, times } = sites;
  const links =
    referenceSet instanceof MultiscaleReferenceSet
      ? {
          multiscale: {
            ...referenceSet.rule,
            spacings: referenceSet.search.hierarchy.spacings,
            ...(times && { speed: referenceSet.search.hierarchy.speed }),
          },
        }
      : { graph: await referenceSet.graph(run) };
  return {
    rows: callerRows(selection, sites),
    rowCount: selection.rowCount,
    points,
    viewpoints: viewpoints === points ? undefined : viewpoints,
    ...(times && { times }),
    order,
    ...links,
  };
}

export async function restoreReference(
  run: Run,
  { settings: { surface }, outline, reference }: ModelState,
): Promise<ReferenceSet> {
  const { rows, points, viewpoints = points, order, times } = reference;
  const obstacles = await prepareObstacles(run, surface, outline);
  const sites = {
    rows,
    points,
    viewpoints,
    times,
    basins: await locateInTime(run, obstacles, viewpoints, times),
  };
  if ("graph" in reference)
    return new SightReferenceSet(permanentOf(obstacles), sites, order, reference.graph);
  const { spacings, speed, ...rule } = reference.multiscale;
  const layers = await prepareLayers(run, surface, outline, obstacles);
  return new MultiscaleReferenceSet(
    await MultiscaleSearch.of(run, layers, sites, { order, spacings, speed }),
    rule,
  );
}
