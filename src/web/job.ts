// What the user has asked for, and the command that asks for the same.
import { columnsOf } from "../io/table/names.js";
import type { Coordinates, TableOptions } from "../io/types.js";
import { shellLine } from "../io/write/shell.js";
import type { FitOptions, PredictOptions } from "../model/types.js";

/** One file, or a shapefile followed by the files that go with it. The id tells the worker what it has read. */
export interface Upload {
  id: number;
  files: File[];
}

export interface Job {
  observations: Upload;
  reading: TableOptions;
  columns: { coordinates: Coordinates; value: string; covariates: string[] };
  crs?: string;
  land?: "50m" | "10m";
  barriers: Upload[];
  domain?: Upload;
  /** The system of barrier files that declare none. */
  barriersCrs?: string;
  /** The targets: a file of sites, or else a grid, whose step is chosen when it is not given. */
  at?: Upload;
  step?: number;
  model: Pick<FitOptions, "neighbors" | "order" | "onBarrier" | "covariance" | "nu" | "inference">;
  clamp?: PredictOptions["clamp"];
}

let uploads = 0;
export const uploadOf = (...files: File[]): Upload => ({ id: ++uploads, files });
export const nameOf = ({ files }: Upload): string => files[0].name;

const stemOf = (name: string): string => name.replace(/\.[^.]*$/, "");

/** Files chosen together, one upload to a layer: a .prj and its like go with their .shp. */
export function groupFiles(files: File[]): Upload[] {
  const ownerOf = (file: File): File | undefined =>
    /\.(prj|shx|dbf|cpg|sbn|sbx|qix|qmd|shp\.xml)$/i.test(file.name)
      ? files.find(
          ({ name }) => name.toLowerCase() === `${stemOf(file.name.toLowerCase().replace(/\.xml$/, ""))}.shp`,
        )
      : undefined;
  const mains = files.filter((file) => !ownerOf(file));
  return mains.map((main) => uploadOf(main, ...files.filter((file) => ownerOf(file) === main)));
}

/** The name of an output, after the observations' file. */
export const outputName = (job: Job, ending: string): string =>
  `${stemOf(nameOf(job.observations))}-${ending}`;

/** A name that cannot be taken for a flag, or for the built-in coast. */
const asPath = (name: string): string => (/^-|^land(:|$)/.test(name) ? `./${name}` : name);

/** A comma would split a name in two, and a column is found without it. */
const asList = (names: string[]): string => names.map((name) => name.replaceAll(",", " ")).join();

/** `step` is the grid's, as it was given or chosen. */
export function commandOf(job: Job, step: number | undefined): string {
  const { reading, columns, model, clamp } = job;
  const { coordinates } = columns;
  const words = ["bora-gp", "map", asPath(nameOf(job.observations))];
  const flag = (name: string, value: string | number | undefined): void => {
    if (value === undefined || value === "") return;
    words.push(...(String(value).startsWith("-") ? [`--${name}=${value}`] : [`--${name}`, String(value)]));
  };

  flag("lon" in coordinates ? "lonlat" : "coords", asList(columnsOf(coordinates)));
  flag("value", columns.value);
  flag("covariates", asList(columns.covariates));
  flag("crs", job.crs);
  for (const code of reading.missing ?? []) flag("missing", code);
  for (const name of ["decimal", "encoding", "depth", "time"] as const) flag(name, reading[name]);
  for (const [dimension, position] of Object.entries(reading.index ?? {}))
    flag("index", `${dimension}=${position}`);

  if (job.land) flag("barriers", job.land === "10m" ? "land:10m" : "land");
  for (const layer of job.barriers) flag("barriers", asPath(nameOf(layer)));
  if (job.domain) flag("domain", asPath(nameOf(job.domain)));
  flag("barriers-crs", job.barriersCrs);
  flag("on-barrier", model.onBarrier);
  for (const name of ["covariance", "nu", "neighbors", "order", "inference"] as const)
    flag(name, model[name]);
  flag("clamp", clamp?.join());

  if (job.at) flag("at", asPath(nameOf(job.at)));
  else flag("grid", step);
  flag("out", asPath(outputName(job, "map.csv")));
  flag("report", asPath(outputName(job, "report.html")));
  return shellLine(words);
}
