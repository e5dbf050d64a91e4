// Uses of the released command. Each takes a `Study`, and returns what is recorded.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fromArrayBuffer } from "geotiff";
import Papa from "papaparse";
import { scratch } from "../io/support.ts";
import { range } from "../support/check.ts";
import { fixturePath, shapeOf } from "./compare.ts";
import {
  DOMAIN,
  onSphere,
  plain,
  REFERENCE_GRID,
  survey,
  SURVEY,
  UNTIDY,
  WALL,
  WALL_ON_SPHERE,
} from "./data.ts";

const AT = { x: [0.2, 0.5, 0.85], y: [0.3, 0.3, 0.6] };

function csvOf(columns) {
  const rows = Object.values(columns)[0].map((_, row) => Object.values(columns).map((cells) => cells[row]));
  return [Object.keys(columns), ...rows].map((cells) => `${cells.join()}\n`).join("");
}

const inMetres = (x, y) => [500_000 + 100_000 * x, 7_000_000 + 100_000 * y].map(Math.round);
function projected({ x, y, ...rest }) {
  const places = x.map((east, i) => inMetres(east, y[i]));
  return { x: places.map(([east]) => east), y: places.map(([, north]) => north), ...rest };
}

const FILES = {
  "plain.csv": csvOf(plain(SURVEY)),
  "survey.csv": csvOf({ ...SURVEY, day: range(60).map((i) => 1 + (i % 2)) }),
  "untidy.csv": csvOf({ ...UNTIDY, value: UNTIDY.value.map((value) => value ?? -777) }),
  "commas.csv": csvOf(plain(SURVEY)).replaceAll(",", ";").replaceAll(".", ","),
  "sphere.csv": csvOf(onSphere(plain(SURVEY))),
  "utm.csv": csvOf(projected(plain(SURVEY))),
  "holdout.csv": csvOf(plain(survey(20, 3))),
  "reference.csv": csvOf(REFERENCE_GRID),
  "at.csv": csvOf({ name: ["a", "b", "c"], ...AT, depth: [0, 1, -1], gear: ["net", "net", "trap"] }),
  "wall.geojson": JSON.stringify(WALL),
  "wall-sphere.geojson": JSON.stringify(WALL_ON_SPHERE),
  "wall-utm.geojson": JSON.stringify({
    ...WALL,
    coordinates: [WALL.coordinates[0].map(([x, y]) => inMetres(x, y))],
  }),
  "domain.geojson": JSON.stringify(DOMAIN),
  "graph.json": JSON.stringify({ order: range(60), reference: range(60).map((row) => range(row).slice(-3)) }),
};

/** A scratch folder with the input files, and the command of the built package in `root`. */
export class Study {
  path = scratch();

  constructor(root) {
    this.command = join(root, JSON.parse(readFileSync(join(root, "package.json"), "utf8")).bin["bora-gp"]);
    for (const [name, text] of Object.entries(FILES)) writeFileSync(this.path(name), text);
    cpSync(fixturePath("ocean.nc"), this.path("ocean.nc"));
  }

  run(line) {
    return new Promise((resolve) =>
      execFile(
        process.execPath,
        [this.command, ...line.split(" ")],
        { cwd: this.path() },
        (error, stdout, stderr) => resolve({ code: error ? error.code : 0, stdout, stderr }),
      ),
    );
  }

  async json(line, wantedCode = 0) {
    const { code, stdout, stderr } = await this.run(`${line} --json`);
    if (code !== wantedCode) throw new Error(`${line} exited with ${code}: ${stderr}`);
    return JSON.parse(stdout);
  }

  read = (name) => readFileSync(this.path(name), "utf8");

  /** The header, then the rows. */
  csv = (name) => Papa.parse(this.read(name), { dynamicTyping: true, skipEmptyLines: true }).data;

  batch(name, jobs, wantedCode = 0) {
    writeFileSync(this.path(`${name}.jsonl`), jobs.map((job) => JSON.stringify(job)).join("\n"));
    return this.json(`batch ${name}.jsonl --out ${name} --threads 1 --shard 1/1`, wantedCode);
  }
}

const JOB = { observations: "plain.csv", at: "at.csv", neighbors: 6 };
const SHORT = { chains: 2, draws: 20, warmup: 20, seed: 3, nu: 1 };
const NETCDF = { observations: "ocean.nc", at: undefined, grid: "3deg", nu: 1 };

