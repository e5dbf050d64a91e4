// The observations and the barriers that a job names, and the library's options for fitting them.
import { isObject } from "../../checks.js";
import { InputError, optionName } from "../../errors.js";
import type { TimeKind } from "../../geometry/dates.js";
import { insideBarriers } from "../../index.js";
import { metresPer, openCrs } from "../../io/crs/system.js";
import { domainExtent } from "../../io/grid/domain.js";
import { axesOf, boundingBox } from "../../io/grid/grid.js";
import { type Extent, extentOf, gridSites, makeGrid, type Table } from "../../io/index.js";
import { ignoredPeriodWarnings, withPeriods } from "../../io/layer/periods.js";
import { placementWarnings } from "../../io/layer/warnings.js";
import { quoted } from "../../io/messages.js";
import { metadataOf, type Setting } from "../../io/setting.js";
import { type Frame, planarUnit } from "../../io/table/frame.js";
import { matchColumns } from "../../io/table/names.js";
import { decodeText } from "../../io/text/decode.js";
import { parseJson } from "../../io/text/json.js";
import type { BarrierOptions, FitOptions, Graph, Observations, Sites } from "../../model/types.js";
import type { JobRun } from "../context.js";
import { landScale } from "../files.js";
import { type JobOptions, passedTo } from "../options/table.js";
import { columnNames, type OptionColumns, readColumns } from "./columns.js";
import { observationsWithRasters } from "./covariates.js";
import { stepIn } from "./grids.js";
import { LayerStore, type StoredLayer } from "./layers.js";
import { readStudyMask, type StudyMask } from "./masks.js";
import { crsText, frameOf, openTable, readSites } from "./sites.js";
import { timeSettingOf } from "./times.js";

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
    const { value, by, timeColumn: time, mask, maskColumn } = options;
    if (by && by === time) {
      throw new InputError(
        `${optionName("by")} fits each time alone, and ${optionName("timeColumn")} fits all together. Give only one of them for ${quoted(by)}.`,
        { option: "by" },
      );
    }
    // Cross-validation takes every column that a fit does, and its own.
    const besides = [...Object.values(columnNames("crossValidate", options)), ...(by ? [by] : [])];
    if (maskColumn && !mask) besides.push(maskColumn);
    const { coordinates, crs } = frame;
    const observations = await observationsWithRasters(
      table,
      { coordinates, value, besides, time },
      crs,
      options,
      run,
    );
    const columns = readColumns(table, columnNames("fit", options));
    return { table, observations, frame, extent: extentOf(observations), columns };
  } finally {
    // What was assumed about the file often explains an error.
    run.warn(...table.warnings);
  }
}

/**
 * The barriers' layers and then the domain's. The system that the options give is for the files that declare none, or
 * none that is understood. If there are no such files it is meant to correct what they declare.
 */
async function readLayers(store: LayerStore, options: JobOptions, run: JobRun): Promise<StoredLayer[]> {
  const sources = [...(options.barriers ?? []), ...(options.domain === undefined ? [] : [options.domain])];
  const stored = await Promise.all(
    sources.map((source) => store.read(run.context.files, source, options.barriersLayer)),
  );
  run.warn(...stored.flatMap(({ layer }) => layer.warnings ?? []));
  const given = await crsText(options.barriersCrs, run);
  if (given === undefined) return stored;
  const isUnknown = async ({ layer: { crs } }: StoredLayer): Promise<boolean> =>
    !crs ||
    openCrs(crs).then(
      () => false,
      () => true,
    );
  const unknown = await Promise.all(stored.map(isUnknown));
  return stored.map(({ key, layer }, i) => {
    if (landScale(sources[i]) || (unknown.includes(true) && !unknown[i])) return { key, layer };
    if (layer.crs && layer.crs !== given) {
      run.warn(
        `${layer.name} declares the system ${quoted(layer.crs)}. ${optionName("barriersCrs")} was used instead.`,
      );
    }
    return { key, layer: { ...layer, crs: given } };
  });
}

/** The layer with its features' starts and ends as the library takes them. */
async function dated(
  store: LayerStore,
  stored: StoredLayer,
  kind: TimeKind,
  { dateOrder, firstYear }: JobOptions,
): Promise<StoredLayer> {
  const key = JSON.stringify([stored.key, stored.layer.crs, kind, dateOrder, firstYear]);
  return {
    key,
    layer: await store.made(key, async () => withPeriods(stored.layer, kind, { dateOrder, firstYear })),
  };
}

