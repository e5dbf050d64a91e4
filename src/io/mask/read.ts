// A gridded mask, such as the concentration of ice, as barriers. Each slice holds for the times that are nearest to it.
import type { Feature, Position } from "geojson";
import { checkNames } from "../../checks.js";
import { counted, InputError, optionName } from "../../errors.js";
import { MS_PER_DAY, type TimeKind } from "../../geometry/dates.js";
import { LON_LAT } from "../crs/system.js";
import { openSource } from "../formats/open.js";
import { checkLimit, LIMITS } from "../limits.js";
import { listed, quoted } from "../messages.js";
import { chooseBand, openRaster } from "../raster/read.js";
import { toObservations } from "../table/columns.js";
import { readTable } from "../table/read.js";
import { hasTimeColumns } from "../time/column.js";
import { dateOf, timeLabels } from "../time/times.js";
import type { InputFile, Mask, MaskOptions } from "../types.js";
import { BLOCKED, EMPTY, fillEmptyCells, OPEN } from "./empty-cells.js";
import { goesRound, outlineOfCells } from "./outline.js";
import { type MaskSource, rasterMask, tableMask } from "./source.js";
import { thresholdOf } from "./threshold.js";

const OPTIONS = [
  "column",
  "above",
  "below",
  "empty",
  "timeColumn",
  "time",
  "depth",
  "index",
  "dateOrder",
  "firstYear",
];
const EMPTY_RULES = ["open", "barrier", "nearest"];

interface Slice {
  time: number;
  /** The same array for as long as the cells do not change. */
  polygons: Position[][][];
}

/** The last time that is nearer to one slice, and the first that is as near to the next. */
function boundary(
  kind: TimeKind,
  earlier: number,
  later: number,
): [end: number | string, start: number | string] {
  const middle = (earlier + later) / 2;
  if (kind === "number") return [middle - (Math.abs(middle) * Number.EPSILON || Number.MIN_VALUE), middle];
  return [dateOf(middle - 1 / MS_PER_DAY).toISOString(), dateOf(middle).toISOString()];
}

function featuresOf(slices: Slice[], kind: TimeKind): Feature[] {
  const features: Feature[] = [];
  let start: number | string | undefined;
  for (const [i, { time, polygons }] of slices.entries()) {
    const next = slices.at(i + 1);
    if (next?.polygons === polygons) continue;
    const [end, nextStart] = next ? boundary(kind, time, next.time) : [];
    const properties = { ...(start !== undefined && { start }), ...(end !== undefined && { end }) };
    if (polygons.length > 0)
      features.push({
        type: "Feature",
        properties,
        geometry: { type: "MultiPolygon", coordinates: polygons },
      });
    start = nextStart;
  }
  return features;
}

/** The slices' positions, earliest first. */
function inOrder({ name, times }: MaskSource): number[] {
  if (!times) return [0];
  const { kind, values } = times;
  if (values.some(Number.isNaN)) throw new InputError(`A slice of ${name} has no time.`);
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const twice = order.find((slice, i) => values[slice] === values[order[i - 1]]);
  if (twice === undefined) return order;
  throw new InputError(`${name} has two slices for the time ${timeLabels(kind, [values[twice]])[0]}.`);
}

export async function maskOf(source: MaskSource, options: MaskOptions): Promise<Mask> {
  const { name, times, geographic, x } = source;
  const kind = times?.kind ?? "number";
  const warnings: string[] = [];
  const { blocks, hasZeros } = await thresholdOf(source, options, (warning) => warnings.push(warning));
  const { empty = hasZeros ? "nearest" : "open" } = options;
  if (!EMPTY_RULES.includes(empty))
    throw new InputError(
      `A mask's empty cells must be one of ${EMPTY_RULES.join(", ")}; found ${quoted(String(empty))}.`,
    );
  const ofEmpty = { open: OPEN, barrier: BLOCKED, nearest: EMPTY }[empty];

  const slices: Slice[] = [];
  const lost: number[] = [];
  let [previous, vertices] = [new Uint8Array(), 0];
  for (const slice of inOrder(source)) {
    const [values, time] = [await source.read(slice), times?.values[slice] ?? 0];
    const states = new Uint8Array(values.length);
    for (let cell = 0; cell < values.length; cell++)
      states[cell] = Number.isNaN(values[cell]) ? ofEmpty : Number(blocks(values[cell]));
    if (states.every((state) => state === EMPTY)) {
      lost.push(time);
      continue;
    }
    if (states.includes(EMPTY)) fillEmptyCells(states, x.length, goesRound(source));
    const isSame = states.every((state, cell) => state === previous[cell]);
    const polygons = isSame ? slices[slices.length - 1].polygons : outlineOfCells(states, source);
    if (!isSame) vertices += polygons.flat().reduce((sum, ring) => sum + ring.length, 0);
    checkLimit(
      `The outline of ${name}`,
      vertices,
      LIMITS.vertices,
      "vertices or more",
      "Give fewer slices, or coarser ones.",
    );
    slices.push({ time, polygons });
    previous = states;
  }
  if (lost.length > 0) {
    warnings.push(
      `${name} has no values at ${counted(lost.length, "time")} (${listed(timeLabels(kind, lost))}), so the nearest other slices hold then.`,
    );
  }
  const features = featuresOf(slices, kind);
  if (features.length === 0)
    warnings.push(
      `No cell of ${name} blocks anything. Check ${optionName(options.below === undefined ? "maskAbove" : "maskBelow")}.`,
    );
  return {
    name,
    geojson: { type: "FeatureCollection", features },
    crs: geographic ? LON_LAT : source.crs,
    warnings: [...source.warnings, ...warnings],
    ...(slices.length > 1 && { times: { kind, values: slices.map(({ time }) => time) } }),
  };
}

async function openMask(given: InputFile | readonly InputFile[], options: MaskOptions): Promise<MaskSource> {
  const { column, timeColumn, time, depth, index, dateOrder, firstYear, isStill } = options;
  const { file, format } = await openSource(given, "sites");
  if (format === "geotiff" || format === "netcdf3" || format === "netcdf4") {
    const raster = await openRaster({ ...file, layer: file.layer ?? column }, { time, depth, index });
    const chosen = chooseBand(raster, raster.layer);
    const band = raster.bands.findIndex(({ name }) => name === chosen);
    return rasterMask(raster, band, !isStill);
  }
  const table = await readTable(given, { dateOrder, firstYear });
  const times = [timeColumn ?? [], "time", "date"].flat().find((name) => hasTimeColumns(table.columns, name));
  const sites = toObservations(table, { value: column, time: isStill ? undefined : times });
  return { ...tableMask(table, sites.valueName ?? "", sites), warnings: table.warnings };
}

/** Reads a NetCDF variable, a band of a GeoTIFF or a table of cells, and outlines the cells that pass a level. */
export async function readMask(
  file: InputFile | readonly InputFile[],
  options: MaskOptions = {},
): Promise<Mask> {
  checkNames("readMask", { ...options, isStill: undefined }, OPTIONS);
  return maskOf(await openMask(file, options), options);
}
