// The graphs that a fit needs.
import { blame, counted, InputError } from "../../errors.js";
import type { Network } from "../../graph/network.js";
import { distinct, type Placed } from "../../graph/placement.js";
import type { Ties } from "../../likelihood/latent/system.js";
import type { Run } from "../../kernels/run.js";
import { missingWarnings, readCoordinatesOn, select, type Selection } from "../input/columns.js";
import type { Plan } from "./plan.js";
import type { Ground } from "./prepare.js";
import type { FitOptions } from "../types.js";

/** The graph of the observations; and for the latent model that of its reference set, with their ties to it. */
export interface Graphs {
  observed(): Promise<Network>;
  reference: Network;
  /** The rows that the reference set was drawn from. */
  selection: Selection;
  ties?: Ties;
  warnings: string[];
}

export async function graphsOf(
  run: Run,
  ground: Ground,
  {
    selection,
    placement,
    plan,
    options,
  }: { selection: Selection; placement: Placed; plan: Plan; options: FitOptions },
): Promise<Graphs> {
  // With no nugget, and w at the observed sites, the latent model is the response model.
  const noNugget = options.fixed?.tau2 === 0 || options.fixed?.alpha === 0;
  if (plan.model === "response" || (noNugget && !options.reference)) {
    const { network, warnings } = await ground.link(selection, placement);
    return { observed: async () => network, reference: network, selection, warnings };
  }

  const observed = async (): Promise<Network> =>
    (await ground.link(selection, placement, { search: true })).network;
  if (!options.reference) {
    const { sites, siteOf } = await distinct(run, placement);
    const { network, warnings } = await ground.link(selection, sites);
    return { observed, reference: network, selection, ties: { siteOf }, warnings };
  }

  const own = select(readCoordinatesOn(selection.surface, options.reference, "reference sites"));
  if (own.rows.length === 0) throw new InputError("The reference set has no sites.");
  const placed = await ground.place(own, "reference site", "drop");
  const { network, warnings } = await ground.link(own, (await distinct(run, placed)).sites);
  const sets = await network.linkTargets(run, placement);
  const alone = placement.rows.filter((_, site) => sets.members[site * sets.m] < 0);
  if (alone.length > 0) {
    warnings.push(
      `No path leads from ${counted(alone.length, "observation")} to any reference site (${blame(selection, alone).names}), so these say nothing of w.`,
    );
  }
  return {
    observed,
    reference: network,
    selection: own,
    ties: { points: placement.points, sets },
    warnings: [
      ...missingWarnings(own, "coordinate of a reference site"),
      ...placed.warnings(own),
      ...warnings,
    ],
  };
}
