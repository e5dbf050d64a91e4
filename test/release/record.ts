// Records a release in test/fixtures/release: node --import tsx test/release/record.ts FOLDER
//
// FOLDER is a checkout of the release, installed and built. The record is that of version 0.1.0, commit 5ccd530.
// Record again only to add a case, and never from a later version. It needs `ncgen`, from netcdf-bin.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { range, seeded } from "../support/check.ts";
import * as command from "./command-cases.ts";
import { fixturePath, toRecord } from "./compare.ts";
import { declarationsOf } from "./declarations.ts";
import * as library from "./library-cases.ts";

if (process.argv.length !== 3) throw new Error("Give the folder of a built release.");
const root = resolve(process.argv[2]);
const open = (name) => import(pathToFileURL(join(root, "dist/node", name)).href);
const entries = { core: await open("index.js"), io: await open("io.js"), plot: await open("plot.js") };

/** One line for each entry, down to `depth` levels. */
function format(value, depth) {
  if (depth === 0) return JSON.stringify(value);
  const lines = Object.entries(value).map(
    ([key, entry]) => `${JSON.stringify(key)}: ${format(entry, depth - 1)}`,
  );
  return `{\n${lines.join(",\n")}\n}`;
}

const write = (name, value, depth = 1) =>
  writeFileSync(fixturePath(`${name}.json`), `${format(value, depth)}\n`);

async function runAll(cases, subject) {
  const results = {};
  for (const [name, run] of Object.entries(cases)) results[name] = toRecord(await run(subject));
  return results;
}

function writeOcean() {
  const { normal } = seeded(5);
  const salinity = range(2 * 2 * 2 * 4 * 5).map((i) =>
    (Math.sin(i % 5) + (i % 20) / 10 + 0.1 * normal()).toFixed(2),
  );
  const input = `netcdf ocean {
    dimensions: member = 2; time = 2; depth = 2; lat = 4; lon = 5;
    variables:
      double time(time); time:units = "days since 2020-01-15";
      double depth(depth); depth:units = "m"; depth:positive = "down";
      double lat(lat); lat:units = "degrees_north";
      double lon(lon); lon:units = "degrees_east";
      float salinity(member, time, depth, lat, lon);
    data: time = 0, 31; depth = 0, 10; lat = 50, 51, 52, 53; lon = -30, -29, -28, -27, -26; salinity = ${salinity};
  }`;
  execFileSync("ncgen", ["-k", "classic", "-o", fixturePath("ocean.nc")], { input });
}

rmSync(fixturePath(), { recursive: true, force: true });
mkdirSync(fixturePath("models"), { recursive: true });
writeOcean();
write("declarations", declarationsOf(root), 2);

for (const name of library.SAVED) {
  const [data, options] = library.FITS[name];
  writeFileSync(library.savedPath(name), (await entries.core.fit(data, options)).save());
}
write("library", await runAll(library.CASES, entries));

const study = new command.Study(root);
await study.json(`${command.SAVE_MODEL} command.bora`);
cpSync(study.path("command.bora"), fixturePath("models/command.bora"));
await study.batch("finished", [command.FINISHED_JOB]);
cpSync(study.path("finished"), fixturePath("finished"), { recursive: true });
write("command", await runAll(command.CASES, study));

const flags = {};
for (const name of command.COMMANDS) flags[name] = await command.flagsOf(study, name);
write("flags", flags);
