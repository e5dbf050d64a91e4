import { execFileSync } from "node:child_process";
import { cpSync, statSync, utimesSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { line, range, scatter } from "../support/check.js";
import { csvOf, days, job, pairsOf, Project, stopAll } from "../batch/project.js";

test.after.each(stopAll);

test("results equal those of map, bit for bit", async () => {
  const project = new Project(2, 200);
  const mcmc = { inference: "mcmc", draws: 100, "prior-phi": [1, 30], at: null, grid: 0.2, clamp: [0, null] };
  project.setJobs(...days(2), job("chain", mcmc));
  assert.is((await project.batch(["--threads", "2"])).code, 0);
  assert.equal(project.list(), pairsOf("d0", "d1", "chain"));

  const flags = {
    d1: "d1.csv --at gaps.csv",
    chain: "d0.csv --inference mcmc --draws 100 --prior-phi 1,30 --grid 0.2 --clamp 0,",
  };
  for (const [id, own] of Object.entries(flags)) {
    const words = `map ${own} --value value --barriers wall.geojson --out map.csv --json`.split(" ");
    const { stdout } = await project.start(words).ended;
    assert.is(project.read(`out/${id}.csv`), project.read("map.csv"));
    assert.equal(project.json(`out/${id}.json`).parameters, JSON.parse(stdout).parameters);
  }
});

test("bad jobs are reported by line, the others finish, and the exit code says so", async () => {
  const project = new Project();
  execFileSync("mkfifo", [project.path("pipe")]);
  const bad = [
    job("lost", { at: "no.csv" }),
    job("../up"),
    job("col", { value: "\x1b[2J" }),
    job("p", { at: "pipe" }),
  ];
  project.setJobs("{", ...bad, job("good"));
  const { code, done, failed, stderr } = await project.batch();
  assert.equal([code, done], [2, 1]);
  assert.equal(
    failed.map(({ line, id }) => `${line} ${id}`),
    ["1 null", "2 lost", "3 null", "4 col", "5 p"],
  );
  assert.match(stderr, /jobs\.jsonl, line 2 \(lost\): Cannot read .*no\.csv/);
  assert.not.match(stderr, "\x1b");
  assert.equal(project.list(), pairsOf("good"));
  assert.not.ok(project.list(".").includes("up.csv"));
});

test("a rerun does the jobs whose content, options or results have changed, and only those", async () => {
  const project = new Project(8);
  project.write("own.geojson", project.read("wall.geojson"));
  project.write("own.csv", project.read("gaps.csv"));
  const jobs = days(8);
  Object.assign(jobs[2], { barriers: "own.geojson" });
  Object.assign(jobs[3], { at: "own.csv" });
  project.setJobs(...jobs);
  utimesSync(project.path("d1.csv"), 1000, 1000);
  await project.batch();
  const stamps = () => range(8).map((day) => statSync(project.path(`out/d${day}.json`)).mtimeMs);
  const before = stamps();

  project.write("d0.csv", project.read("d0.csv"));
  // The same size and the same time.
  project.write(
    "d1.csv",
    project.read("d1.csv").replace(/\d(?=\d{8}\n)/, (digit) => `${(+digit + 1) % 10}`),
  );
  utimesSync(project.path("d1.csv"), 1000, 1000);
  project.write("own.geojson", JSON.stringify(line([0.4, -1], [0.4, 0.7])));
  project.write("own.csv", "x,y\n0.1,0.2\n");
  Object.assign(jobs[4], { neighbors: 5 });
  project.write("out/d5.csv", project.read("out/d5.csv").slice(0, 100));
  project.write("out/d6.json", "null");
  Object.assign(jobs[7], { threads: 2 });
  project.setJobs(...jobs.toReversed());

  const { done, skipped } = await project.batch();
  assert.equal([done, skipped], [6, 2]);
  assert.equal(
    stamps().flatMap((stamp, day) => (stamp === before[day] ? day : [])),
    [0, 7],
  );
  await project.checkAgainstLocalRun(jobs.map(({ id }) => String(id)));

  const moved = new Project();
  cpSync(project.folder, moved.path("copy"), { recursive: true });
  const { stdout } = await moved.start(["batch", "copy/jobs.jsonl", "--out", "copy/out"]).ended;
  assert.match(stdout, /^8 jobs in .* s: 0 done, 8 skipped\.\n$/);
});

test("the earlier result of a job that now fails is set aside, until it succeeds again", async () => {
  const project = new Project(2);
  await project.batch();
  const [result, input] = [project.read("out/d0.csv"), project.read("d0.csv")];
  project.write("d0.csv", "x,y,value\n");
  project.setJobs(days(2)[0], job("d1", { typo: 1 }));
  assert.match((await project.batch()).stderr, "d0.csv.stale");
  assert.equal(
    project.list(),
    pairsOf("d0", "d1").map((name) => `${name}.stale`),
  );
  assert.is(project.read("out/d0.csv.stale"), result);

  project.write("d0.csv", input);
  project.setJobs(...days(2));
  await project.batch();
  assert.equal(project.list(), pairsOf("d0", "d1"));
});

test("a group that cannot be fitted fails its job on every run, and the other groups are kept", async () => {
  const project = new Project();
  project.write("long.csv", csvOf({ ...scatter(60), day: range(60).map((row) => (row ? "many" : "one")) }));
  project.setJobs(job("long", { observations: "long.csv", by: "day" }));
  for (const run of range(2)) {
    const { code, failed } = await project.batch();
    assert.is(code, 2, `run ${run}`);
    assert.match(failed[0].error, "Written without group one:");
    assert.match(project.read("out/long.csv"), "\nmany,");
  }
});

test("a thread reads the barriers once for all its jobs", async () => {
  const project = new Project(4);
  assert.is((await project.batch([], {})).done, 4);
  assert.equal([project.count("read d3.csv"), project.count("read wall.geojson")], [1, 1]);
});

test("shards share a folder, and so do two runs of the same jobs", async () => {
  const project = new Project(5);
  const shards = await Promise.all(["1/2", "2/2", "9/9"].map((shard) => project.batch(["--shard", shard])));
  assert.equal(
    shards.map(({ code, done }) => [code, done]),
    [
      [0, 3],
      [0, 2],
      [0, 0],
    ],
  );
  project.remove("out");
  const twins = await Promise.all([project.batch(), project.batch()]);
  assert.equal(
    twins.map(({ code, stderr }) => [code, stderr.includes("Error")]),
    [
      [0, false],
      [0, false],
    ],
  );
  await project.checkAgainstLocalRun(range(5).map((day) => `d${day}`));
});

test("wrong flags are refused before any work", async () => {
  const project = new Project();
  const cases = [
    [["--shard", "0/4"], /I from 1 to N/],
    [["--shard", "5/4"], /I from 1 to N/],
    [["--threads", "0"], /--threads is "0"/],
    [["--out", "gaps.csv"], /gaps.csv is a file/],
  ] as const;
  for (const [words, pattern] of cases) {
    const { code, stderr } = await project.batch([...words]);
    assert.is(code, 2);
    assert.match(stderr, pattern);
  }
  assert.not.ok(project.list(".").includes("out"));
});

test.run();
