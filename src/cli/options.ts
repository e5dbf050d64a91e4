// Every option, once: the command line, its help and a batch job's keys all come from this table.
import { InputError } from "../errors.js";
import * as is from "./values.js";

export interface Flag<T = unknown> {
  /** What the help calls the value; empty for a switch. */
  value: string;
  help: string;
  read: is.Reader<T>;
  /** Whether the flag may be given several times. */
  repeats?: boolean;
}

const flag = <T>(value: string, read: is.Reader<T>, help: string): Flag<T> => ({ value, read, help });
const flags = <T>(value: string, read: is.Reader<T>, help: string): Flag<T> => ({
  value,
  read,
  help,
  repeats: true,
});
function oneOf<const T extends string>(choices: T[], help: string): Flag<T> {
  return flag("NAME", is.choice(...choices), `${choices.join(", ")}: ${help}`);
}

/** By the headings of the help. */
export const GROUPS = {
  Columns: {
    value: flag("COLUMN", is.text, "the response (default: the only other column of numbers)"),
    covariates: flags("A,B", is.list(is.text), "regressors besides the intercept; text is categorical"),
    coords: flag("X,Y", is.pair(is.text), "planar coordinates (default: found by name)"),
    lonlat: flag("LON,LAT", is.pair(is.text), "coordinates in degrees; distances are then km"),
    crs: flag(
      "CRS",
      is.text,
      "the system of planar coordinates: EPSG:32640, a PROJ string, WKT or a .prj file",
    ),
    by: flag("COLUMN", is.text, "one fit for each value of this column"),
  },
  Reading: {
    missing: flags("CODES", is.list(is.text), "what else stands for a missing value, such as -999"),
    decimal: oneOf(["point", "comma"], "the decimal mark, where a file does not show it"),
    encoding: flag("NAME", is.text, "of text that is not Unicode, such as windows-1251"),
    depth: flag("LEVEL", is.number, "NetCDF: the level, in the file's unit (default: the surface)"),
    time: flag("DATE", is.text, "NetCDF: the time, such as 2020-08"),
    index: flags("DIMENSION=N", is.named(is.whole(0)), "NetCDF: a position along any dimension, from 0"),
  },
  Barriers: {
    barriers: flags(
      "FILE",
      is.paths,
      "what blocks: GeoJSON, TopoJSON, a shapefile, land or land:10m; repeatable",
    ),
    domain: flag("FILE", is.text, "the region outside which everything blocks"),
    "barriers-crs": flag("CRS", is.text, "the system of barrier and domain files that declare none"),
    "on-barrier": oneOf(["snap", "drop", "error"], "for observations inside a barrier"),
  },
  Graph: {
    neighbors: flag(
      "M",
      is.whole(1),
      "the size of a neighbour set (default: 15, or 30 for up to 5,000 sites)",
    ),
    order: oneOf(["input", "x", "y", "sum", "product", "maxmin"], "the order of the sites (default: y)"),
    reverse: flag("", is.toggle, "reverse that order"),
    graph: flag("FILE", is.text, "use these neighbour sets, in the form that `neighbors` prints"),
  },
  Model: {
    covariance: oneOf(
      ["matern", "exponential", "spherical", "gaussian"],
      "the base covariance (default: matern)",
    ),
    nu: flag("N|auto", is.smoothness, "the Matérn smoothness, from 0.1 to 5 (default: auto)"),
    "prior-sigma2": flag("A,B", is.pair(is.positive), "inverse gamma prior of the partial sill"),
    "prior-tau2": flag("A,B", is.pair(is.positive), "inverse gamma prior of the nugget"),
    "prior-phi": flag("LO,HI", is.pair(is.number), "uniform prior of the decay"),
    "prior-nu": flag("LO,HI", is.pair(is.positive), "uniform prior of the smoothness, sampled by MCMC"),
    priors: oneOf(["variogram"], "the paper's recipe for the priors"),
    fixed: flags(
      "NAME=VALUE",
      is.named(is.number, ["sigma2", "tau2", "alpha", "phi"]),
      "hold sigma2, tau2, alpha or phi fixed",
    ),
    model: oneOf(["response", "latent"], "the model (default: response)"),
    reference: flag("FILE", is.text, "the latent model's reference set (default: the observed sites)"),
    "reference-grid": flag("STEP", is.step, "a grid as the reference set"),
  },
  Inference: {
    inference: oneOf(["grid", "mcmc", "ml", "reml"], "the method (default: grid; mcmc for the latent model)"),
    chains: flag("N", is.whole(1), "MCMC: the number of chains (default: 4)"),
    draws: flag("N", is.whole(1), "MCMC: draws kept from each chain (default: 1000)"),
    warmup: flag("N", is.whole(0), "MCMC: tuning iterations of each chain"),
  },
  Targets: {
    at: flag("FILE", is.text, "the sites to predict at"),
    grid: flag(
      "STEP",
      is.step,
      "a grid over the data: in the coordinates' unit, km on the sphere, or as 0.25deg",
    ),
    extent: flag("W,S,E,N", is.box, "the box that the grid covers (default: the data's)"),
    of: oneOf(
      ["y", "mean", "w"],
      "a new observation (default), that without the nugget, or the spatial effect",
    ),
    clamp: flag("LO,HI", is.bounds, "bounds on predictions; either may be empty"),
    quantiles: flags("P,Q", is.list(is.probability), "further columns with these quantiles"),
    exceedance: flags("A,B", is.list(is.number), "further columns with the probability of exceeding these"),
  },
  Validation: {
    folds: flag("K", is.whole(2), "the number of folds (default: 10)"),
    blocks: flag("SIDE", is.positive, "hold out square blocks of this side instead of single rows"),
    holdout: flag("FILE", is.text, "fit once, and score these observations"),
  },
  Bins: {
    bins: flag("N", is.whole(1), "the number of bins (default: 15)"),
    cutoff: flag("DISTANCE", is.positive, "the longest distance (default: a third of the sites' diagonal)"),
  },
  Output: {
    out: flag(
      "FILE",
      is.text,
      "where to write: predictions to .csv, .geojson, .tif or -; for fit, the model",
    ),
    format: oneOf(["csv", "geojson", "geotiff"], "the format, whatever the file is called"),
    report: flag("FILE", is.text, "also write an offline HTML report"),
    title: flag("TEXT", is.text, "the heading of the report"),
    "value-unit": flag("UNIT", is.text, "the unit of the response, for the report"),
  },
  Running: {
    seed: flag("N", is.whole(0), "for MCMC and folds (default: 1)"),
    threads: flag("N", is.whole(1), "the most threads to use; results do not depend on it"),
    json: flag("", is.toggle, "print the results as one JSON object"),
  },
};

