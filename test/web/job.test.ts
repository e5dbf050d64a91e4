import { execFileSync } from "node:child_process";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { commandOf, groupFiles, pathOf, uploadOf, type Job } from "../../src/web/job.js";

const upload = (name: string) => uploadOf(new File([], name));
const jobWith = (options: Job["options"], observations = upload("sea.csv"), ...uploads): Job => ({
  observations,
  uploads,
  options,
});

/** The arguments that a real shell passes on. */
function wordsOf(command: string): string[] {
  const script = command.replace(/^bora-gp/, "printf '%s\\0'");
  return execFileSync("sh", ["-c", script], { encoding: "utf8" }).split("\0").slice(0, -1);
}

test("a plain job has a plain command", () => {
  assert.is(
    commandOf(jobWith({ grid: 5, barriers: ["land"], value: "sss", lonlat: ["lon", "lat"] })),
    "bora-gp map sea.csv --lonlat lon,lat --value sss --barriers land --grid 5 --out sea-map.csv --report sea-report.html",
  );
});

(process.platform === "win32" ? test.skip : test)("a shell reads every name back as it was", () => {
  for (const name of [
    "a b",
    "it's",
    '"q"',
    "$HOME",
    "$(echo x)",
    "`echo x`",
    "a;b",
    "*",
    "~",
    "a\nb",
    "é\\",
    "#x",
    "=x",
  ]) {
    const at = upload(name);
    const words = wordsOf(
      commandOf(jobWith({ coords: ["x", "y"], value: name, at: pathOf(at) }, upload(name), at)),
    );
    const outputs = ["--out", `${name}-map.csv`, "--report", `${name}-report.html`];
    assert.equal(words, ["map", name, "--coords", "x,y", "--value", name, "--at", name, ...outputs]);
  }
});

test("no name or number is taken for a flag, or for the built-in coast", () => {
  const land = upload("land");
  const options = { barriers: [pathOf(land)], missing: ["-999"], clamp: [-1, null] };
  const job = jobWith(options, upload("--help.csv"), land);
  assert.match(commandOf(job), /map \.\/--help\.csv --missing=-999 --barriers \.\/land --clamp=-1, /);
});

test("a shapefile's companions go with it, and other files stay apart", () => {
  const names = ["Coast.PRJ", "wall.geojson", "coast.shp", "coast.shp.xml", "lake.shp", "stray.prj"];
  const groups = groupFiles(names.map((name) => new File([], name)));
  assert.equal(
    groups.map(({ files }) => files.map(({ name }) => name).join(" ")),
    ["wall.geojson", "coast.shp Coast.PRJ coast.shp.xml", "lake.shp", "stray.prj"],
  );
});

test.run();
