// Rasters, as the grid to predict on and as a source of covariates.
import { checkNames } from "../../checks.js";
import { InputError, optionName } from "../../errors.js";
import { axesOf } from "../grid/grid.js";
import { convertSites } from "../crs/sites.js";
import { choosePart } from "../formats/choice.js";
import { openSource } from "../formats/open.js";
import { checkLimit, LIMITS } from "../limits.js";
import { timesAt } from "../time/times.js";
import type { Grid, InputFile, Raster, RasterOptions } from "../types.js";
import { sampleBand } from "./sample.js";
import { sampleOverTime } from "./slices.js";
import type { RasterSource } from "./source.js";

/** Axes in single precision stray from even spacing by up to about this share of a cell. */
const SPACING_TOLERANCE = 0.01;

/** The outer edges along one axis, lower first; undefined unless its cells are of one size. */
function edgesOf(centres: Float64Array, cellSize?: number): [number, number] | undefined {
  const [first, last] = [centres[0], centres[centres.length - 1]];
  const step = (last - first) / (centres.length - 1);
  const size = cellSize ?? Math.abs(step);
  const isEven =
    cellSize || centres.every((value, i) => Math.abs(value - first - i * step) <= SPACING_TOLERANCE * size);
  return isEven ? [Math.min(first, last) - size / 2, Math.max(first, last) + size / 2] : undefined;
}

function gridOf({ name, x, y, cellSize, geographic }: RasterSource): Grid {
  const [across, down] = [edgesOf(x, cellSize?.[0]), edgesOf(y, cellSize?.[1])];
  if (!across || !down) {
    throw new InputError(
      `The cells of ${name} are not evenly spaced, so it cannot be the grid. It can be a file of targets.`,
    );
  }
  checkLimit(name, x.length * y.length, LIMITS.gridCells, "cells");
  const [[west, east], [south, north]] = [across, down];
  return {
    surface: geographic ? "sphere" : "plane",
    west,
    south,
    east,
    north,
    columns: x.length,
    rows: y.length,
  };
}

export async function openRaster(
  given: InputFile,
  options: RasterOptions,
): Promise<RasterSource & { layer?: string }> {
  const { file, format } = await openSource(given, "raster");
  const { layer } = file;
  if (format === "geotiff") return { ...(await (await import("./geotiff.js")).openGeoTiff(file)), layer };
  if (format !== "netcdf3" && format !== "netcdf4")
    throw new InputError(`${file.name} is not a GeoTIFF or NetCDF raster.`);
  return { ...(await (await import("./netcdf.js")).openNetcdfRaster(file, format, options)), layer };
}

/** The name of the band that is meant. A band of a GeoTIFF is also known by its number. */
export function chooseBand({ name, bands }: RasterSource, band?: string): string {
  const names = bands.map((one) => one.name);
  const layer = band && !names.includes(band) ? (names[Number(band) - 1] ?? band) : band;
  return choosePart({ name, layer }, "band", names);
}

/** Reads a GeoTIFF, or a NetCDF file with an axis each for x and y. Cells are decoded only when they are sampled. */
export async function readRaster(file: InputFile, options: RasterOptions = {}): Promise<Raster> {
  checkNames("readRaster", options, ["depth", "time", "index"]);
  const source = await openRaster(file, options);
  const { name, layer, geographic, warnings } = source;
  const names = source.bands.map((band) => band.name);
  const choose = (band?: string): string => chooseBand(source, band);
  const bands = layer === undefined ? names : [choose(layer)];
  return {
    ...{ name, bands, warnings, crs: source.crs },
    grid: () => gridOf(source),
    times: (band) => source.times?.(names.indexOf(band)),
    async sample(sites, { band = layer, crs } = {}) {
      const chosen = names.indexOf(choose(band));
      if (geographic ? !("lon" in sites) && !crs : "lon" in sites && !source.crs) {
        throw new InputError(
          geographic
            ? `${name} is in longitude and latitude, and the sites are planar. Name their system with ${optionName("crs")}.`
            : `The sites are in longitude and latitude, but ${name} is not, and declares no system. Assign one with gdal_translate -a_srs.`,
          { option: geographic ? "crs" : undefined },
        );
      }
      const [xs, ys] = axesOf(await convertSites(sites, crs, geographic ? "sphere" : "plane", source.crs));
      const asNumbers = (axis: typeof xs): Float64Array => Float64Array.from(axis, (value) => value ?? NaN);
      const slices = sites.time == null ? undefined : source.times?.(chosen);
      const times = slices && timesAt(sites);
      if (slices && times)
        return sampleOverTime(source, { band: chosen, slices }, [xs, ys].map(asNumbers), times);
      return sampleBand(source, chosen, asNumbers(xs), asNumbers(ys));
    },
  };
}
