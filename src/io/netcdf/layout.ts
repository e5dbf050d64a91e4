// Which dimensions of a NetCDF file the rows of its table run through, and which are sliced.
import { matchColumns } from "../table/names.js";
import type { TableOptions } from "../types.js";
import { type Axis, axisOf, givenIndex, isVertical } from "./axes.js";
import type { Horizontal } from "./horizontal.js";
import { product, type Variable } from "./variable.js";
import { LIMITS } from "../limits.js";

export interface RowLayout {
  /** The dimensions of the rows, slowest first: the stacked axes, the horizontal ones, and the levels of profiles. */
  dimensions: string[];
  /** The axes that are kept whole, each with the name of its column. */
  stacked: (Axis & { column: string })[];
  /** The axes along which one position is taken. */
  sliced: Axis[];
  /** The depths of profiles, when they differ from one to the next. Their last dimension is that of the levels. */
  depths?: Variable;
  sizes: Map<string, number>;
}

/** Whether the coordinates are the same at every position along a dimension, as those of fixed stations are. */
function isFixedAlong({ x }: Horizontal, dimension: string): boolean {
  if (product(x.shape) > LIMITS.rows) return false;
  const position = x.dimensions.indexOf(dimension);
  const [size, stride] = [x.shape[position], product(x.shape.slice(position + 1))];
  const values = x.read(
    x.shape.map(() => 0),
    x.shape,
  );
  return values.every((value, i) => Math.floor(i / stride) % size === 0 || value === values[i - stride]);
}

/** Coordinates may span time or depth, as WRF's do. That is part of the horizontal only along a track. */
function horizontalDimensions(horizontal: Horizontal, axisFor: (dimension: string) => Axis): string[] {
  const { x, dimensions } = horizontal;
  if (x.dimensions.length < 2) return dimensions;
  const plain = dimensions.filter((dimension) => !axisFor(dimension).kind);
  if (plain.length === 0) return dimensions;
  return dimensions.filter(
    (dimension) => plain.includes(dimension) || (plain.length < 2 && !isFixedAlong(horizontal, dimension)),
  );
}

/** Argo's PRES(N_PROF, N_LEVELS): depths along a list of stations and a dimension that has no coordinate itself. */
function profileDepths(
  { fields }: Horizontal,
  stations: string,
  axisFor: (dimension: string) => Axis,
  options: TableOptions,
): Variable | undefined {
  const wanted = fields[
    matchColumns(
      fields.map(({ name }) => name),
      options.variable ?? "",
    )[0]
  ] as Variable | undefined;
  const candidates = fields.filter((one) => {
    const levels = one.dimensions.filter((dimension) => dimension !== stations);
    if (levels.length !== 1 || !isVertical(one) || givenIndex(levels[0], options) !== undefined) return false;
    const { kind, coordinate } = axisFor(levels[0]);
    return kind !== "time" && !(kind && coordinate) && (!wanted || wanted.dimensions.includes(levels[0]));
  });
  const isAdjusted = (one?: Variable): boolean => /_ADJUSTED$/i.test(one?.name ?? "");
  return candidates.find((one) => isAdjusted(one) === isAdjusted(wanted)) ?? candidates[0];
}

export function findRowLayout(
  horizontal: Horizontal,
  variables: Variable[],
  options: TableOptions,
): RowLayout {
  const { x, y, fields } = horizontal;
  const sizes = new Map(
    [x, y, ...fields].flatMap((one) => one.dimensions.map((dimension, i) => [dimension, one.shape[i]])),
  );
  const axes = new Map(
    [...sizes].map(([dimension, size]) => [dimension, axisOf(dimension, size, variables)]),
  );
  const axisFor = (dimension: string): Axis => axes.get(dimension) ?? { name: dimension, size: 0 };
  const across = horizontalDimensions(horizontal, axisFor).filter(
    (dimension) => givenIndex(dimension, options) === undefined,
  );
  const depths = across.length === 1 ? profileDepths(horizontal, across[0], axisFor, options) : undefined;
  const inner = [...new Set([...across, ...(depths?.dimensions ?? [])])];
  const others = [...axes.values()].filter(({ name }) => !inner.includes(name));

  const columns = [x, y, ...fields].map(({ name }) => name);
  const asked = (options.stack ?? []).filter((name) => matchColumns(columns, name).length === 0);
  const stacked = others.flatMap((axis) => {
    const names = [axis.name, axis.coordinate?.name ?? "", axis.kind ?? ""];
    const column = asked.find((name) => matchColumns(names, name).length > 0);
    return column === undefined ? [] : { ...axis, column };
  });
  const sliced = others.filter((axis) => !stacked.some(({ name }) => name === axis.name));
  return { dimensions: [...stacked.map(({ name }) => name), ...inner], stacked, sliced, depths, sizes };
}
