// The observations and the barriers that a job names, and the library's options for fitting them.
import { isObject } from "../../checks.js";
import { InputError } from "../../errors.js";
import { insideBarriers } from "../../index.js";
import { axesOf } from "../../io/grid/grid.js";
import { type Extent, extentOf, gridSites, makeGrid, type Table, toObservations } from "../../io/index.js";
import { placementWarnings } from "../../io/layer/warnings.js";
import { metadataOf, type Setting } from "../../io/setting.js";
import type { Frame } from "../../io/table/frame.js";
import { decodeText } from "../../io/text/decode.js";
import { parseJson } from "../../io/text/json.js";
import type { BarrierOptions, FitOptions, Graph, Observations, Sites } from "../../model/types.js";
import type { JobRun } from "../context.js";
import { landScale } from "../files.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { columnNames, type OptionColumns, readColumns } from "./columns.js";
import { LayerStore } from "./layers.js";
import { crsText, frameOf, openTable, readSites } from "./sites.js";

/** What comes from the observations' table. */
export interface Observed {
  table: Table;
  observations: Observations;
  frame: Frame;
  extent: Extent;
  columns: OptionColumns;
}

/** All that a fit needs. */
export interface Study {
  table: Table;
  observations: Observations;
  setting: Setting;
  fitOptions: FitOptions;
  /** The neighbours of the targets, when a graph file has them. */
  sets?: number[][];
}

export async function readObserved(table: Table, options: JobOptions, run: JobRun): Promise<Observed> {
  try {
    const frame = await frameOf(table, options, run);
    const { value, covariates, by } = options;
    // Cross-validation takes every column that a fit does, and its own.
    const besides = [...Object.values(columnNames("crossValidate", options)), ...(by ? [by] : [])];
    const observations = toObservations(table, {
      coordinates: frame.coordinates,
      value,
      covariates,
      besides,
    });
    const columns = readColumns(table, columnNames("fit", options));
    return { table, observations, frame, extent: extentOf(observations), columns };
  } finally {
    // What was assumed about the file often explains an error.
    run.warn(...table.warnings);
  }
}

/** `cut` says whether any barrier was cut to a window round the sites. */
export async function readBarriers(
  { frame, extent }: Pick<Observed, "frame" | "extent">,
  options: JobOptions,
  run: JobRun,
): Promise<{ barrierOptions: BarrierOptions; cut: boolean }> {
  // A lone job has no use for a cache, and copying its tables into one takes time.
  const { cache, layers = new LayerStore() } = run.context.shared ?? {};
  const assumed = await crsText(options.barriersCrs, run);
  const read = (source: string): ReturnType<typeof layers.shapes> =>
    layers.shapes(run.context.files, source, extent, frame.crs, assumed);
  const barriers = await Promise.all((options.barriers ?? []).map(read));
  const domain = options.domain === undefined ? undefined : await read(options.domain);
  const cut = extent.surface === "plane" && [...barriers, domain].some((layer) => layer?.moved);
  const barrierOptions = {
    ...run.runOptions(options.threads),
    cache,
    barriers: barriers.length > 0 ? barriers.map(({ geojson }) => geojson) : undefined,
    domain: domain?.geojson,
  };
  run.warn(...(await placementWarnings({ ...frame, extent, cut }, barrierOptions)));
  return { barrierOptions, cut };
}

async function readReference(
  { frame, extent }: Observed,
  barrierOptions: BarrierOptions,
  options: JobOptions,
  run: JobRun,
): Promise<Sites | undefined> {
  if (options.reference) return readSites(options.reference, frame, options, run);
  if (!options.referenceGrid) return undefined;
  const cells = gridSites(makeGrid(extent, options.referenceGrid));
  const inside = await insideBarriers(cells, barrierOptions);
  const [x, y] = axesOf(cells).map((axis) => Array.from(axis).filter((_, cell) => !inside[cell]));
  return "lon" in cells ? { lon: x, lat: y } : { x, y };
}

async function readGraph(
  path: string | undefined,
  run: JobRun,
): Promise<{ graph?: Graph; sets?: number[][] }> {
  if (!path) return {};
  const json = parseJson(decodeText(await run.context.files.read(path), []), path);
  const isRows = (value: unknown): value is number[] => Array.isArray(value) && value.every(Number.isInteger);
  const isSets = (value: unknown): value is number[][] => Array.isArray(value) && value.every(isRows);
  const { order, reference, targets = [] } = isObject(json) ? json : ({} as Record<string, unknown>);
  if (!isRows(order) || !isSets(reference) || !isSets(targets)) {
    throw new InputError(
      `${path} must hold {order, reference, targets} with rows counted from 0, as \`neighbors\` prints.`,
    );
  }
  return { graph: { order, reference }, sets: targets.length > 0 ? targets : undefined };
}

/** Adds the barriers, and the other files that a fit's options name. */
export async function studyOf(observed: Observed, options: JobOptions, run: JobRun): Promise<Study> {
  const { table, observations, frame, extent, columns } = observed;
  const { barrierOptions, cut } = await readBarriers(observed, options, run);
  const { valueName = "value" } = observations;
  const setting: Setting = {
    ...frame,
    extent,
    cut,
    land: options.barriers?.map(landScale).find(Boolean),
    valueName,
    unit: options.valueUnit ?? table.unit(valueName),
    ...(Object.keys(columns).length > 0 && { columnNames: columnNames("fit", options) }),
  };
  const { graph, sets } = await readGraph(options.graph, run);
  const fitOptions: FitOptions = {
    ...passedTo("fit", options),
    ...columns,
    ...barrierOptions,
    graph,
    reference: await readReference(observed, barrierOptions, options, run),
    metadata: metadataOf(setting),
  };
  return { table, observations, setting, fitOptions, sets };
}

export function readStudy(path: string, options: JobOptions, run: JobRun): Promise<Study> {
  return run.timed("read", async () => {
    const table = await openTable(path, options, run);
    return studyOf(await readObserved(table, options, run), options, run);
  });
}
