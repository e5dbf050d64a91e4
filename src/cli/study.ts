// The observations and the barriers that a job names, and the library's options for fitting them.
import { isObject } from "../checks.js";
import { InputError } from "../errors.js";
import { insideBarriers } from "../index.js";
import { coordinatesIn, type Frame, intoFrame } from "../io/table/frame.js";
import { axesOf } from "../io/grid/grid.js";
import {
  type Extent,
  extentOf,
  gridSites,
  makeGrid,
  type Table,
  toObservations,
  toTargets,
} from "../io/index.js";
import { placementWarnings } from "../io/layer/warnings.js";
import { metadataOf, type Setting } from "../io/setting.js";
import { decodeText } from "../io/text/decode.js";
import { parseJson } from "../io/text/json.js";
import type { FitOptions, Graph, GraphOptions, Observations, Sites } from "../model/types.js";
import type { Notes } from "./context.js";
import { landScale, readInput } from "./files.js";
import { LayerStore } from "./layers.js";
import type { Options } from "./options.js";
import { crsText, frameOf, openTable } from "./sites.js";

export interface Study {
  table: Table;
  observations: Observations;
  setting: Setting;
  fitOptions: FitOptions;
  /** The neighbours of the targets, when a graph file has them. */
  sets?: number[][];
}

/** The options that make the graph, and whether any barrier was cut to a window round the sites. */
export async function readGraphOptions(
  frame: Frame,
  extent: Extent,
  options: Options,
  notes: Notes,
): Promise<{ graphOptions: GraphOptions; cut: boolean }> {
  // A lone job has no use for a cache, and copying its tables into one takes time.
  const { cache, layers = new LayerStore() } = notes.context.shared ?? {};
  const assumed = await crsText(options["barriers-crs"]);
  const read = (source: string): ReturnType<typeof layers.shapes> =>
    layers.shapes(source, extent, frame.crs, assumed);
  const barriers = await Promise.all((options.barriers ?? []).map(read));
  const domain = options.domain === undefined ? undefined : await read(options.domain);
  const { neighbors, order, reverse } = options;
  const cut = extent.surface === "plane" && [...barriers, domain].some((layer) => layer?.moved);
  const graphOptions = {
    ...notes.runOptions(options.threads),
    ...{ neighbors, order, reverse, cache, onBarrier: options["on-barrier"] },
    barriers: barriers.length > 0 ? barriers.map(({ geojson }) => geojson) : undefined,
    domain: domain?.geojson,
  };
  notes.warn(...(await placementWarnings({ ...frame, extent, cut }, graphOptions)));
  return { graphOptions, cut };
}

/** The sites of a further file, in the frame of the observations. */
export async function readSites(path: string, frame: Frame, options: Options, notes: Notes): Promise<Sites> {
  const table = await openTable(path, options, false);
  const sites = toTargets(table, { coordinates: coordinatesIn(table, frame) });
  notes.warn(...table.warnings);
  return intoFrame(sites, path, frame, table.crs);
}

async function readReference(
  setting: Setting,
  graphOptions: GraphOptions,
  options: Options,
  notes: Notes,
): Promise<Sites | undefined> {
  if (options.reference) return readSites(options.reference, setting, options, notes);
  if (!options["reference-grid"] || !setting.extent) return undefined;
  const cells = gridSites(makeGrid(setting.extent, options["reference-grid"]));
  const inside = await insideBarriers(cells, graphOptions);
  const [x, y] = axesOf(cells).map((axis) => Array.from(axis).filter((_, cell) => !inside[cell]));
  return "lon" in cells ? { lon: x, lat: y } : { x, y };
}

async function readGraph(path: string): Promise<{ graph: Graph; sets?: number[][] }> {
  const json = parseJson(decodeText(await readInput(path), []), path);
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

function priorsOf(options: Options): FitOptions["priors"] {
  const given = (["sigma2", "tau2", "phi", "nu"] as const)
    .map((name) => [name, options[`prior-${name}`]])
    .filter(([, prior]) => prior);
  return options.priors ?? (given.length > 0 ? Object.fromEntries(given) : undefined);
}

export async function readStudy(path: string, options: Options, notes: Notes): Promise<Study> {
  const table = await openTable(path, options, true);
  let frame: Frame;
  let observations: Observations;
  try {
    frame = await frameOf(table, options);
    const { value, covariates, by } = options;
    observations = toObservations(table, { coordinates: frame.coordinates, value, covariates, besides: by });
  } finally {
    // What was assumed about the file often explains an error.
    notes.warn(...table.warnings);
  }
  const extent = extentOf(observations);
  const { graphOptions, cut } = await readGraphOptions(frame, extent, options, notes);
  const { valueName = "value" } = observations;
  const land = options.barriers?.map(landScale).find(Boolean);
  const setting: Setting = {
    ...frame,
    extent,
    cut,
    land,
    valueName,
    unit: options["value-unit"] ?? table.unit(valueName),
  };

  const { covariance, nu, fixed, model, inference, chains, draws, warmup, seed } = options;
  const { graph, sets } = options.graph
    ? await readGraph(options.graph)
    : ({} as Partial<Study & FitOptions>);
  const fitOptions: FitOptions = {
    ...graphOptions,
    ...{ covariance, nu, fixed, model, inference, chains, draws, warmup, seed, graph },
    priors: priorsOf(options),
    reference: await readReference(setting, graphOptions, options, notes),
    metadata: metadataOf(setting),
  };
  return { table, observations, setting, fitOptions, sets };
}
