// Exit codes, and what a failed or interrupted run leaves behind.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, linkSync, lstatSync, readdirSync, symlinkSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { hasTools } from "../io/support.js";
import { COMMAND, csvOf, OBSERVED, TARGETS, workspace } from "./support.js";

const { path, write, read, run, succeed, refuse } = workspace();
const MAP = "map sites.csv --nu 1 --at targets.csv";
const leftovers = () => readdirSync(path()).filter((name) => name.startsWith("."));

test("help exits with 0, and wrong use with 2", () => {
  assert.match(succeed("--help").stdout, /map[^]*fit[^]*predict[^]*neighbors[^]*cv[^]*variogram/);
  assert.match(succeed("map --help").stdout, /--clamp <LO,HI>/);
  refuse("mpa", /unknown command[^]*map/);
  refuse(`${MAP} --out a.csv --barrier wall.geojson`, /unknown option[^]*--barriers/);
  refuse(`${MAP} --anisotropy --out a.csv`, /--anisotropy is "--out", and must be true, false or auto/);
  refuse("map sites.csv --out a.csv", /--at FILE or --grid STEP/);
  refuse(`${MAP} --out a.tif`, /Use --grid/);
  refuse(`${MAP} --out a.xlsx`, /must end in .csv, .geojson, .tif or .nc/);
  refuse("fit absent.csv", /Cannot read absent.csv: there is no such file/);
  refuse("fit sites.csv --out a.csv", /writes a model.*use map/);
  refuse("fit sites.csv --chains 2", /needs the inference to be mcmc/);
  refuse("fit sites.csv --depth 5", /no column of depths.*--depth/);
});

test("outputs are checked before anything is read", () => {
  refuse("map absent.csv --grid 1 --out nowhere/a.csv", /Cannot write nowhere\/a.csv/);
  refuse("fit absent.csv --report .", /it is a folder/);
  refuse("fit absent.csv --out a --report ./a", /Two outputs/);
});

test("an input is never overwritten, under any name", () => {
  symlinkSync("sites.csv", path("soft.csv"));
  linkSync(path("wall.geojson"), path("hard.geojson"));
  for (const out of ["./targets.csv", "soft.csv", "hard.geojson"])
    refuse(`${MAP} --barriers wall.geojson --out ${out}`, /is an input/);
});

test("a run that fails late leaves the earlier output as it was", () => {
  write("kinds.csv", csvOf({ ...OBSERVED, kind: OBSERVED.x.map((_, i) => "ab"[i % 2]) }));
  write("unseen.csv", csvOf({ ...TARGETS, kind: ["a", "b", "zebra"] }));
  write("kept.csv", "earlier");
  refuse("map kinds.csv --value value --covariates kind --nu 1 --at unseen.csv --out kept.csv", /zebra/);
  assert.equal([read("kept.csv"), leftovers()], ["earlier", []]);
});

(existsSync("/dev/full") ? test : test.skip)(
  "a full disk exits with 1, and the other output is not replaced",
  () => {
    write("kept.csv", "earlier");
    const { status, stderr } = run(`${MAP} --out kept.csv --report /dev/full`);
    assert.equal([status, read("kept.csv"), leftovers()], [1, "earlier", []]);
    assert.match(stderr, /Error: Cannot write \/dev\/full: ENOSPC[^\n]*\n$/);
  },
);

test("a link is written through", () => {
  symlinkSync("real.csv", path("link.csv"));
  succeed(`${MAP} --out link.csv`);
  assert.ok(lstatSync(path("link.csv")).isSymbolicLink());
  assert.match(read("real.csv"), /^name,x,y,mean/);
});

test("Ctrl-C in the middle of writing leaves no part of a file", async () => {
  write("kept.tif", "earlier");
  const words = "map sites.csv --nu 1 --grid 0.0002 --compress none --out kept.tif".split(" ");
  const child = spawn(process.execPath, [COMMAND, ...words], {
    cwd: path(),
    stdio: "ignore",
    timeout: 60_000,
  });
  const ended = once(child, "exit");
  const isWriting = () => leftovers().some((name) => lstatSync(path(name), { throwIfNoEntry: false })?.size);
  while (!isWriting() && child.exitCode === null && child.signalCode === null) await setTimeout(20);
  child.kill("SIGINT");
  assert.equal([await ended, read("kept.tif"), leftovers()], [[null, "SIGINT"], "earlier", []]);
});

test("text from a file cannot drive the terminal", () => {
  write(
    "escape.csv",
    csvOf({ ...OBSERVED, kind: OBSERVED.x.map((_, i) => ["\x1b[2Ja", "\x1b[2Jb"][i % 2]) }),
  );
  assert.match(succeed("fit escape.csv --value value --covariates kind --nu 1").stdout, "kind=\\x1b[2J");
});

(process.platform === "linux" && hasTools("script") ? test : test.skip)(
  "progress shows on a terminal, and only there",
  () => {
    const line = `'${process.execPath}' '${COMMAND}' fit sites.csv --nu 1`;
    const env = { ...process.env, TERM: "xterm" };
    assert.match(
      spawnSync("script", ["-qec", line, "/dev/null"], { cwd: path(), env, encoding: "utf8" }).stdout,
      /[█░]+ +\d+%/,
    );
    assert.not.match(succeed("fit sites.csv --nu 1").stderr, "%");
  },
);

test.run();
