// Installs the package outside the checkout, in both ways that need no publishing, and uses it as a stranger would.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { scratch } from "../io/support.js";

const path = scratch();
const TSC = resolve("node_modules/typescript/bin/tsc");
/** `npm run` passes its own settings down, and a stranger has none of them. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);
const run = (cwd: string, program: string, ...words: string[]) =>
  execFileSync(program, words, { cwd, env, encoding: "utf8", stdio: "pipe" });

const USE = `
import { fit, InputError, type Model } from "bora-gp";
import { alignLayer, readTable, type Table, toObservations } from "bora-gp/io";
import { report } from "bora-gp/plot";

const rows = Array.from({ length: 30 }, (_, i) => [i % 6, Math.floor(i / 6), (i % 6) + Math.sin(i) / 100]);
const text = ["x,y,value", ...rows].join("\\n");
const table: Table = await readTable({ name: "plane.csv", bytes: new TextEncoder().encode(text) });
const observations = toObservations(table);
const far = { type: "LineString" as const, coordinates: [[9, 0], [9, 9]] };
const model: Model = await fit(observations, { barriers: await alignLayer({ name: "far", geojson: far }, observations) });
const { mean } = await model.predict({ x: [2.5], y: [2] });
// @ts-expect-error The types know the covariance families.
const error = await fit(observations, { covariance: "cubic" }).catch((thrown: unknown) => thrown);
console.log(mean[0].toFixed(1), error instanceof InputError, (await report({ model })).includes("<html"));
`;

/** A repository of the files as they stand, committed or not. Building there leaves this checkout's build alone. */
function copyOfCheckout(): string {
  const source = path("source");
  if (existsSync(source)) return source;
  const files = run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((name) => name && existsSync(name))) cpSync(file, join(source, file));
  run(source, "git", "init", "--quiet");
  run(source, "git", "add", ".");
  run(
    source,
    "git",
    "-c",
    "user.name=Test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "--quiet",
    "--no-gpg-sign",
    "-m",
    "Test",
  );
  return source;
}

function checkInstalled(name: string, specifier: string): void {
  const project = path(name);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), JSON.stringify({ name, private: true, type: "module" }));
  run(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", specifier);
  assert.equal(
    readdirSync(join(project, "node_modules/bora-gp")).filter((entry) => /^(src|test|assembly)$/.test(entry)),
    [],
  );

  // The coast, the projections and the report each load a further package on demand.
  const sites = Array.from({ length: 25 }, (_, i) => [
    2e5 + 2e4 * (i % 5),
    57e5 + 2e4 * Math.floor(i / 5),
    Math.sin(i),
  ]);
  writeFileSync(join(project, "sites.csv"), ["x,y,sss", ...sites].join("\n"));
  const line = "map sites.csv --crs EPSG:32629 --barriers land --grid 20000 --out map.csv --report map.html";
  assert.match(
    run(project, join(project, "node_modules/.bin/bora-gp"), ...line.split(" ")),
    "Predicted at 25 sites.",
  );

  // The GeoTIFF reader and the newer list of systems are bundled, and Parquet's reader is a further package.
  const command = (words: string) =>
    run(project, join(project, "node_modules/.bin/bora-gp"), ...words.split(" "));
  command("map sites.csv --crs EPSG:32629 --nu 1 --grid 20km --out map.tif");
  assert.match(
    command("map sites.csv --crs EPSG:32629 --nu 1 --grid map.tif --out map.nc"),
    "Predicted at 25 sites.",
  );
  cpSync("test/fixtures/parquet/zstd.parquet", join(project, "sites.parquet"));
  assert.match(command("neighbors sites.parquet"), '"order"');

  const megabytes = Number(run(project, "du", "-sk", "node_modules").split("\t")[0]) / 1024;
  assert.ok(megabytes < 75, `the install takes ${megabytes} MB`);

  writeFileSync(join(project, "use.ts"), USE);
  run(project, process.execPath, TSC, "--strict", "--module", "nodenext", "--target", "es2022", "use.ts");
  assert.is(run(project, process.execPath, "use.js"), "2.5 true true\n");
}

test("installed from a git URL, the command and the typed import work", () => {
  checkInstalled("from-git", `git+${pathToFileURL(copyOfCheckout())}`);
});

test("installed from npm pack, the command and the typed import work", () => {
  const source = copyOfCheckout();
  run(source, "npm", "ci", "--prefer-offline", "--no-audit", "--no-fund", "--ignore-scripts");
  run(source, "npm", "pack", "--pack-destination", path());
  checkInstalled("from-pack", path(readdirSync(path()).find((name) => name.endsWith(".tgz"))));
});

test.run();