/** Between them, these use every key that a job may have. */
export const JOBS = Object.entries({
  columns: {
    observations: "survey.csv",
    value: "value",
    coords: "x,y",
    covariates: ["depth", "gear"],
    nu: 1,
  },
  by: { observations: "survey.csv", value: "value", by: "day", nu: "1" },
  missing: {
    observations: "untidy.csv",
    missing: [-777],
    barriers: "wall.geojson",
    "on-barrier": "snap",
    nu: 1,
  },
  dropped: {
    observations: "untidy.csv",
    missing: "-777",
    barriers: ["wall.geojson"],
    onBarrier: "drop",
    nu: 1,
  },
  text: { observations: "commas.csv", decimal: "comma", encoding: "windows-1252", nu: "auto" },
  netcdf: { ...NETCDF, depth: 10, time: "2020-02", index: "member=1" },
  sphere: {
    observations: "sphere.csv",
    lonlat: ["lon", "lat"],
    barriers: "wall-sphere.geojson",
    at: undefined,
    grid: "2deg",
    extent: [178, 62, -178, 66],
    nu: 1,
  },
  projected: {
    observations: "utm.csv",
    crs: "EPSG:32640",
    barriers: "wall-utm.geojson",
    "barriers-crs": "EPSG:32640",
    at: undefined,
    grid: 60_000,
    nu: 1,
  },
  domain: { domain: "domain.geojson", order: "sum", reverse: true, covariance: "spherical" },
  graph: { graph: "graph.json", neighbors: undefined, covariance: "exponential", threads: 1, format: "csv" },
  priors: { "prior-sigma2": "2,1", priorTau2: [2, 0.05], "prior-phi": [1, 12], covariance: "gaussian" },
  recipe: { priors: "variogram", covariance: "matern", nu: 1, order: "maxmin" },
  fixed: {
    fixed: "phi=4,alpha=0.05",
    nu: 1.5,
    of: "mean",
    clamp: [0, null],
    quantiles: [0.1],
    exceedance: "0,1",
  },
  ml: { inference: "ml", nu: 1, order: "x", of: "w" },
  reml: { inference: "reml", nu: 1, order: "input", model: "response" },
  smoothness: { ...SHORT, nu: undefined, "prior-nu": "0.5,2", inference: "mcmc" },
  reference: { ...SHORT, reference: "reference.csv" },
  "reference-grid": { ...SHORT, model: "latent", referenceGrid: 0.25 },
}).map(([id, keys]) => ({ id, ...JOB, ...keys }));

/** The job whose finished results are kept as a fixture. */
export const FINISHED_JOB = { id: "day", ...JOB, barriers: "wall.geojson", nu: 1, "prior-phi": "1,12" };
export const SAVE_MODEL = "fit sphere.csv --barriers wall-sphere.geojson --neighbors 4 --nu 1 --out";

const WALLED = "plain.csv --barriers wall.geojson";

export const CASES = {
  async "map, to CSV with a report"(study) {
    const outputs = "--at at.csv --out map.csv --report map.html --title Survey --value-unit psu";
    const printed = await study.json(
      `map ${WALLED} --order y --clamp -1, --quantiles 0.1,0.9 --exceedance 0 ${outputs}`,
    );
    return { printed, csv: study.csv("map.csv"), hasTitle: study.read("map.html").includes("Survey") };
  },

  // The default method may change, so only the keys and columns count here.
  async "map with no option but barriers, to GeoJSON"(study) {
    const printed = await study.json(`map ${WALLED} --grid 0.5 --out map.out --format geojson`);
    return shapeOf({ printed, feature: JSON.parse(study.read("map.out")).features[0] });
  },

  "fit by MCMC": (study) =>
    study.json(
      `fit ${WALLED} --nu 1 --neighbors 6 --inference mcmc --chains 2 --draws 20 --warmup 20 --seed 4`,
    ),

  async "predict from a model that the release saved, to GeoTIFF"(study) {
    cpSync(fixturePath("models/command.bora"), study.path("saved.model"));
    const printed = await study.json("predict saved.model --grid 4deg --out saved.tif");
    const image = await (
      await fromArrayBuffer(new Uint8Array(readFileSync(study.path("saved.tif"))).buffer)
    ).getImage();
    return { printed, box: image.getBoundingBox(), bands: [...(await image.readRasters())] };
  },

  async neighbors(study) {
    const { order, reference, ...rest } = await study.json(`neighbors ${WALLED} --neighbors 3 --at at.csv`);
    return { order: order.join(), reference: JSON.stringify(reference), ...rest };
  },

  cv: (study) => study.json(`cv ${WALLED} --nu 1 --neighbors 6 --folds 3 --blocks 0.3`),
  variogram: (study) => study.json("variogram plain.csv --bins 5 --cutoff 0.5 --covariance exponential"),

  async "a batch with every key, and one bad job"(study) {
    const printed = await study.batch("all", [...JOBS, { ...JOB, id: "bad", neighbors: 0 }], 2);
    const results = JOBS.map(({ id }) => [
      id,
      { json: JSON.parse(study.read(`all/${id}.json`)), csv: study.csv(`all/${id}.csv`) },
    ]);
    return { printed, ...Object.fromEntries(results) };
  },

  async "the workbench's routes"(study) {
    const server = spawn(process.execPath, [study.command, "web", "--port", "0"], {
      stdio: ["ignore", "pipe", "ignore"],
    });
    try {
      const [address] = String(await once(server.stdout, "data")).match(/http:\/\/127\.0\.0\.1:\d+/);
      const examples = ["doors", "faults", "horseshoe"].flatMap((name) => [`${name}.csv`, `${name}.geojson`]);
      const files = [
        "index.html",
        "main.js",
        "worker.js",
        "painter.js",
        "style.css",
        "icon.svg",
        "licenses.txt",
      ];
      const routes = {};
      for (const route of [
        "",
        "?example=doors",
        "absent",
        ...files,
        ...[...examples, "salinity.csv"].map((name) => `examples/${name}`),
      ]) {
        const { status, headers } = await fetch(`${address}/${route}`, { method: "HEAD" });
        const names = ["content-type", "cross-origin-opener-policy", "cross-origin-embedder-policy"];
        routes[`/${route}`] = [status, ...names.map((name) => headers.get(name))].join(" | ");
      }
      return routes;
    } finally {
      server.kill();
    }
  },
};

export const COMMANDS = ["map", "fit", "predict", "neighbors", "cv", "variogram", "batch", "worker", "web"];

/** The flags in a command's help, with "=" after each that takes a value. */
export async function flagsOf(study, command) {
  const { stdout } = await study.run(`${command} --help`);
  return [...stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)( [<[])?/gm)].map(
    ([, flag, value]) => flag + (value ? "=" : ""),
  );
}
