// A NetCDF file as a table: a row for each horizontal cell or sample, and a column for each variable, read when asked for.
import { InputError, optionName } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { unreadable, warnOnce } from "../messages.js";
import type { Cells } from "../table/cells.js";
import { matchColumns } from "../table/names.js";
import { subset } from "../table/subset.js";
import type { InputFile, TableOptions } from "../types.js";
import {
  type Axis,
  choosePosition,
  datesOf,
  isTime,
  isVertical,
  stackedPositions,
  timePositions,
} from "./axes.js";
import { systemOf } from "./grid-mapping.js";
import { findHorizontal, pairPositions } from "./horizontal.js";
import { findRowLayout, type RowLayout } from "./layout.js";
import { type NetcdfFormat, openNetcdf } from "./open.js";
import { flattenRagged } from "./ragged.js";
import { product, stridesOf, textOf, unpack, type Variable, walk } from "./variable.js";

/** `columns` are the kinds of axis that the rows have as columns instead. */
function checkChoices(
  axes: Axis[],
  columns: Record<"depth" | "time", boolean>,
  name: string,
  options: TableOptions,
): void {
  for (const kind of ["depth", "time"] as const) {
    if (options[kind] !== undefined && !columns[kind] && !axes.some((axis) => axis.kind === kind)) {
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

/** The variables as columns, after which come the labels of the stacked axes. */
function cellsOf(
  name: string,
  variables: Variable[],
  layout: RowLayout,
  options: TableOptions,
  warnings: string[],
): Cells {
  const { dimensions, sizes, sliced } = layout;
  const warn = (text: string): void => warnOnce(warnings, text);
  const stacked = layout.stacked.map((axis) => ({ ...axis, ...stackedPositions(axis, name, options, warn) }));
  const stackOf = (dimension: string): (typeof stacked)[number] | undefined =>
    stacked.find((axis) => axis.name === dimension);
  const shape = dimensions.map((dimension) => stackOf(dimension)?.labels.length ?? sizes.get(dimension) ?? 0);
  const length = product(shape);
  if (length === 0) throw new InputError(`${name} has no cells.`);
  const hasTimes = stacked.some(({ kind }) => kind === "time");
  checkLimit(
    name,
    length,
    LIMITS.rows,
    "cells",
    hasTimes ? `Take a shorter period with ${optionName("time")}.` : "",
  );

  /** The variable's slice, repeated along the dimensions of the rows that it lacks. */
  function readColumn(variable: Variable): Float64Array {
    const subject = `${variable.name} in ${name}`;
    if (variable.dimensions.some((dimension, i) => variable.shape[i] !== sizes.get(dimension))) {
      throw new InputError(`${subject} is not the size of its coordinates.`);
    }
    if (new Set(variable.dimensions).size < variable.dimensions.length) {
      throw new InputError(`${subject} has two dimensions that cannot be told apart.`);
    }
    const start = variable.dimensions.map((dimension) => {
      const axis = sliced.find((one) => one.name === dimension);
      return axis ? choosePosition(axis, subject, options, warn) : (stackOf(dimension)?.first ?? 0);
    });
    const count = variable.dimensions.map((dimension) => shape[dimensions.indexOf(dimension)] ?? 1);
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
      return (loaded[column] ??= readColumn(variables[column]));
    } catch (error) {
      throw unreadable(name, "NetCDF", error);
    }
  }

  const rowStrides = stridesOf(shape);
  const labelAt = (row: number, axis: number): string | number =>
    stacked[axis].labels[Math.floor(row / rowStrides[axis]) % shape[axis]];
  const columns = variables.map((one) => one.name);
  return {
    ...{ name, warnings, length, isNetcdf: true },
    columns: [...columns, ...stacked.map(({ column }) => column)],
    units: variables.map((one) => textOf(one, "units")),
    auxiliary: stacked.map(({ column }) => column),
    cell: (row, column) =>
      column < columns.length ? load(column)[row] : labelAt(row, column - columns.length),
    fastNumbers: (column) =>
      column < columns.length
        ? load(column).map((value) => (Number.isFinite(value) ? value : NaN))
        : new Float64Array(length).fill(NaN),
    dateLabel(column) {
      const { clock } = stacked[column - columns.length] ?? {};
      if (clock !== undefined) return (cell) => cell + clock;
      const toDate = column < columns.length ? datesOf(variables[column]) : undefined;
      return toDate && ((cell) => toDate(Number(cell)));
    },
    flagsOf(column) {
      const ancillary =
        column < columns.length ? textOf(variables[column], "ancillary_variables").split(/\s+/) : [];
      const flags = variables.findIndex(
        (one) => ancillary.includes(one.name) && one.attributes.has("flag_values"),
      );
      return flags < 0 ? undefined : flags;
    },
  };
}

export async function readNetcdf(
  file: InputFile,
  format: NetcdfFormat,
  options: TableOptions,
): Promise<Cells> {
  const stored = await openNetcdf(file, format);
  return tableIn(file.name, stored, options).catch((error) =>
    Promise.reject(unreadable(file.name, "NetCDF", error)),
  );
}

async function tableIn(name: string, stored: Variable[], options: TableOptions): Promise<Cells> {
  const ragged = flattenRagged(stored, name);
  const variables = pairPositions(ragged?.variables ?? stored);
  const horizontal = findHorizontal(variables, name, options.variable);
  const { x, y, fields } = horizontal;
  const layout = findRowLayout(horizontal, variables, options);
  const warnings: string[] = [];
  const { geographic, crs } = await systemOf(horizontal, variables, (text) => warnings.push(text));

  // Samples of a ragged array are levels of profiles, or readings of a time series, when they share a position.
  const sharesPositions =
    ragged && layout.dimensions.at(-1) === ragged.samples && ragged.repeated.includes(x.name);
  const isSampled = (one: Variable): boolean => !!sharesPositions && !ragged.repeated.includes(one.name);
  const depths = layout.depths ?? fields.find((one) => isSampled(one) && isVertical(one));
  const isAlongRows = (one: Variable): boolean =>
    one.dimensions.every((dimension) => layout.dimensions.includes(dimension));
  const timeColumns = fields.filter((one) => isTime(one) && isAlongRows(one));
  const time = layout.sliced.some(({ kind }) => kind === "time") ? undefined : timeColumns[0];
  if (!options.lenient) {
    checkChoices([...layout.sliced, ...layout.stacked], { depth: !!depths, time: !!time }, name, options);
  }

  const chosen = [x, y, ...fields];
  const plain = cellsOf(name, chosen, layout, options, warnings);
  const levels = layout.sizes.get(layout.dimensions.at(-1) ?? "") ?? 1;
  const profileOf = (row: number): number =>
    layout.depths
      ? Math.floor(row / levels)
      : Math.floor(row / levels) * levels + (ragged?.owners[row % levels] ?? 0);
  const cells: Cells = {
    ...{ ...plain, crs },
    coordinates: [geographic ? { lon: x.name, lat: y.name } : { x: x.name, y: y.name }],
    auxiliary: [
      ...(plain.auxiliary ?? []),
      ...timeColumns.map((one) => one.name),
      ...(ragged?.repeated ?? []),
    ],
    profiles: depths && { depth: chosen.indexOf(depths), of: profileOf },
  };

  if (!time) return cells;
  const isKept = (options.stack ?? []).some((column) => matchColumns([time.name], column).length > 0);
  const needsOne = isSampled(time) && !depths && !isKept;
  if (options.time === undefined ? !needsOne : options.lenient && !needsOne && !depths) return cells;
  const column = chosen.indexOf(time);
  const times = Array.from({ length: cells.length }, (_, row) => Number(cells.cell(row, column)));
  return subset(cells, timePositions(times, time, name, options.time));
}
