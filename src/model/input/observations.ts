// Observations, read and put into the standard form of the regression.
import { counted, InputError } from "../../errors.js";
import type { Run } from "../../kernels/run.js";
import { standardize, type Regression } from "../../process/regression.js";
import { missingWarnings, pick, readCoordinates, readNumbers, select, type Selection } from "./columns.js";
import { fillRow, readCovariates, regressorNames, withLevelsIn, type Covariate } from "./covariates.js";
import type { Observations, Settings } from "../types.js";

/** The columns have all the caller's rows; the selection has the complete ones. */
export interface Sample {
  selection: Selection;
  values: Float64Array;
  valueName: string;
  covariates: Covariate[];
  warnings: string[];
}

export function readObservations(observations: Observations): Sample {
  const coordinates = readCoordinates(observations);
  const valueName = observations.valueName ?? "value";
  const values = readNumbers(observations.value, valueName, coordinates);
  const covariates = readCovariates(observations.covariates, coordinates);
  const selection = select(coordinates, [values, ...covariates.map((covariate) => covariate.values)]);
  if (selection.rows.length === 0) {
    const columns = [{ name: valueName, values }, ...covariates];
    const empty = columns.find((column) => column.values.every(Number.isNaN));
    const why =
      values.length === 0
        ? ""
        : empty
          ? `: "${empty.name}" is missing in every row`
          : ": every row lacks something";
    throw new InputError(`There are no observations${why}.`, selection.missing);
  }
  const what = covariates.length > 0 ? "coordinate, value or covariate" : "coordinate or value";
  return { selection, values, valueName, covariates, warnings: missingWarnings(selection, what) };
}

/** The columns of X at some of the caller's rows, with their names and the terms that they come from. */
export function designOf(
  sample: Sample,
  rows: Int32Array,
): { columns: Float64Array[]; names: string[]; terms: Settings["covariates"] } {
  const covariates = sample.covariates.map((covariate) => withLevelsIn(covariate, rows));
  const names = regressorNames(covariates);
  const columns = names.map(() => new Float64Array(rows.length));
  const row = new Float64Array(names.length);
  for (let i = 0; i < rows.length; i++) {
    fillRow(covariates, rows[i], row);
    for (let j = 0; j < row.length; j++) columns[j][i] = row[j];
  }
  return {
    columns,
    names,
    terms: covariates.map(({ name, levels }) => (levels ? { name, levels } : { name })),
  };
}

export async function regress(
  run: Run,
  sample: Sample,
  rows: Int32Array,
): Promise<Regression & { names: string[]; terms: Settings["covariates"] }> {
  const { columns, names, terms } = designOf(sample, rows);
  await run.yield();
  if (rows.length <= names.length) {
    throw new InputError(
      `There ${rows.length === 1 ? "is" : "are"} ${counted(rows.length, "usable observation")}, ` +
        `and a fit with ${counted(names.length, "regressor")} needs at least ${names.length + 1}.`,
    );
  }
  return {
    ...(await standardize(run, columns, pick(sample.values, rows), [...names, sample.valueName])),
    names,
    terms,
  };
}
