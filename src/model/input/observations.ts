// Reads observations, and standardises their regression (see process/regression.ts).
import { counted, InputError, optionName } from "../../errors.js";
import { pickValues } from "../../geometry/surface.js";
import type { Run } from "../../kernels/run.js";
import type { ResponseFamilyName } from "../../likelihood/families/index.js";
import { TRANSFORMS } from "../../predict/transform.js";
import { standardize, type Regression } from "../../process/regression.js";
import {
  missingWarnings,
  readCoordinates,
  readNumbers,
  requireAll,
  select,
  type Selection,
} from "./columns.js";
import { fillRow, readCovariates, regressorNames, withLevelsIn, type Covariate } from "./covariates.js";
import { checkColumnLengths } from "../options/index.js";
import { checkOffsets, checkResponse, familyBasis, familyNameOf } from "./response.js";
import type { FitOptions, Observations, Settings } from "../types.js";

/** Checked observations. The columns have all the caller's rows, and `selection` lists the complete ones. */
export interface Sample {
  selection: Selection;
  values: Float64Array;
  valueName: string;
  covariates: Covariate[];
  /** Known error variances. They and the values are on the fitted scale. */
  errorVariances: Float64Array | undefined;
  transform: FitOptions["transform"];
  /** Left out for the Gaussian. */
  likelihood?: ResponseFamilyName;
  offsets?: Float64Array;
  trials?: Float64Array;
  warnings: string[];
}

export type NamedRegression = Regression & {
  names: string[];
  terms: Settings["covariates"];
  /** Divided by the square of `scale`. */
  errorVariances: Float64Array | undefined;
};

const OPTIONAL_COLUMNS = [
  ["errorSd", "error sd"],
  ["offset", "offset"],
  ["trials", "number of trials"],
] as const;

export function readObservations(
  observations: Observations,
  options: Pick<FitOptions, "errorSd" | "transform" | "likelihood" | "offset" | "trials" | "spaceTime"> = {},
): Sample {
  const { errorSd, transform, offset } = options;
  const coordinates = readCoordinates(observations, options.spaceTime);
  const valueName = observations.valueName ?? "value";
  const values = readNumbers(observations.value, valueName, coordinates);
  const covariates = readCovariates(observations.covariates, coordinates);
  checkColumnLengths("fit", { errorSd, offset, trials: options.trials }, values.length);
  const columns = [{ name: valueName, values }, ...covariates];
  /** What a row may lack, for the warning. */
  const parts = ["coordinate", "value", ...(covariates.length > 0 ? ["covariate"] : [])];
  if (coordinates.times) {
    columns.push({ name: "time", values: coordinates.times.values });
    parts.splice(1, 0, "time");
  }
  const [sds, offsets, trials] = OPTIONAL_COLUMNS.map(([name, noun]) => {
    const column = options[name] && readNumbers(options[name], name, coordinates);
    if (!column) return undefined;
    columns.push({ name, values: column });
    parts.push(noun);
    return column;
  });
  const selection = select(
    coordinates,
    columns.map((column) => column.values),
  );
  if (selection.rows.length === 0) {
    const empty = columns.find((column) => column.values.every(Number.isNaN));
    const why =
      values.length === 0
        ? ""
        : empty
          ? `: "${empty.name}" is missing in every row`
          : ": every row has a missing coordinate or value";
    throw new InputError(`There are no observations${why}.`, selection.missing);
  }
  if (sds)
    requireAll(selection, sds, (sd) => sd >= 0, "errorSd", `${optionName("errorSd")} must be 0 or more`);
  const scale = transform && TRANSFORMS[transform];
  if (scale) {
    const rule = `With ${optionName("transform", transform)}, "${valueName}" must be ${scale.domain}`;
    requireAll(selection, values, scale.allows, "transform", rule);
  }

  const likelihood = familyNameOf(options);
  const sample = {
    likelihood,
    offsets,
    trials,
    selection,
    values: scale ? values.map(scale.forward) : values,
    valueName,
    covariates,
    errorVariances: sds?.map((sd, row) => (scale ? scale.errorVariance(values[row], sd) : sd * sd)),
    transform,
    warnings: missingWarnings(selection, `${parts.slice(0, -1).join(", ")} or ${parts.at(-1)}`),
  };
  if (likelihood) checkResponse(sample, likelihood);
  if (offsets) checkOffsets(selection, offsets, likelihood);
  return sample;
}

/** The columns of the design matrix at some of the caller's rows, with their names and the terms that they come from. */
export function designOf(
  sample: Sample,
  rows: Int32Array,
): { columns: Float64Array[]; names: string[]; terms: Settings["covariates"] } {
  const covariates = sample.covariates.map((covariate) => withLevelsIn(covariate, rows));
  const names = regressorNames(covariates);
  const columns = names.map(() => new Float64Array(rows.length).fill(1));
  const row = new Float64Array(names.length);
  for (let i = 0; row.length > 1 && i < rows.length; i++) {
    fillRow(covariates, rows[i], row);
    for (let j = 1; j < row.length; j++) columns[j][i] = row[j];
  }
  return {
    columns,
    names,
    terms: covariates.map(({ name, levels }) => (levels ? { name, levels } : { name })),
  };
}

export async function regress(run: Run, sample: Sample, rows: Int32Array): Promise<NamedRegression> {
  const { columns, names, terms } = designOf(sample, rows);
  await run.yield();
  if (rows.length <= names.length) {
    throw new InputError(
      `There ${rows.length === 1 ? "is" : "are"} ${counted(rows.length, "usable observation")}, ` +
        `and a fit with ${counted(names.length, "regressor")} needs at least ${names.length + 1}.`,
    );
  }
  const { likelihood, values, offsets } = sample;
  if (likelihood) {
    const basis = familyBasis(sample, likelihood, rows, names.length);
    return {
      ...(await standardize(run, columns, undefined, names)),
      ...basis,
      names,
      terms,
      errorVariances: undefined,
    };
  }
  const response = pickValues(offsets ? values.map((value, row) => value - offsets[row]) : values, rows);
  const regression = await standardize(run, columns, response, [...names, sample.valueName]);
  const errorVariances =
    sample.errorVariances &&
    pickValues(sample.errorVariances, rows).map((value) => value / regression.scale ** 2);
  return { ...regression, names, terms, errorVariances };
}