type Groups = typeof GROUPS;
type Merged<Union> = (Union extends unknown ? (one: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type Flags = Merged<Groups[keyof Groups]>;
export type FlagName = keyof Flags;
export type Options = { [Name in FlagName]?: Flags[Name] extends Flag<infer T> ? T : never };

export const FLAGS = Object.assign({}, ...Object.values(GROUPS)) as Flags;

const all = (...headings: (keyof Groups)[]): FlagName[] =>
  headings.flatMap((heading) => Object.keys(GROUPS[heading]) as FlagName[]);
const SITES: FlagName[] = ["coords", "lonlat", "crs", ...all("Reading", "Running")];
const FITTING: FlagName[] = [
  "value",
  "covariates",
  ...SITES,
  ...all("Barriers", "Graph", "Model", "Inference"),
];

/** The options of each command. */
export const TAKES = {
  map: [...FITTING, "by", ...all("Targets", "Output")],
  fit: [...FITTING, "by", "out", "report", "title", "value-unit"],
  predict: [...SITES, ...all("Targets", "Output")],
  neighbors: ["value", ...SITES, ...all("Barriers"), "neighbors", "order", "reverse", "at"],
  cv: [...FITTING.filter((name) => name !== "graph"), "clamp", ...all("Validation")],
  variogram: ["value", "covariates", ...SITES, "covariance", "nu", ...all("Bins")],
} satisfies Record<string, FlagName[]>;

const CONFLICTS: [FlagName, ...FlagName[]][] = [
  ["coords", "lonlat"],
  ["at", "grid", "extent"],
  ["reference", "reference-grid"],
  ["priors", "prior-sigma2", "prior-tau2", "prior-phi", "prior-nu"],
  ["holdout", "folds", "blocks"],
  ["by", "graph"],
];

/** Checks options given by name, as "prior-phi" or "priorPhi", with values as typed ("0,") or as JSON ([0, null]). */
export function readOptions(command: keyof typeof TAKES, given: Readonly<Record<string, unknown>>): Options {
  const options: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const dashed = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const name = (TAKES[command] as FlagName[]).find((one) => one === dashed);
    if (!name) throw new InputError(`${command} has no option ${JSON.stringify(key)}.`);
    if (name in options) throw new InputError(`${JSON.stringify(name)} is given twice, in two spellings.`);
    if (value !== undefined && value !== null) options[name] = FLAGS[name].read(value, name);
  }
  for (const [name, ...others] of CONFLICTS) {
    const other = others.find((one) => name in options && one in options);
    if (other) throw new InputError(`--${name} and --${other} cannot be used together.`);
  }
  return options;
}
