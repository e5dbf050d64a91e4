// Predictions as NetCDF by the CF conventions: a grid, a stack of grids, or a list of points. The format stores each
// variable whole, so the results are held in memory until the end; but times are records, each written when it is whole.
import { MS_PER_DAY, type TimeKind } from "../../geometry/dates.js";
import { LON_LAT, openCrs, type System } from "../crs/system.js";
import { axesOf, cellCentres } from "../grid/grid.js";
import { checkLimit, LIMITS } from "../limits.js";
import { isPlainNumber } from "../text/numbers.js";
import { dateOf, timesAt } from "../time/times.js";
import type { EncodeOptions, Grid, PredictionRows } from "../types.js";
import { checkFilled, type Encoder, resultNames, resultsOf, STATUS_CODES } from "./columns.js";
import { type Attributes, classicFile, classicRecord, type OutputVariable } from "./netcdf-classic.js";
import { gridMapping } from "./systems.js";

type Cell = string | number;

const DESCRIPTIONS: Record<string, string | undefined> = {
  mean: "predictive mean",
  sd: "predictive standard deviation",
  lower: "lower end of the central 95% interval",
  upper: "upper end of the central 95% interval",
};
const ISO_DATE = /^\d{4}-\d\d(-\d\d(T\d\d:\d\d(:\d\d)?)?)?$/;

const DATE_ATTRIBUTES = {
  standard_name: "time",
  units: "seconds since 1970-01-01 00:00:00",
  calendar: "proleptic_gregorian",
};

const timeInFile = (kind: TimeKind, time: number): number =>
  kind === "date" ? dateOf(time).getTime() / 1000 : time;
const timeAttributes = (kind: TimeKind, name: string): Attributes =>
  kind === "date" ? DATE_ATTRIBUTES : { long_name: name };

function resultAttributes(name: string, { valueName, valueUnit }: EncodeOptions): Attributes {
  const [kind, level] = name.split("_");
  if (kind === "exceedance")
    return { long_name: `probability that ${valueName ?? "the value"} exceeds ${level}`, units: "1" };
  const description = kind === "quantile" ? `${level} quantile` : DESCRIPTIONS[name];
  if (name === "explained")
    return { long_name: "share of the field's variance that the observations explain", units: "1" };
  if (name === "distance_to_data")
    return { long_name: "length of the path to the nearest observation, in the model's unit of distance" };
  if (!description) return { long_name: name };
  return { long_name: valueName ? `${valueName}: ${description}` : description, units: valueUnit };
}

function coordinateAttributes(geographic: boolean, system?: System): Attributes[] {
  if (geographic) {
    return [
      { standard_name: "longitude", long_name: "longitude", units: "degrees_east" },
      { standard_name: "latitude", long_name: "latitude", units: "degrees_north" },
    ];
  }
  const names: Record<number, string> = { 1: "m", 1000: "km", 0.3048: "ft" };
  const isSurveyFoot = system && Math.abs(system.metres - 1200 / 3937) < 1e-10;
  const units = isSurveyFoot ? "US_survey_foot" : system && (names[system.metres] ?? `${system.metres} m`);
  return ["x", "y"].map((axis) => ({
    standard_name: `projection_${axis}_coordinate`,
    long_name: axis,
    units,
  }));
}

/** Builds up the dimensions and variables of one file. */
class Contents {
  readonly sizes = new Map<string, number>();
  readonly variables: OutputVariable[] = [];

  constructor(private readonly taken: Set<string>) {}

  /** A name that NetCDF allows and that nothing else has. */
  freeName(wanted: string): string {
    let name = wanted
      .normalize("NFC")
      .slice(0, 60)
      .replace(/[^\p{L}\p{N}]+/gu, "_")
      .replace(/^(?!\p{L})/u, "v");
    while (this.taken.has(name)) name += "_input";
    this.taken.add(name);
    return name;
  }

  /** A column of the user's: as numbers if all its cells are, and otherwise as text. */
  addColumn(name: string, dimension: string, cells: Cell[], attributes: Attributes): void {
    const isNumber = (cell: Cell): boolean =>
      typeof cell === "number" || cell === "" || (isPlainNumber(cell) && !/^0\d|^\d{16}/.test(cell));
    if (cells.every(isNumber)) {
      const values = Float64Array.from(cells, (cell) => (cell === "" ? NaN : Number(cell)));
      this.variables.push({ name, dimensions: [dimension], attributes, pieces: [values] });
      return;
    }
    const texts = cells.map((cell) => new TextEncoder().encode(String(cell)));
    const width = texts.reduce((longest, text) => Math.max(longest, text.length), 1);
    checkLimit(
      `The column ${name}`,
      width * texts.length,
      LIMITS.bufferedBytes,
      "bytes",
      "Write CSV instead.",
    );
    const characters = new Uint8Array(width * texts.length);
    texts.forEach((text, row) => characters.set(text, row * width));
    const length = this.freeName(`${name}_length`);
    this.sizes.set(length, width);
    this.variables.push({
      name,
      dimensions: [dimension, length],
      attributes: { ...attributes, _Encoding: "utf-8" },
      pieces: [characters],
    });
  }

