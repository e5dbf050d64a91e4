// --error-sd and --transform reach the fit by every route, and the checks warn once.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit } from "../../src/index.js";
import { job, Project } from "../batch/project.js";
import { range, take } from "../support/check.js";
import { csvOf, OBSERVED, TARGETS, workspace } from "../cli/support.js";

const { write, succeed, columns, json } = workspace();
const data = { ...OBSERVED, value: OBSERVED.value.map(Math.exp) };
const errorSd = data.value.map((value, row) => (value * (row % 5)) / 10);
const table = csvOf({ ...data, error: errorSd, day: errorSd.map((_, row) => row % 2) });
const OPTIONS = { nu: 1.5, neighbors: 8, transform: "log" } as const;
const FLAGS = "--value value --nu 1.5 --neighbors 8 --transform log --error-sd error";
write("measured.csv", table);

async function meansFrom(rows: number[]) {
  const model = await fit(take(data, rows), { ...OPTIONS, ...take({ errorSd }, rows) });
  return [...(await model.predict(TARGETS)).mean];
}

test("a saved model and a batch job predict what the library does", async () => {
  const expected = await meansFrom(range(120));
  succeed(`fit measured.csv ${FLAGS} --out saved.model`);
  succeed("predict saved.model --at targets.csv --out saved.csv");
  assert.equal(columns("saved.csv").mean, expected);

  const project = new Project();
  project.write("d0.csv", table);
  project.write("gaps.csv", csvOf(TARGETS));
  project.setJobs(job("day", { ...OPTIONS, "error-sd": "error", barriers: null }));
  assert.is((await project.batch(["--threads", "1"])).code, 0);
  write("batch.csv", project.read("out/day.csv"));
  assert.equal(columns("batch.csv").mean, expected);
});

test("--by gives each group its own rows' errors", async () => {
  succeed(`map measured.csv ${FLAGS} --by day --at targets.csv --out days.csv`);
  const days = [0, 1].map((day) => range(120).filter((row) => row % 2 === day));
  assert.equal(columns("days.csv").mean, [...(await meansFrom(days[0])), ...(await meansFrom(days[1]))]);
});

test("each bad value is named once, as a code or as an outlier, and a far grid gets one warning", () => {
  write(
    "bad.csv",
    csvOf({ ...OBSERVED, value: Object.assign([...OBSERVED.value], { 3: -999, 9: -9999, 20: 77.7 }) }),
  );
  const { warnings } = json(
    "map bad.csv --nu 1.5 --neighbors 2 --fixed phi=5,alpha=1 --grid 1 --extent 100,100,400,400 --out far.tif",
  );
  assert.is(warnings.length, 3, warnings.join("\n"));
  assert.match(warnings[0], /-999 or -9999 in 2 rows \(lines 5, 11\).*--missing -999,-9999/);
  assert.match(warnings[1], /^1 value .* gross outlier.*: 77.7 \(line 22\)/);
  assert.match(warnings[2], /^Every target is far from all the data: the nearest is 14\d away/);
});

test.run();