/** `cut` says whether any barrier was cut to a window round the sites. With a `timeKind`, barriers may have dates. */
export async function readBarriers(
  { frame, extent }: Pick<Observed, "frame" | "extent">,
  options: JobOptions,
  run: JobRun,
  { timeKind, mask }: { timeKind?: TimeKind; mask?: StudyMask["shapes"] } = {},
): Promise<{ barrierOptions: BarrierOptions; cut: boolean }> {
  // A lone job has no use for a cache, and copying its tables into one takes time.
  const { cache, layers = new LayerStore() } = run.context.shared ?? {};
  const stored = await readLayers(layers, options, run);
  for (let i = 0; i < (options.barriers?.length ?? 0); i++) {
    if (timeKind) stored[i] = await dated(layers, stored[i], timeKind, options);
    const { layer } = stored[i];
    run.warn(...(timeKind ? (layer.warnings ?? []) : ignoredPeriodWarnings(layer)));
  }
  const barriers = await Promise.all(stored.map((one) => layers.shapes(one, extent, frame.crs)));
  const domain = options.domain === undefined ? undefined : barriers.pop();
  if (mask) barriers.push(mask);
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
  { frame, observations }: Observed,
  setting: Setting,
  barrierOptions: BarrierOptions,
  options: JobOptions,
  run: JobRun,
): Promise<Sites | undefined> {
  if (options.reference) return readSites(options.reference, frame, options, run);
  if (!options.referenceGrid) return undefined;
  const step = await stepIn(setting, options.referenceGrid, "referenceGrid");
  const cells = gridSites(makeGrid(boundingBox(observations), step));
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

function middleLongitude({ observations, frame: { coordinates } }: Observed): number | undefined {
  if (!("lon" in observations && "lon" in coordinates)) return undefined;
  if (matchColumns(Object.keys(observations.covariates ?? {}), coordinates.lon).length === 0)
    return undefined;
  const { west, east } = boundingBox({ x: observations.lon, y: observations.lat });
  return (west + east) / 2;
}

/** Adds the barriers, and the other files that a fit's options name. */
export async function studyOf(observed: Observed, options: JobOptions, run: JobRun): Promise<Study> {
  const { table, observations, frame, extent, columns } = observed;
  const time = options.timeColumn === undefined ? undefined : timeSettingOf(observations, options.timeColumn);
  const mask = await readStudyMask(observed, run.context.shared?.layers ?? new LayerStore(), options, run);
  const { barrierOptions, cut } = await readBarriers(observed, options, run, {
    timeKind: time?.kind,
    mask: mask.shapes,
  });
  const { valueName = "value" } = observations;
  const setting: Setting = {
    ...frame,
    extent,
    domainExtent: barrierOptions.domain && domainExtent(barrierOptions.domain, extent.surface),
    unitMetres: metresPer(planarUnit(table, frame.coordinates)),
    middleLongitude: middleLongitude(observed),
    cut,
    land: options.barriers?.map(landScale).find(Boolean),
    valueName,
    unit: options.valueUnit ?? table.unit(valueName),
    ...(Object.keys(columns).length > 0 && { columnNames: columnNames("fit", options) }),
    ...(time && { time: { ...time, maskSpan: mask.span } }),
  };
  const { graph, sets } = await readGraph(options.graph, run);
  const fitOptions: FitOptions = {
    // Observations that are their own mask have cells inside it by design.
    ...(mask.shapes && !options.mask && { onBarrier: "drop" }),
    ...(time && { spaceTime: true }),
    ...passedTo("fit", options),
    ...columns,
    ...barrierOptions,
    graph,
    reference: await readReference(observed, setting, barrierOptions, options, run),
    metadata: metadataOf(setting),
  };
  return { table, observations, setting, fitOptions, sets };
}

/** A NetCDF file with several times asks for one of them. A fit can also take them all. */
function offerTimeColumn(error: unknown, { timeColumn, time }: JobOptions): never {
  if (!(error instanceof InputError) || error.option !== "time" || (timeColumn ?? time) !== undefined)
    throw error;
  throw new InputError(
    `${error.message} Or fit in space and time, with ${optionName("timeColumn", "COLUMN")}.`,
    error,
  );
}

export function readStudy(path: string, options: JobOptions, run: JobRun): Promise<Study> {
  const read = async (): Promise<Study> => {
    const table = await openTable(path, options, run);
    return studyOf(await readObserved(table, options, run), options, run);
  };
  return run.timed("read", read).catch((error) => offerTimeColumn(error, options));
}
