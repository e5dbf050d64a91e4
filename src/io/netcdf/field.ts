// A NetCDF file as a table: a row for each horizontal cell, a column for each variable, read when asked for.
import { InputError, optionName } from "../../errors.js";
import type { Cells } from "../table/cells.js";
import { checkLimit, LIMITS } from "../limits.js";
import { reason, warnOnce } from "../messages.js";
import type { InputFile, TableOptions } from "../types.js";
import { type Axis, axisOf, choosePosition, givenIndex } from "./axes.js";
import { findHorizontal, mappedCrs } from "./horizontal.js";
import { product, stridesOf, textOf, unpack, type Variable, walk } from "./variable.js";

function unreadable(name: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const cause = error instanceof RangeError ? "it ends too soon" : reason(error);
  const damaged = /HDF5-DIAG/.test(cause) ? "it is damaged or incomplete" : cause;
  return new InputError(`${name} cannot be read as NetCDF: ${damaged}.`);
}

function checkChoices(axes: Axis[], name: string, options: TableOptions): void {
  for (const kind of ["depth", "time"] as const) {
    if (options[kind] !== undefined && !axes.some((axis) => axis.kind === kind)) {
      throw new InputError(`${name} has no ${kind} axis for ${optionName(kind)} to choose from.`, {
        option: kind,
      });
    }
  }
  for (const dimension of Object.keys(options.index ?? {})) {
    if (!axes.some((axis) => axis.name.toLowerCase() === dimension.toLowerCase())) {
      const others = axes.map((axis) => axis.name).join(", ") || "none";
      throw new InputError(
        `${name} has no dimension ${dimension} for ${optionName("index")} to choose from. It has ${others}.`,
        { option: "index" },
      );
    }
  }
}

export async function readNetcdf(
  file: InputFile,
  format: "netcdf3" | "netcdf4",
  options: TableOptions,
): Promise<Cells> {
  const { name, bytes } = file;
  const open =
    format === "netcdf3" ? (await import("./classic.js")).openClassic : (await import("./hdf5.js")).openHdf5;
  let variables: Variable[];
  try {
    variables = await open(bytes);
  } catch (error) {
    throw unreadable(name, error);
  }
  const horizontal = findHorizontal(variables, name, options.variable);
  const { x, y, fields, geographic } = horizontal;
  const chosen = [x, y, ...fields];
  const sizes = new Map(
    chosen.flatMap((one) => one.dimensions.map((dimension, i) => [dimension, one.shape[i]])),
  );
  const dimensions = horizontal.dimensions.filter(
    (dimension) => givenIndex(dimension, options) === undefined,
  );
  const shape = dimensions.map((dimension) => sizes.get(dimension) ?? 0);
  const length = product(shape);
  if (length === 0) throw new InputError(`${name} has no cells.`);
  checkLimit(name, length, LIMITS.rows, "cells");
  const others = [...sizes].filter(([dimension]) => !dimensions.includes(dimension));
  const axes = others.map(([dimension, size]) => axisOf(dimension, size, variables));
  if (!options.lenient) checkChoices(axes, name, options);

  const warnings: string[] = [];
  const warn = (text: string): void => warnOnce(warnings, text);

  /** The variable's slice, spread over the rows. */
  function spread(variable: Variable): Float64Array {
    const along = variable.dimensions.map((dimension) => axes.find((axis) => axis.name === dimension));
    const start = along.map((axis) =>
      axis ? choosePosition(axis, `${variable.name} in ${name}`, options, warn) : 0,
    );
    const count = along.map((axis, i) => (axis ? 1 : variable.shape[i]));
    if (variable.dimensions.some((dimension, i) => variable.shape[i] !== sizes.get(dimension))) {
      throw new InputError(`${variable.name} in ${name} is not the size of its coordinates.`);
    }
    if (new Set(variable.dimensions).size < variable.dimensions.length) {
      throw new InputError(`${variable.name} in ${name} does not tell its dimensions apart.`);
    }
    const block = unpack(variable, start, count, warn);
    const strides = dimensions.map(
      (dimension) => stridesOf(count)[variable.dimensions.indexOf(dimension)] ?? 0,
    );
    const values = new Float64Array(length);
    let row = 0;
    walk(shape, strides, 0, (at) => (values[row++] = block[at]));
    return values;
  }

  const loaded: Float64Array[] = [];
  function load(column: number): Float64Array {
    try {
      return (loaded[column] ??= spread(chosen[column]));
    } catch (error) {
      throw unreadable(name, error);
    }
  }

  return {
    name,
    warnings,
    length,
    columns: chosen.map((one) => one.name),
    units: chosen.map((one) => textOf(one, "units")),
    coordinates: [geographic ? { lon: x.name, lat: y.name } : { x: x.name, y: y.name }],
    crs: mappedCrs(horizontal, variables),
    isNetcdf: true,
    cell: (row, column) => load(column)[row],
    quick: (column) => load(column).map((value) => (Number.isFinite(value) ? value : NaN)),
  };
}
