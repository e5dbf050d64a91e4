import { test } from "uvu";
import * as assert from "uvu/assert";
import { days, pairsOf, Project, stopAll, until } from "../batch/project.js";

const IDS = ["d0", "d1", "d2"];

test.after.each(stopAll);

/** A batch with d0 done, d1 in the middle of its work and d2 not begun. */
async function heldBatch(project: Project) {
  project.write("gate", "");
  const batch = project.startBatch([], { hold: "d1" });
  await until(() => project.count("held"));
  return batch;
}

test("a batch killed mid-job is finished by a rerun, which leaves nothing else behind", async () => {
  const project = new Project(3);
  await (await heldBatch(project)).stop("SIGKILL");
  assert.equal(project.list(), [".d1.part", ...pairsOf("d0")]);
  const { code, done, skipped } = await project.batch();
  assert.equal([code, done, skipped], [0, 2, 1]);
  await project.checkAgainstLocalRun(IDS);
});

test("a kill while a result is replaced never leaves a .json with the wrong .csv", async () => {
  const project = new Project(1);
  for (const [neighbors, before] of [
    [4, ".csv"],
    [5, ".json"],
  ]) {
    assert.is((await project.batch()).done, 1);
    project.setJobs({ ...days(1)[0], neighbors });
    assert.is((await project.batch([], { kill: "d0", before })).signal, "SIGKILL");
    project.checkPairs();
  }
  assert.is((await project.batch()).done, 1);
  await project.checkAgainstLocalRun(["d0"]);
});

test("Ctrl-C keeps what is done, removes what is not, and ends by the signal", async () => {
  const project = new Project(3);
  const { signal, stderr } = await (await heldBatch(project)).stop("SIGINT");
  assert.is(signal, "SIGINT");
  assert.match(stderr, "1 done, 2 unfinished");
  assert.equal(project.list(), pairsOf("d0"));
});

test("a job whose thread dies is tried again, but not for ever", async () => {
  const project = new Project(3);
  const { code, done, failed } = await project.batch([], { die: "d1", times: 99 });
  assert.equal([code, done, project.count("died")], [1, 2, 3]);
  assert.equal(failed, [{ line: 2, id: "d1", error: "The job's thread died: out of luck" }]);
  assert.equal(project.list(), pairsOf("d0", "d2"));

  assert.is((await project.batch([], { die: "d1", times: 4 })).code, 0);
  assert.is(project.count("died"), 4);
  await project.checkAgainstLocalRun(IDS);
});

test("a thread that ends between the two renames has them finished", async () => {
  const project = new Project(1);
  assert.is((await project.batch([], { exit: "d0", before: ".json" })).code, 0);
  assert.equal(project.list(), pairsOf("d0"));
  project.checkPairs();
});

test("an input that changes while its job runs gives the result of the new content", async () => {
  const project = new Project(3);
  const batch = await heldBatch(project);
  project.write("d1.csv", project.read("d2.csv"));
  project.remove("gate");
  assert.is((await batch.ended).code, 0);
  assert.is(project.read("out/d1.csv"), project.read("out/d2.csv"));
});

test.run();
