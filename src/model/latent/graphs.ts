// The reference set of a latent field under either method, and the observations' links to it.
import { blame, counted, InputError } from "../../errors.js";
import { MultiscaleReferenceSet } from "../../graph/multiscale/reference-set.js";
import { distinct } from "../../graph/placement.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import type { Run } from "../../kernels/run.js";
import type { ObservationLinks } from "../../likelihood/latent/system.js";
import { distinctSites } from "../auto/fit.js";
import type { TimeScales } from "../auto/time.js";
import { paperGraphWarnings } from "../checks/paper-graph.js";
import type { FitInput } from "../fit/method.js";
import { familyGraphDefaults, neighborCount, reporter } from "../fit/region.js";
import { missingWarnings, readCoordinatesOn, select, type Selection } from "../input/columns.js";

export interface LatentGraph<Links = ObservationLinks> {
  referenceSet: ReferenceSet;
  /** The rows that the reference set was drawn from. */
  selection: Selection;
  links: Links;
  graphWarnings: string[];
}

const TARGET_SET_SIZE = 20;

/** In space and time, a set must also hold the neighbours of the part that lasts. */
const IN_TIME = 1.5;

/** The field at the distinct sites of the observations. `scales` are for a second search in space and time. */
export async function graphAtObservations(
  run: Run,
  input: FitInput,
  scales?: TimeScales,
): Promise<LatentGraph<{ siteOf: Int32Array }>> {
  const { region, placement, plan, options } = input;
  const { selection } = input.sample;
  if (plan.method === "paper") {
    const { sites, siteOf } = await distinct(run, placement);
    // The Gaussian latent model has the response model's graph.
    const defaults = plan.likelihood && familyGraphDefaults(sites.rows.length);
    const { referenceSet, warnings } = await region.link(selection, sites, { defaults });
    const graphWarnings = [...warnings, ...paperGraphWarnings(await referenceSet.graph(run), sites.points)];
    return { referenceSet, selection, links: { siteOf }, graphWarnings };
  }

  const report = reporter(scales ? {} : options, "neighbors");
  report(0);
  const { speed, lastingShare } = scales ?? input.timeScales;
  const { pooled, search } = await distinctSites(run, input, speed);
  const factor = speed ? IN_TIME : 1;
  const count = search.rank.length;
  const given = options.neighbors === undefined ? undefined : neighborCount(options, count);
  const referenceSet = new MultiscaleReferenceSet(search, {
    setSize: Math.min(count, given ?? factor * familyGraphDefaults(count).neighbors),
    targetSetSize: Math.min(count, given ?? factor * TARGET_SET_SIZE),
    anisotropic: options.anisotropy === true,
    ...(speed && { lastingShare }),
  });
  await referenceSet.graph(run);
  report(1);
  return { referenceSet, selection, links: { siteOf: pooled.siteOf }, graphWarnings: [] };
}

/** The field at the caller's reference set if there is one, and otherwise at the observations. */
export async function latentGraph(run: Run, input: FitInput): Promise<LatentGraph> {
  const { region, placement, options } = input;
  const { selection } = input.sample;
  if (!options.reference) return graphAtObservations(run, input);

  const own = select(readCoordinatesOn(selection.surface, options.reference, "reference sites"));
  if (own.rows.length === 0) throw new InputError("The reference set has no sites.");
  const placed = await region.place(own, "reference site", "drop");
  const { referenceSet, warnings } = await region.link(own, (await distinct(run, placed)).sites);
  const sets = await referenceSet.linkTargets(run, placement);
  const alone = placement.rows.filter((_, site) => sets.members[site * sets.m] < 0);
  if (alone.length > 0) {
    warnings.push(
      `No path leads from ${counted(alone.length, "observation")} to any reference site (${blame(selection, alone).names}), so these say nothing of w.`,
    );
  }
  return {
    referenceSet,
    selection: own,
    links: { points: placement.points, sets },
    graphWarnings: [
      ...missingWarnings(own, "coordinate of a reference site"),
      ...placed.warnings(own),
      ...warnings,
      ...paperGraphWarnings(await referenceSet.graph(run), referenceSet.sites.points),
    ],
  };
}
