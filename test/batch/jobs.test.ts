import { symlinkSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { setOptionWording } from "../../src/errors.js";
import { asBatchKey } from "../../src/job/options/wording.js";
import { readId } from "../../src/cli/batch/ids.js";
import { toMapJob } from "../../src/cli/batch/job.js";
import { planJobs, readJobsFile } from "../../src/cli/batch/jobs-file.js";
import { range, refusal } from "../support/check.js";
import { job, Project } from "./project.js";

async function plan(project: Project, { out = "out", index = 1, count = 1, file = "jobs.jsonl" } = {}) {
  const { entries, bad } = planJobs(await readJobsFile(project.path(file)), project.path(out), {
    index,
    count,
  });
  return { ids: entries.map((entry) => entry.job.id), entries, bad };
}

const mapJob = (fields) => toMapJob({ id: "a", fields, base: "/data", out: "/out" });

setOptionWording(asBatchKey);

test("an id is one plain file name", async () => {
  const paths = [
    "../up",
    "a/b",
    "/etc/x",
    "a\\b",
    "..",
    ".",
    "c:x",
    ".a.part",
    "a\0",
    "a\nb",
    "\x1b[2J",
    "\ud800",
  ];
  for (const id of [...paths, "NUL", "com1.x", " a", "a ", "a\u202e", "é".repeat(101)])
    await refusal(() => readId(id), /names files, so it must/);
  for (const id of ["", null, undefined, 1.5, 2 ** 53, ["a"], true])
    await refusal(() => readId(id), /needs an "id"/);
  for (const id of ["2020-08-01", "Île d'Yeu", "a..b", "a.csv", "console", "-x", "海"])
    assert.is(readId(id), id);
  assert.is(readId(20200801), "20200801");
});

test("a line that is nested too deep is refused alone", async () => {
  const project = new Project();
  const deep = `{"id": "b", "barriers": ${"[".repeat(1e5)}${"]".repeat(1e5)}}`;
  project.write("jobs.jsonl", `${JSON.stringify(job("a"))}\n${deep}\n`);
  const { ids, bad } = await plan(project);
  assert.equal([ids, bad[0].failure.status], [["a"], "refused"]);
  assert.match(bad[0].failure.error, /nested more than 64/);
});

test("of ids that name the same files, the first runs", async () => {
  const project = new Project();
  project.setJobs(...["a", "a", "A", "\u00e9", "e\u0301", 7, "7"].map((id) => job(id)));
  const { ids, bad } = await plan(project);
  assert.equal(ids, ["a", "\u00e9", "7"]);
  assert.equal(
    bad.map(({ line, failure }) => [line, /^Line (\d)/.exec(failure.error)?.[1]]),
    [
      [2, "1"],
      [3, "1"],
      [5, "4"],
      [7, "6"],
    ],
  );
  // With a job, a repeat would have the first's results set aside.
  assert.ok(bad.every((one) => !one.job));
});

test("a bad line is named, and costs only itself", async () => {
  const project = new Project();
  const faults = [
    ['{"id": "cut", ', /not valid JSON/],
    ["[1]", /must be a JSON object/],
    ["null", /must be a JSON object/],
    [job(undefined), /needs an "id"/],
    [job("b", { observations: undefined }), /needs "observations"/],
    [job("c", { nieghbors: 5 }), /no option "nieghbors"/],
    [job("d", { neighbors: 0 }), /"neighbors" is 0/],
    [job("e", { out: "../x.csv" }), /remove its "out"/],
    [job("f", { report: "x.html" }), /remove its "report"/],
    [job("g", { format: "geotiff" }), /remove its "format"/],
    [job("h", { at: "-" }), /standard input/],
    [job("i", { at: "a\0b" }), /not the name of a file/],
    ['{"id": "j", "observations": "d0.csv", "__proto__": {"out": "x"}}', /no option "__proto__"/],
  ] as const;
  project.setJobs(job("first"), "", ...faults.map(([text]) => text), job("last"));
  const { ids, bad } = await plan(project);
  assert.equal(ids, ["first", "last"]);
  faults.forEach(([, pattern], i) => {
    assert.is(bad[i].line, i + 3);
    assert.match(bad[i].failure.error, pattern);
  });
});

test("byte-order marks, UTF-16 and every line ending are read alike", async () => {
  const project = new Project();
  const [a, b] = [job("à"), job("b")].map((one) => JSON.stringify(one));
  const utf16 = Buffer.from(`\ufeff${a}\r\n${b}`, "utf16le");
  for (const content of [`\ufeff${a}\r\n${b}\r\n`, `${a}\r${b}`, `\ufeff${a}\n\ufeff${b}\n \n`, utf16]) {
    project.write("jobs.jsonl", content);
    const { entries, bad } = await plan(project);
    assert.equal([entries.map((one) => `${one.line} ${one.job.id}`), bad], [["1 à", "2 b"], []]);
  }
});

test("a line in a legacy code page is refused, not guessed at", async () => {
  const project = new Project();
  const [a, b] = [job("à"), job("é")].map((one) => `${JSON.stringify(one)}\n`);
  project.write("jobs.jsonl", Buffer.concat([Buffer.from(a, "latin1"), Buffer.from(b)]));
  const { ids, bad } = await plan(project);
  assert.equal([ids, bad[0].line], [["é"], 1]);
  assert.match(bad[0].failure.error, "not UTF-8");
});

test("a file with no jobs, or of ordinary JSON, is refused whole", async () => {
  const project = new Project();
  for (const json of [[job("a")], job("a")]) {
    project.setJobs(JSON.stringify(json, null, 2));
    await refusal(() => plan(project), /must be JSON Lines/);
  }
  project.setJobs("", " ");
  await refusal(() => plan(project), /has no jobs/);
});

test("paths are relative to the jobs, and other text is left alone", () => {
  const { source, options, inputs } = mapJob({
    observations: "../a.csv",
    barriers: ["land", "land:10m", "./land", "/abs/b.json"],
    domain: "sea.json",
    at: "at.csv",
    reference: "r.csv",
    crs: "EPSG:32640",
    barriersCrs: "b.prj",
    value: "v.csv",
  });
  assert.is(source, "/a.csv");
  assert.equal(options.barriers, ["land", "land:10m", "/data/land", "/abs/b.json"]);
  assert.equal([options.crs, options.value], ["EPSG:32640", "v.csv"]);
  const local = ["at.csv", "b.prj", "land", "r.csv", "sea.json"].map((name) => `/data/${name}`);
  assert.equal(inputs.toSorted(), ["/a.csv", "/abs/b.json", ...local]);
});

test("a recipe has the version and the options, however they are spelt", async () => {
  const recipe = (fields) => mapJob({ observations: "a.csv", ...fields }).recipe;
  const first = recipe({ "prior-phi": [1, 2], nu: 1 });
  assert.is(recipe({ nu: "1", priorPhi: "1,2", threads: 3 }), first);
  assert.is.not(recipe({ "prior-phi": [1, 3], nu: 1 }), first);
  assert.match(first, (await import("../../package.json", { with: { type: "json" } })).default.version);
});

test("no job may write over an input of any job, or over the jobs", async () => {
  const project = new Project(3);
  symlinkSync("d2.csv", project.path("latest.csv"));
  project.setJobs(
    job("d0"),
    job("gaps"),
    job("d1"),
    job("typo", { observatoins: "d1.csv" }),
    job("d2"),
    job("latest"),
    job("jobs"),
    job("fine", { observations: "latest.csv" }),
  );
  project.write("jobs.json", project.read("jobs.jsonl"));
  const { ids, bad } = await plan(project, { out: ".", file: "jobs.json" });
  assert.equal(ids, ["fine"]);
  assert.is(bad.filter((one) => /would be overwritten/.test(one.failure.error) && !one.job).length, 6);
});

test("shards divide the lines, and agree on repeats", async () => {
  const project = new Project();
  project.setJobs(...range(7).map((id) => job(id)), "", job(0));
  const shards = await Promise.all([1, 2, 3].map((index) => plan(project, { index, count: 3 })));
  assert.equal(
    shards.map(({ ids }) => ids.join("")),
    ["036", "14", "25"],
  );
  assert.equal(
    shards.map(({ bad }) => bad.map(({ line }) => line)),
    [[], [9], []],
  );
});

test("what a fingerprint hashes keeps its form, so that stored results are not computed again", () => {
  const files = {
    domain: "d.json",
    barriers: ["land", "b.json"],
    crs: "c.prj",
    graph: "g.json",
    reference: "r.csv",
    at: "a.csv",
  };
  const fields = { observations: "o.csv", priorPhi: "1,9", onBarrier: "SNAP", threads: 2, ...files };
  const { recipe, inputs } = toMapJob({ id: "a", fields, base: "/data", out: "/results" });
  assert.equal(
    inputs.map((path) => path.replace(/.*[\\/]/, "")),
    ["o.csv", "a.csv", "r.csv", "g.json", "c.prj", "b.json", "d.json"],
  );
  const options = {
    at: "a.csv",
    barriers: ["land", "b.json"],
    crs: "c.prj",
    domain: "d.json",
    graph: "g.json",
    "on-barrier": "snap",
    "prior-phi": [1, 9],
    reference: "r.csv",
  };
  assert.equal(JSON.parse(recipe).slice(1), ["o.csv", Object.entries(options)]);
});

test.run();
