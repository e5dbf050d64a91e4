// One fit for each group of a long table.
import { isMissing } from "../../checks.js";
import { InputError, nameRows } from "../../errors.js";
import { createCache } from "../cache.js";
import { checkLength } from "../input/columns.js";
import { fit } from "./fit.js";
import { readObservations } from "../input/observations.js";
import { checkColumnLengths, columnsAt } from "../options/index.js";
import { planOf } from "./plan.js";
import { groupRows, subsetOf } from "../input/rows.js";
import type { FitOptions, Model, Observations } from "../types.js";

/** A group's rows in the table, and its model, or what was wrong with its data. */
export type GroupFit = { group: string; rows: number[] } & ({ model: Model } | { error: InputError });

/**
 * Fits each group that `by` marks, in order of first appearance, and shares barriers, graphs and distance tables
 * among them. A group whose data cannot be fitted yields its error, and the others go on.
 */
export async function* fitGroups(
  observations: Observations,
  by: ArrayLike<string | number>,
  options: FitOptions = {},
): AsyncGenerator<GroupFit, void, undefined> {
  planOf("fitGroups", options);
  checkLength(by, "by", readObservations(observations, { spaceTime: options.spaceTime }).values.length);
  checkColumnLengths("fit", options, by.length);
  const groups = groupRows([...Array(by.length).keys()], (row) =>
    isMissing(by[row]) ? "" : String(by[row]),
  );
  const unmarked = groups.get("");
  if (unmarked)
    throw new InputError(`The group is missing in ${nameRows(unmarked, observations.lines)}.`, unmarked);

  const shared = { ...options, cache: options.cache ?? createCache() };
  for (const [group, rows] of groups) {
    const outcome = await fit(subsetOf(observations, rows), {
      ...shared,
      ...columnsAt("fit", options, rows),
    }).then(
      (model) => ({ model }),
      (error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        return {
          error: new InputError(error.message, {
            rows: error.rows.map((row) => rows[row]),
            option: error.option,
          }),
        };
      },
    );
    yield { group, rows, ...outcome };
  }
}
