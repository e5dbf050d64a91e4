// A NetCDF file as a raster: its variables on one-dimensional axes of x and y are the bands.
import { InputError } from "../../errors.js";
import type { Times } from "../../model/input/times.js";
import { checkLimit, LIMITS } from "../limits.js";
import { unreadable, warnOnce } from "../messages.js";
import { type Axis, axisOf, choosePosition, datesOf, givenIndex, valuesOf } from "../netcdf/axes.js";
import { systemOf } from "../netcdf/grid-mapping.js";
import { findHorizontal } from "../netcdf/horizontal.js";
import { type NetcdfFormat, openNetcdf } from "../netcdf/open.js";
import { stridesOf, textOf, unpack, type Variable, walk } from "../netcdf/variable.js";
import { daysOfLabels, squeezedWarning } from "../time/calendar.js";
import type { InputFile, TableOptions } from "../types.js";
import type { Block, RasterSource } from "./source.js";

/** Longitudes may jump by a turn, as from 179.5 to -179.5. */
function centresOf(axis: Variable, name: string, isLongitude: boolean): Float64Array {
  checkLimit(`The axis ${axis.name} of ${name}`, axis.shape[0], LIMITS.rows, "positions");
  const centres = unpack(axis, [0], axis.shape);
  for (let i = 1; isLongitude && i < centres.length; i++)
    centres[i] -= 360 * Math.round((centres[i] - centres[i - 1]) / 360);
  const direction = Math.sign(centres[1] - centres[0]);
  const isOrdered = centres.every((value, i) =>
    i === 0 ? Number.isFinite(value) : direction * (value - centres[i - 1]) > 0,
  );
  if (isOrdered && centres.length > 0) return centres;
  throw new InputError(
    `${name} is not a raster: the values of ${axis.name} neither rise nor fall throughout.`,
  );
}

async function rasterIn(
  { name, layer }: InputFile,
  variables: Variable[],
  options: TableOptions,
): Promise<RasterSource> {
  const horizontal = findHorizontal(variables, name, layer, "axes");
  const { x, y } = horizontal;
  const fields = horizontal.fields.filter((one) => !/^degrees?_?[ne]/i.test(textOf(one, "units")));
  if (x.shape.length > 1 || x.dimensions[0] === y.dimensions[0]) {
    throw new InputError(
      `${name} is not a raster: its cells are not in rows and columns along two axes. It can be a file of targets.`,
    );
  }
  const warnings: string[] = [];
  const warn = (text: string): void => warnOnce(warnings, text);
  const { geographic, crs } = await systemOf(horizontal, variables, warn);

  const timeAxisOf = ({ dimensions, shape }: Variable): Axis | undefined =>
    dimensions
      .map((dimension, i) => axisOf(dimension, shape[i], variables))
      .find(({ kind }) => kind === "time");

  function times(band: number): Times | undefined {
    const axis = timeAxisOf(fields[band]);
    if (!axis || axis.size < 2 || (options.time ?? givenIndex(axis.name, options)) !== undefined)
      return undefined;
    const toDate = axis.coordinate && datesOf(axis.coordinate);
    if (!toDate) return { kind: "number", values: Float64Array.from(valuesOf(axis)) };
    const { days, isSqueezed } = daysOfLabels(valuesOf(axis).map(toDate));
    if (isSqueezed) warn(squeezedWarning(name));
    return { kind: "date", values: days };
  }

  function read(variable: Variable, { column, row, columns, rows }: Block, step?: number): Float64Array {
    const [across, down] = [x, y].map((axis) => variable.dimensions.indexOf(axis.dimensions[0]));
    const start = variable.dimensions.map((dimension, i) => {
      if (i === across || i === down) return i === across ? column : row;
      if (step !== undefined && dimension === timeAxisOf(variable)?.name) return step;
      return choosePosition(
        axisOf(dimension, variable.shape[i], variables),
        `${variable.name} in ${name}`,
        options,
        warn,
      );
    });
    const count = variable.dimensions.map((_, i) => (i === across ? columns : i === down ? rows : 1));
    const block = unpack(variable, start, count);
    if (down < across) return block;
    const [values, strides] = [new Float64Array(block.length), stridesOf(count)];
    let cell = 0;
    walk([rows, columns], [strides[down], strides[across]], 0, (at) => (values[cell++] = block[at]));
    return values;
  }

  return {
    ...{ name, geographic, crs, warnings, times },
    x: centresOf(x, name, geographic),
    y: centresOf(y, name, false),
    bands: fields.map((one) => ({ name: one.name, unit: textOf(one, "units") || undefined })),
    async read(band, block, step) {
      try {
        return read(fields[band], block, step);
      } catch (error) {
        throw unreadable(name, "NetCDF", error);
      }
    },
  };
}

export async function openNetcdfRaster(
  file: InputFile,
  format: NetcdfFormat,
  options: TableOptions,
): Promise<RasterSource> {
  const variables = await openNetcdf(file, format);
  return rasterIn(file, variables, options).catch((error) =>
    Promise.reject(unreadable(file.name, "NetCDF", error)),
  );
}
