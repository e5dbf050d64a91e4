// The graphs that a fit needs.
import { blame, counted, InputError } from "../../errors.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import { distinct } from "../../graph/placement.js";
import type { ObservationLinks } from "../../likelihood/latent/system.js";
import type { Run } from "../../kernels/run.js";
import { missingWarnings, readCoordinatesOn, select, type Selection } from "../input/columns.js";
import type { FitInput } from "./method.js";

/** The graph of the observations; and for the latent model that of its reference set, with their observationLinks to it. */
export interface Graphs {
  observed(): Promise<ReferenceSet>;
  reference: ReferenceSet;
  /** The rows that the reference set was drawn from. */
  selection: Selection;
  observationLinks?: ObservationLinks;
  warnings: string[];
}

export async function graphsOf(
  run: Run,
  { region, sample: { selection }, placement, plan, options }: FitInput,
): Promise<Graphs> {
  // With no nugget, and w at the observed sites, the latent model is the response model.
  const noNugget = (options.fixed?.tau2 === 0 || options.fixed?.alpha === 0) && !options.errorSd;
  if (plan.model === "response" || (noNugget && !options.reference)) {
    const { referenceSet, warnings } = await region.link(selection, placement);
    return { observed: async () => referenceSet, reference: referenceSet, selection, warnings };
  }

  const observed = async (): Promise<ReferenceSet> =>
    (await region.link(selection, placement, { search: true })).referenceSet;
  if (!options.reference) {
    const { sites, siteOf } = await distinct(run, placement);
    const { referenceSet, warnings } = await region.link(selection, sites);
    return { observed, reference: referenceSet, selection, observationLinks: { siteOf }, warnings };
  }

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
    observed,
    reference: referenceSet,
    selection: own,
    observationLinks: { points: placement.points, sets },
    warnings: [
      ...missingWarnings(own, "coordinate of a reference site"),
      ...placed.warnings(own),
      ...warnings,
    ],
  };
}