  /** The axis along which maps are stacked: time if its labels are dates. Returns its dimension, and any variable of labels. */
  addStack(wanted: string, labels: string[]): { dimension: string; labelName?: string } {
    const dimension = this.freeName(wanted);
    this.sizes.set(dimension, labels.length);
    const times = labels.map((label) =>
      ISO_DATE.test(label) ? Date.parse(label.includes("T") ? `${label}Z` : label) : NaN,
    );
    // A date of another calendar, such as 30 February, stays text.
    if (times.every((time, i) => !Number.isNaN(time) && new Date(time).toISOString().startsWith(labels[i]))) {
      const seconds = times.map((time) => timeInFile("date", time / MS_PER_DAY));
      this.addColumn(dimension, dimension, seconds, { ...DATE_ATTRIBUTES, axis: "T" });
      return { dimension };
    }
    const isAxis = labels.every((label) => String(Number(label)) === label);
    const name = isAxis ? dimension : this.freeName(`${dimension}_label`);
    this.addColumn(name, dimension, labels, { long_name: wanted });
    return { dimension, labelName: isAxis ? undefined : name };
  }
}

/** A coordinate must rise throughout, so dates and numbers are sorted. Other labels keep their order. */
function inAxisOrder(labels: string[]): string[] {
  if (labels.every((label) => ISO_DATE.test(label))) return labels.sort();
  return labels.every(isPlainNumber) ? labels.sort((a, b) => Number(a) - Number(b)) : labels;
}

/** What is kept of a batch. */
interface Batch {
  results: (Float32Array | Float64Array)[];
  status: Int8Array;
  /** Only for a list of points. */
  rows?: Omit<PredictionRows, "predictions">;
}

/** Adds a grid's axes, and returns the dimensions of a result. */
function addGrid(contents: Contents, grid: Grid, axisNames: string[], attributes: Attributes[]): string[] {
  cellCentres(grid).forEach((centres, i) => {
    const name = axisNames[i];
    contents.sizes.set(name, centres.length);
    contents.variables.push({
      name,
      dimensions: [name],
      attributes: { ...attributes[i], axis: "XY"[i] },
      pieces: [centres],
    });
  });
  return [axisNames[1], axisNames[0]];
}

function addPoints(
  contents: Contents,
  batches: Batch[],
  axisNames: string[],
  attributes: Attributes[],
): string[] {
  const rows = batches.flatMap((batch) => batch.rows ?? []);
  const dimension = contents.freeName("target");
  contents.sizes.set(
    dimension,
    batches.reduce((sum, { status }) => sum + status.length, 0),
  );
  const axes = [0, 1].map((i) =>
    rows.flatMap(({ sites }) => Array.from(axesOf(sites)[i], (value) => value ?? NaN)),
  );
  axes.forEach((cells, i) => contents.addColumn(axisNames[i], dimension, cells, attributes[i]));
  rows[0]?.leading?.forEach(({ name }, column) => {
    const cells = rows.flatMap(({ leading = [] }) => Array.from(leading[column].cells));
    const axis = axes[axisNames.indexOf(name)];
    if (axis?.every((value, row) => Number.isNaN(value) || value === Number(cells[row]))) return;
    contents.addColumn(contents.freeName(name), dimension, cells, { long_name: name });
  });
  return [dimension];
}

/** Adds the times of points that each have their own. */
function addPointTimes(contents: Contents, batches: Batch[], name: string, dimension: string): void {
  const parts = batches.flatMap(({ rows }) => (rows && timesAt(rows.sites)) ?? []);
  const cells = parts.flatMap(({ kind, values }) => Array.from(values, (time) => timeInFile(kind, time)));
  contents.addColumn(name, dimension, cells, timeAttributes(parts[0].kind, "time"));
}

