// Reads observations, and standardises their regression (see process/regression.ts).
import { counted, InputError, optionName } from "../../errors.js";
import type { Run } from "../../kernels/run.js";
import type { ResponseFamilyName } from "../../likelihood/families/index.js";
import { TRANSFORMS } from "../../predict/transform.js";
import { standardize, type Regression } from "../../process/regression.js";
import {
  missingWarnings,
  pick,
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
  const sds = errorSd && readNumbers(errorSd, "errorSd", coordinates);
  const offsets = offset && readNumbers(offset, "offset", coordinates);
  const trials = options.trials && readNumbers(options.trials, "trials", coordinates);
  const columns = [
    { name: valueName, values },
    ...covariates,
    ...(coordinates.times ? [{ name: "time", values: coordinates.times.values }] : []),
    ...(sds ? [{ name: "errorSd", values: sds }] : []),
    ...(offsets ? [{ name: "offset", values: offsets }] : []),
    ...(trials ? [{ name: "trials", values: trials }] : []),
  ];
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

  const parts = [
    "coordinate",
    ...(coordinates.times ? ["time"] : []),
    "value",
    ...(covariates.length > 0 ? ["covariate"] : []),
    ...(sds ? ["error sd"] : []),
    ...(offsets ? ["offset"] : []),
    ...(trials ? ["number of trials"] : []),
  ];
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
  const response = pick(offsets ? values.map((value, row) => value - offsets[row]) : values, rows);
  const regression = await standardize(run, columns, response, [...names, sample.valueName]);
  const errorVariances =
    sample.errorVariances && pick(sample.errorVariances, rows).map((value) => value / regression.scale ** 2);
  return { ...regression, names, terms, errorVariances };
}
