// The built command keeps the release's flags, batch keys, routes and results.
import { cpSync, readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { CASES, FINISHED_JOB, flagsOf, JOBS, Study } from "./command-cases.ts";
import { assertAgrees, fixturePath, recorded } from "./compare.ts";

const RECORD = recorded("command");
const FLAGS = recorded("flags");
const study = new Study(process.cwd());

for (const [command, flags] of Object.entries(FLAGS)) {
  test(`${command} keeps its flags`, async () => {
    const found = await flagsOf(study, command);
    assert.equal(
      flags.filter((flag) => !found.includes(flag)),
      [],
    );
  });
}

test("the recorded batch uses every released key", () => {
  const dashed = (key) => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const used = new Set(JOBS.flatMap(Object.keys).map(dashed));
  const unused = FLAGS.map.map((flag) => flag.replace(/^--|=$/g, "")).filter((key) => !used.has(key));
  // A job refuses these.
  assert.equal(unused.sort(), ["help", "json", "out", "report", "title", "value-unit"]);
});

for (const name of new Set([...Object.keys(RECORD), ...Object.keys(CASES)]))
  test(name, async () => assertAgrees(await CASES[name](study), RECORD[name]));

test("a batch goes on from the release's folder of results", async () => {
  cpSync(fixturePath("finished"), study.path("finished"), { recursive: true });
  const before = study.csv("finished/day.csv");
  const { done, skipped } = await study.batch("finished", [FINISHED_JOB]);
  // A job's fingerprint includes the package's version, so a new version does it again.
  const isSameVersion =
    recorded("finished/day").version === JSON.parse(readFileSync("package.json", "utf8")).version;
  assert.equal({ done, skipped }, isSameVersion ? { done: 0, skipped: 1 } : { done: 1, skipped: 0 });
  assertAgrees(study.csv("finished/day.csv"), before);
});

test.run();