export async function netcdfEncoder(options: EncodeOptions): Promise<Encoder> {
  const { grid, stacked, times } = options;
  const names = resultNames(options);
  const checkSize = (cells: number): void =>
    checkLimit(
      "The NetCDF file",
      cells * ((grid ? 4 : 8) * names.length + 1),
      LIMITS.bufferedBytes,
      "bytes",
      "Take a larger grid step, or write GeoTIFF or CSV.",
    );
  if (grid) checkSize(grid.columns * grid.rows);
  const planar = options.crs ? await openCrs(options.crs) : undefined;
  const lonLat = await openCrs(LON_LAT);
  let geographic = grid?.surface === "sphere";
  // Both mappings are made now, since a list of points shows its kind only with its first batch.
  const mappings = { planar: planar && (await gridMapping(planar)), lonLat: await gridMapping(lonLat) };
  const maps = new Map<string, Batch[]>();
  let [cells, stackName, currentStep] = [0, "", 0];

  function write({ sites, predictions, leading, step = 0 }: PredictionRows): Uint8Array {
    const finished = step === currentStep ? new Uint8Array() : end();
    if (step !== currentStep) {
      [cells, currentStep] = [0, step];
      maps.clear();
    }
    checkSize((cells += predictions.status.length));
    geographic = "lon" in sites;
    const group = grid && stacked ? leading?.[0] : undefined;
    const label = String(group?.cells[0] ?? "");
    stackName = group?.name ?? "";
    const batches = maps.get(label) ?? [];
    maps.set(label, batches);
    batches.push({
      results: resultsOf(predictions, options).map((values) =>
        (grid ? Float32Array : Float64Array).from(values),
      ),
      status: Int8Array.from(predictions.status, (status) => STATUS_CODES.indexOf(status)),
      rows: grid ? undefined : { sites, leading: times ? leading?.slice(1) : leading },
    });
    return finished;
  }

  /** The whole file; or with times, all up to the end of the current one that is not yet written. */
  function end(): Uint8Array {
    const countOf = (batches: Batch[]): number => batches.reduce((sum, { status }) => sum + status.length, 0);
    // A group that failed part of the way has no map.
    for (const [label, batches] of maps)
      if (grid && stacked && countOf(batches) < grid.columns * grid.rows) maps.delete(label);
    const labels = inAxisOrder([...maps.keys()]);
    const batches = labels.flatMap((label) => maps.get(label) ?? []);
    if (grid) checkFilled(grid, countOf(batches) / Math.max(1, maps.size));
    else if (countOf(batches) === 0) throw new RangeError("A NetCDF file needs at least one prediction.");
    const results = names.map((_, k) => batches.map((batch) => batch.results[k]));
    const statuses = batches.map(({ status }) => status);
    const time = times && Float64Array.of(timeInFile(times.kind, times.values[currentStep]));
    if (time && currentStep > 0) return classicRecord([[time], ...results, statuses]);

    const axisNames = geographic ? ["lon", "lat"] : ["x", "y"];
    const contents = new Contents(new Set([...axisNames, ...names, "status", "crs"]));
    const hasOwnTimes = !times && batches.every(({ rows }) => rows?.sites.time != null);
    const timeName = times || hasOwnTimes ? contents.freeName("time") : undefined;
    const stack = grid && stacked ? contents.addStack(stackName, labels) : undefined;
    const records = times && timeName;
    if (time && records) {
      contents.sizes.set(records, times.values.length);
      const attributes = { ...timeAttributes(times.kind, times.column), axis: "T" };
      contents.variables.push({ name: records, dimensions: [records], attributes, pieces: [time] });
    }
    const axisAttributes = coordinateAttributes(geographic, planar);
    const across = grid
      ? addGrid(contents, grid, axisNames, axisAttributes)
      : addPoints(contents, batches, axisNames, axisAttributes);
    if (hasOwnTimes && timeName) addPointTimes(contents, batches, timeName, across[0]);
    const dimensions = [records ?? stack?.dimension ?? [], across].flat();
    const mapping = geographic ? mappings.lonLat : mappings.planar;
    if (mapping)
      contents.variables.push({
        name: "crs",
        dimensions: [],
        attributes: mapping,
        pieces: [new Int32Array(1)],
      });
    const located = {
      grid_mapping: mapping && "crs",
      coordinates: grid ? stack?.labelName : [timeName ?? [], axisNames].flat().join(" "),
    };
    names.forEach((name, k) => {
      const attributes = {
        ...resultAttributes(name, options),
        _FillValue: (grid ? Float32Array : Float64Array).of(NaN),
        ...located,
      };
      contents.variables.push({
        name,
        dimensions,
        attributes,
        pieces: results[k],
      });
    });
    contents.variables.push({
      ...{ name: "status", dimensions, pieces: statuses },
      attributes: {
        long_name: "status",
        flag_values: Int8Array.from(STATUS_CODES.keys()),
        flag_meanings: STATUS_CODES.join(" "),
        ...located,
      },
    });
    const title = `Predictions${options.valueName ? ` of ${options.valueName}` : ""}`;
    const attributes = {
      // GDAL lists points only under the version that introduced them.
      Conventions: grid ? "CF-1.7" : "CF-1.6",
      title,
      source: "bora-gp",
      featureType: grid ? undefined : times ? "timeSeries" : "point",
    };
    return classicFile(contents.sizes, attributes, contents.variables, records);
  }

  return { write, end };
}
