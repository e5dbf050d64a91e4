// From a job's files to what `fit` and `predict` take. Each fault is tagged with the part of the form it comes from.
import type { GeoJSON } from "geojson";
import { counted, InputError } from "../errors.js";
import { covariatesOf } from "../io/table/columns.js";
import { openCrs } from "../io/crs/system.js";
import { listTargets, type ListedTargets } from "../io/table/frame.js";
import {
  alignLayer,
  extentOf,
  gridSites,
  makeGrid,
  naturalEarth,
  readLayer,
  readTable,
  toObservations,
} from "../io/index.js";
import type { Grid, InputFile, Layer, Table, TableOptions } from "../io/index.js";
import { checkLimit, LIMITS } from "../io/limits.js";
import { placementWarnings, windowWarnings } from "../io/layer/warnings.js";
import { Recent } from "../io/recent.js";
import type { Setting } from "../io/setting.js";
import type { Observations, Targets } from "../model/types.js";
import { distanceUnitIn } from "../plot/job-report.js";
import type { Job, Upload } from "./job.js";
import { Fault, type Place } from "./protocol.js";

export interface Inputs {
  job: Job;
  setting: Setting;
  distanceUnit?: string;
  /** What was assumed or doubtful in reading the files. */
  warnings: string[];
  observations: Observations;
  barriers: GeoJSON[];
  domain?: GeoJSON;
  targets: Targets;
  /** Where the targets come from: one or the other. */
  grid?: Grid & { step: number };
  at?: ListedTargets;
}

/** A chosen grid has two cells to an observation, within these bounds: it looks smooth, and is soon predicted. */
const USUAL_CELLS = { least: 20_000, most: 250_000 };
/** The page holds every prediction of two models, where the command streams them. */
const MOST_CELLS = 4_000_000;
const MOST_KEPT = 8;

export async function blaming<T>(place: Place, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof InputError ? new Fault(place, error.message) : error;
  }
}

async function bytesOf(file: File): Promise<InputFile> {
  checkLimit(file.name, file.size, LIMITS.fileBytes, "bytes");
  const buffer = await file.arrayBuffer().catch(() => {
    throw new InputError(
      `${file.name} could not be read. It may be a folder, or have changed: choose it again.`,
    );
  });
  return { name: file.name, bytes: new Uint8Array(buffer) };
}

/** Files are read once, though the job changes with every edit. */
export class Shelf {
  private readonly tables = new Recent<Table>(MOST_KEPT);
  private readonly layers = new Recent<Layer>(MOST_KEPT);

  table(upload: Upload, options: TableOptions): Promise<Table> {
    const key = `${upload.id} ${JSON.stringify(options)}`;
    return this.tables.get(key, async () => readTable(await bytesOf(upload.files[0]), options));
  }

  layer(source: Upload | "50m" | "10m"): Promise<Layer> {
    if (typeof source === "string") return this.layers.get(source, () => naturalEarth(source));
    return this.layers.get(`layer ${source.id}`, async () =>
      readLayer(await Promise.all(source.files.map((file) => bytesOf(file)))),
    );
  }
}

function gridFor(observations: Observations, given: number | undefined): Grid & { step: number } {
  if (Object.keys(observations.covariates ?? {}).length > 0) {
    throw new InputError("A grid has no covariates. Choose a file of sites that has them, or untick them.");
  }
  const extent = extentOf(observations);
  const { west, south, east, north } = extent;
  let step = given;
  if (step === undefined) {
    // A step in kilometres is found from a trial grid, which leaves the size of a degree to `makeGrid`.
    const longest = Math.max(east - west, north - south) || 1;
    const trial = extent.surface === "sphere" ? longest / 10 : longest / 1000;
    const { columns, rows } = makeGrid(extent, trial);
    const cells = Math.max(USUAL_CELLS.least, Math.min(USUAL_CELLS.most, 2 * observations.value.length));
    const coarsening = Math.max(Math.sqrt((columns * rows) / cells), Math.max(columns, rows) / 1000);
    step = Number((trial * coarsening).toPrecision(1));
  }
  const grid = makeGrid(extent, step);
  if (grid.columns * grid.rows > MOST_CELLS) {
    throw new InputError(
      `That grid has ${counted(grid.columns * grid.rows, "cell")}, and this page shows up to ` +
        `${counted(MOST_CELLS, "cell")}. Take a larger step, or use the command.`,
    );
  }
  return { ...grid, step };
}

async function readTargets(
  job: Job,
  observations: Observations,
  setting: Setting,
  shelf: Shelf,
): Promise<Pick<Inputs, "targets" | "grid" | "at">> {
  if (!job.at) {
    const grid = gridFor(observations, job.step);
    return { grid, targets: gridSites(grid) };
  }
  const table = await shelf.table(job.at, { ...job.reading, lenient: true });
  const at = await listTargets(table, setting, covariatesOf(observations));
  return { at, targets: at.targets };
}

async function checkCrs(crs: string): Promise<void> {
  if (!(await openCrs(crs)).geographic) return;
  throw new InputError(`${crs} is in degrees, so the coordinates are longitude and latitude, not planar.`);
}

export async function readInputs(job: Job, shelf: Shelf): Promise<Inputs> {
  const table = await blaming("observations", () => shelf.table(job.observations, job.reading));
  const observations = await blaming("columns", () => toObservations(table, job.columns));
  const extent = await blaming("columns", () => extentOf(observations));
  const crs = extent.surface === "plane" ? (job.crs ?? table.crs) : undefined;
  if (crs) await blaming("columns", () => checkCrs(crs));

  let cut = false;
  const shapes = (source: Upload | "50m" | "10m"): Promise<GeoJSON> =>
    blaming("barriers", async () => {
      const layer = await shelf.layer(source);
      const aligned = await alignLayer({ ...layer, crs: layer.crs ?? job.barriersCrs }, extent, crs);
      cut ||= extent.surface === "plane" && aligned !== layer.geojson;
      return aligned;
    });
  const barriers = await Promise.all([...(job.land ? [job.land] : []), ...job.barriers].map(shapes));
  const domain = job.domain && (await shapes(job.domain));
  const { coordinates, value: valueName } = job.columns;
  const setting = { coordinates, crs, extent, cut, land: job.land, valueName, unit: table.unit(valueName) };
  const places = await blaming("targets", () => readTargets(job, observations, setting, shelf));
  const warnings = [
    ...table.warnings,
    ...(await placementWarnings(setting, { barriers, domain })),
    ...(places.at?.table.warnings ?? []),
    ...(await blaming("targets", () =>
      windowWarnings(setting, () => (places.at ? extentOf(places.targets) : extent)),
    )),
  ];
  const distanceUnit = await distanceUnitIn(setting, table);
  return { job, setting, distanceUnit, warnings, observations, barriers, domain, ...places };
}
