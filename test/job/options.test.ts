import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { createShared } from "../../src/job/context.js";
import { runMap } from "../../src/job/commands/map.js";
import { diskInputs } from "../../src/cli/disk/input.js";
import { diskOutputs } from "../../src/cli/disk/output.js";
import { setOptionWording } from "../../src/errors.js";
import { parseOptions } from "../../src/job/options/parse.js";
import { flagOf, OPTIONS } from "../../src/job/options/table.js";
import { asFlag } from "../../src/job/options/wording.js";
import { box, refusal } from "../support/check.js";
import { workspace } from "../cli/support.js";

setOptionWording(asFlag);

test("an option means the same typed on a command line and written as JSON", () => {
  const typed = {
    clamp: "-1.5,",
    priorPhi: "1, 2e1",
    missing: ["-999,x", "9"],
    fixed: ["phi=2"],
    grid: "0.5deg",
    barriers: ["a,b"],
  };
  const written = {
    clamp: [-1.5, null],
    "prior-phi": [1, 20],
    missing: [-999, "x", 9],
    fixed: { phi: 2 },
    grid: "0.5deg",
    barriers: "a,b",
  };
  const wanted = {
    clamp: [-1.5, null],
    "priors.phi": [1, 20],
    fixed: { phi: 2 },
    missing: ["-999", "x", "9"],
    grid: { degrees: 0.5 },
    barriers: ["a,b"],
  };
  assert.equal([parseOptions("map", typed), parseOptions("map", written)], [wanted, wanted]);
});

test("a wrong value is refused with its flag and what it must be", async () => {
  const cases: [object, RegExp][] = [
    [{ neighbors: "1.5" }, /--neighbors is "1.5", and must be a whole number/],
    [{ seed: "" }, /--seed/],
    [{ nu: "9" }, /from 0.1 to 5, or auto/],
    [{ clamp: "2,1" }, /lower bound first/],
    [{ clamp: "0" }, /two values/],
    [{ grid: "0x10" }, /--grid/],
    [{ order: "z" }, /one of input, x/],
    [{ fixed: "range=1" }, /one of sigma2/],
    [{ quantiles: "95" }, /between 0 and 1/],
    [{ at: "a", grid: 1 }, /--at and --grid cannot/],
    [{ barrier: "a" }, /no option "barrier"/],
  ];
  for (const [given, message] of cases) await refusal(() => parseOptions("map", { ...given }), message);
});

test("jobs that share their barriers give what the command does, and see a changed file", async () => {
  const { path, write, read, succeed } = workspace();
  const shared = createShared();
  const options = parseOptions("map", {
    barriers: path("wall.geojson"),
    nu: 1,
    at: path("targets.csv"),
    out: path("job.csv"),
  });
  const results: string[] = [];
  for (const wall of [box(0.48, -1, 0.52, 0.8), box(0.48, 0.5, 0.52, 2)]) {
    write("wall.geojson", wall);
    await runMap(path("sites.csv"), options, { files: diskInputs, outputs: diskOutputs, shared });
    results.push(read("job.csv"));
    assert.is(
      read("job.csv"),
      succeed("map sites.csv --barriers wall.geojson --nu 1 --at targets.csv --out -").stdout,
    );
  }
  assert.is.not(results[0], results[1]);
});

test("an option in two spellings is refused, and a step in degrees may be JSON", () => {
  assert.throws(() => parseOptions("map", { "prior-phi": [1, 2], priorPhi: [1, 3] }), /given twice/);
  assert.equal(parseOptions("map", { grid: { degrees: 0.5 } }), parseOptions("map", { grid: "0.5deg" }));
});

test("the manual has every function and type that is exported", () => {
  const pages = { "index.ts": "api.md", "io/index.ts": "files.md", "plot/index.ts": "plots.md" };
  for (const [entry, page] of Object.entries(pages)) {
    const lists = readFileSync(`src/${entry}`, "utf8").match(/(?<=export (type )?\{)[^}]*/g) ?? [];
    const names = lists.flatMap((list) => list.replaceAll("type ", "").match(/\w+/g) ?? []);
    const manual = readFileSync(`docs/${page}`, "utf8");
    assert.ok(names.length > 5);
    assert.equal(
      names.filter((name) => !new RegExp(`\`${name}[\`(]`).test(manual)),
      [],
    );
  }
});

test("the manual has every flag", () => {
  const manual = readFileSync("docs/command.md", "utf8");
  assert.equal(
    Object.keys(OPTIONS)
      .filter((name) => OPTIONS[name].commands?.length)
      .map(flagOf)
      .filter((name) => !new RegExp(`\`--${name}[ \`]`).test(manual)),
    [],
  );
});

test.run();
