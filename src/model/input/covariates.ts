// Covariates as regressors. A column of text is categorical, and gets an indicator for each level but the first.
import { isMissing } from "../../checks.js";
import { counted, InputError, nameRows } from "../../errors.js";
import { checkLength, readNumbers, type Coordinates } from "./columns.js";
import type { Column, Covariates, Settings } from "../types.js";

type Term = Settings["covariates"][number];

/** A covariate's numbers, or the index of each row's level in `levels`; NaN where it is missing. */
export interface Covariate extends Term {
  values: Float64Array;
}

const MAX_REGRESSORS = 256;

export function readCovariates(covariates: Covariates | undefined, sites: Coordinates): Covariate[] {
  if (covariates === undefined) return [];
  if (
    typeof covariates !== "object" ||
    covariates === null ||
    ("length" in covariates && typeof covariates.length === "number")
  ) {
    throw new InputError("covariates must be an object with a named column for each covariate.");
  }
  return Object.entries(covariates).map(([name, column]) => {
    if (name === "intercept")
      throw new InputError(`A covariate cannot be called "intercept": one is always included.`);
    checkLength(column, name, sites.x.length);
    const cells = ArrayBuffer.isView(column)
      ? []
      : Array.from<unknown>(column).filter((cell) => !isMissing(cell));
    if (cells.length === 0 || !cells.every((cell) => typeof cell === "string")) {
      return { name, values: readNumbers(column as Column, name, sites) };
    }
    const levels = [...new Set(cells)].sort();
    return { name, levels, values: codesOf(column, { name, levels }, sites) };
  });
}

/** The covariates that a model was fitted with, read from its targets. */
export function matchCovariates(
  covariates: Covariates | undefined,
  terms: Term[],
  sites: Coordinates,
): Covariate[] {
  return terms.map((term) => {
    const { name, levels } = term;
    if (!covariates || !Object.hasOwn(covariates, name)) {
      throw new InputError(
        `The model was fitted with the covariate "${name}", which the targets do not have.`,
      );
    }
    checkLength(covariates[name], name, sites.x.length);
    const column = covariates[name];
    return {
      ...term,
      values: levels ? codesOf(column, { name, levels }, sites) : readNumbers(column as Column, name, sites),
    };
  });
}

function codesOf(
  column: ArrayLike<unknown>,
  { name, levels }: Required<Term>,
  { lines }: Coordinates,
): Float64Array {
  const codes = new Map<unknown, number>(levels.map((level, code) => [level, code]));
  const unseen: number[] = [];
  const values = Float64Array.from(column, (cell, row) => {
    if (!isMissing(cell) && !codes.has(cell)) unseen.push(row);
    return codes.get(cell) ?? NaN;
  });
  if (unseen.length === 0) return values;
  const quoted = (list: unknown[]): string =>
    list
      .slice(0, 10)
      .map((level) => JSON.stringify(level))
      .join(", ") + (list.length > 10 ? ", …" : "");
  throw new InputError(
    `The covariate "${name}" has the level ${quoted([...new Set(unseen.map((row) => column[row]))])} ` +
      `(${nameRows(unseen, lines)}), which no fitted observation has. Its levels are ${quoted(levels)}.`,
    unseen,
  );
}

/** The covariate without the levels that do not occur in the given rows. */
export function withLevelsIn(covariate: Covariate, rows: Int32Array): Covariate {
  const { name, levels, values } = covariate;
  if (!levels) return covariate;
  const used = [...new Set(Array.from(rows, (row) => values[row]))].sort((a, b) => a - b);
  if (used.length === 1) {
    throw new InputError(
      `The covariate "${name}" is constant ("${levels[used[0]]}" in every row used), so it cannot be distinguished from the intercept. Leave it out.`,
    );
  }
  if (used.length > MAX_REGRESSORS) {
    throw new InputError(
      `The covariate "${name}" has ${counted(used.length, "level")}; the limit is ${MAX_REGRESSORS}.`,
    );
  }
  return { name, levels: used.map((code) => levels[code]), values: values.map((code) => used.indexOf(code)) };
}

export function regressorNames(terms: Term[]): string[] {
  const names = terms.flatMap(
    ({ name, levels }) => levels?.slice(1).map((level) => `${name}=${level}`) ?? [name],
  );
  if (names.length >= MAX_REGRESSORS) {
    throw new InputError(
      `The covariates make ${names.length + 1} regressors; the limit is ${MAX_REGRESSORS}.`,
    );
  }
  const duplicate = names.find((name, i) => names.indexOf(name) < i);
  if (duplicate !== undefined)
    throw new InputError(`Two regressors would be called "${duplicate}". Rename a covariate.`);
  return ["intercept", ...names];
}

/** Writes a row of the design matrix: the intercept, then each regressor. */
export function fillRow(covariates: Covariate[], row: number, out: Float64Array): Float64Array {
  let at = 0;
  out[at++] = 1;
  for (const { levels, values } of covariates) {
    if (!levels) out[at++] = values[row];
    else for (let code = 1; code < levels.length; code++) out[at++] = Number(values[row] === code);
  }
  return out;
}
