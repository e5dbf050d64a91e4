// An entry in the option table is all that a new option needs. These entries are made up, and the library ignores
// their values, so the tests watch what reaches it.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate, fit, fitGroups } from "../../src/index.js";
import { JobRun } from "../../src/job/context.js";
import { runFit, runMap } from "../../src/job/commands/map.js";
import { runPredict } from "../../src/job/commands/predict.js";
import { parseOptions } from "../../src/job/options/parse.js";
import { OPTIONS } from "../../src/job/options/table.js";
import { readStudy } from "../../src/job/read/study.js";
import { readTargetSet } from "../../src/job/read/targets.js";
import { predictAll } from "../../src/job/write/predictions.js";
import * as kinds from "../../src/model/options/kinds.js";
import { FIT_COMMANDS, FIT_FUNCTIONS, FOR_FITTING } from "../../src/model/options/spec.js";
import { LIBRARY_OPTIONS } from "../../src/model/options/table.js";
import { csvOf } from "../cli/support.js";
import { refusal, scatter } from "../support/check.js";

const received = [];
const stiffness = kinds.orAuto(kinds.positive);
const ENTRIES = {
  wallStiffness: {
    ...FOR_FITTING,
    kind: { ...stiffness, accepts: (value) => received.push(value) && stiffness.accepts(value) },
  },
  effort: {
    functions: [...FIT_FUNCTIONS, "model.predict"],
    commands: [...FIT_COMMANDS, "predict"],
    kind: kinds.numberColumn,
  },
  vessel: { ...FOR_FITTING, kind: kinds.labelColumn },
};
for (const table of [LIBRARY_OPTIONS, OPTIONS]) Object.assign(table, ENTRIES);

const data = scatter(40, 1);
const rows = data.x.map((_, row) => row);
const vessel = rows.map((row) => (row % 2 ? "odd" : "even"));

/** A job's files, in memory. */
function contextWith(texts: Record<string, string>) {
  const stored = new Map(Object.entries(texts).map(([name, text]) => [name, Buffer.from(text)]));
  const append = (name) => async (piece) =>
    void stored.set(name, Buffer.concat([stored.get(name) ?? Buffer.of(), Buffer.from(piece)]));
  return {
    files: {
      read: async (name) => ({ name, bytes: stored.get(name) }),
      layerPaths: (name) => [name],
      version: (name) => name,
    },
    outputs: { check() {}, transaction: (work) => work(append) },
  };
}

const FILES = {
  "sites.csv": csvOf({ x: data.x, y: data.y, hours: rows, catch: data.value, ship: vessel }),
  "with.csv": csvOf({ x: [0.2, 0.4], y: [0.5, 0.5], hours: [7, 9] }),
  "without.csv": csvOf({ x: [0.2], y: [0.5] }),
};

/** A column that records which of its rows are read. */
function watchedColumn() {
  const read = [];
  const get = (cells, key) => (/^\d+$/.test(String(key)) && read.push(Number(key)), cells[key]);
  return { column: new Proxy(rows, { get }), read };
}

test("a new option is parsed from its flag or key, and reaches fit", async () => {
  assert.equal(parseOptions("map", { wallStiffness: "auto" }), { wallStiffness: "auto" });
  await refusal(() => parseOptions("predict", { "wall-stiffness": 2 }), /no option/);
  const options = parseOptions("map", {
    "wall-stiffness": "2.5",
    value: "catch",
    nu: 1,
    grid: 1,
    out: "a.csv",
  });
  received.length = 0;
  await runMap("sites.csv", options, contextWith(FILES));
  assert.equal([...new Set(received)], [2.5]);
});

test("a column's name becomes its cells, at the observations and at the targets, and is not taken for the value", async () => {
  const options = parseOptions("map", { effort: "hours", vessel: "ship", at: "with.csv" });
  const run = new JobRun(contextWith(FILES));
  const { observations, fitOptions, setting } = await readStudy("sites.csv", options, run);
  assert.equal([observations.valueName, [...fitOptions.effort], fitOptions.vessel], ["catch", rows, vessel]);

  let given;
  const model = { predict: async (_, settings) => ((given = settings), { status: [], warnings: [] }) };
  await predictAll(model, await readTargetSet(setting, [], options, run), options, run, () => {});
  assert.equal([[...given.effort], given.vessel, run.warnings], [[7, 9], undefined, []]);
});

test("a saved model remembers its columns, and targets that lack one are warned of", async () => {
  const context = contextWith(FILES);
  await runFit("sites.csv", parseOptions("fit", { effort: "hours", nu: 1, out: "a.model" }), context);
  const warnings = async (at) =>
    (await runPredict("a.model", { at, out: "a.csv" }, context)).summary.warnings;
  assert.equal(await warnings("with.csv"), []);
  assert.match((await warnings("without.csv")).join(), /without.csv has no column "hours"/);
});

test("each group is fitted with its own rows of a column", async () => {
  const { column, read } = watchedColumn();
  let groups = 0;
  for await (const group of fitGroups(data, vessel, { nu: 1, effort: column })) {
    assert.equal(read.splice(0), group.rows);
    groups++;
  }
  assert.is(groups, 2);
});

test("each fold is fitted and predicted with its own rows of a column", async () => {
  const { column, read } = watchedColumn();
  await crossValidate(data, { nu: 1, folds: 2, effort: column });
  const [train, held, nextTrain, nextHeld] = [0, 20, 40, 60].map((start) =>
    read.slice(start, start + 20).sort((a, b) => a - b),
  );
  assert.equal([read.length, nextTrain, nextHeld], [80, held, train]);
  assert.is(new Set([...train, ...held]).size, 40);
});

test("a column of the wrong length or type is refused, with its option as data", async () => {
  const short = await refusal(
    () => crossValidate(data, { effort: [1, 2] }),
    /one value for each of the 40 rows/,
  );
  const named = await refusal(() => fit(data, { effort: "hours" }), /effort must be an array of numbers/);
  assert.equal([short.option, named.option], ["effort", "effort"]);
});

test.run();
