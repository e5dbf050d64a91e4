import { Queue } from "bullmq";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { VERSION } from "../../src/cli/batch/job.js";
import { days, job, pairsOf, Project, stopAll, until } from "../batch/project.js";
import { startRedis } from "./server.js";

test.after.each(stopAll);

test("bad input is tried once, a dying thread three times, and the other jobs finish", async () => {
  const project = new Project(3);
  const redis = await startRedis(project);
  project.setJobs(...days(3), job("bad", { value: "salt" }), "{");
  const worker = await redis.worker({ die: "d1", times: 99 });
  const { code, done, failed } = await project.batch(redis.flag);
  assert.equal([code, done, failed.map(({ line }) => line)], [1, 2, [2, 4, 5]]);
  assert.match(failed[0].error, "thread died");
  assert.match(failed[1].error, 'no column "salt"');
  assert.equal([project.count("died"), worker.output.stderr.split("bad: started").length - 1], [3, 1]);
  assert.equal(project.list(), pairsOf("d0", "d2"));

  // What is done needs no worker, and a local run knows it too.
  await worker.stop();
  project.setJobs(days(3)[0], days(3)[2]);
  for (const words of [redis.flag, []]) assert.is((await project.batch(words)).skipped, 2);
});

test("after Ctrl-C, a batch with other options replaces the jobs that wait and outlasts the one that runs", async () => {
  const project = new Project(3);
  const redis = await startRedis(project);
  project.write("gate", "");
  await redis.worker({ hold: "d0" });
  const first = project.startBatch(redis.flag);
  await until(() => project.count("held"));
  const { signal, stderr } = await first.stop("SIGINT");
  assert.is(signal, "SIGINT");
  assert.match(stderr, "stay on the queue");

  project.setJobs(...days(3).map((one) => ({ ...one, neighbors: 4 })));
  const second = project.startBatch(redis.flag);
  const queue = new Queue("bora-gp", { connection: redis.connection });
  const isReplaced = async () => (await queue.getWaiting()).some((one) => one?.data.job.fields.neighbors);
  await until(isReplaced).finally(() => queue.close());
  project.remove("gate");
  assert.is((await second.ended).code, 0);
  await project.checkAgainstLocalRun(["d0", "d1", "d2"]);
});

test("two batches of the same jobs both end", async () => {
  const project = new Project(3);
  const redis = await startRedis(project);
  await redis.worker();
  const both = await Promise.all([project.batch(redis.flag), project.batch(redis.flag)]);
  assert.equal(
    both.map(({ code }) => code),
    [0, 0],
  );
  assert.equal(project.list(), pairsOf("d0", "d1", "d2"));
});

test("one signal lets a worker finish its job, and a second drops it cleanly", async () => {
  const project = new Project(3);
  const redis = await startRedis(project);
  project.startBatch(redis.flag);

  async function stopping(hold: string, held: number) {
    project.write("gate", "");
    const worker = await redis.worker({ hold });
    await until(() => project.count("held") === held);
    worker.child.kill("SIGTERM");
    await until(() => worker.output.stderr.includes("Stopping after"));
    return worker;
  }

  const patient = await stopping("d0", 1);
  project.remove("gate");
  assert.is((await patient.ended).code, 0);
  assert.equal(project.list(), pairsOf("d0"));
  assert.is((await (await stopping("d1", 2)).stop("SIGINT")).signal, "SIGINT");
  assert.equal(project.list(), pairsOf("d0"));
});

test("a worker does not trust the queue's version, folder or id", async () => {
  const project = new Project(1);
  const redis = await startRedis(project);
  const { id, ...fields } = job("a");
  const sound = { id, fields, base: project.folder, out: project.path("out") };
  project.write("out/keep", "");
  const tickets = [
    { version: "0.0.0-other", job: sound },
    { version: VERSION, job: { ...sound, out: project.path("unmounted") } },
    { version: VERSION, job: { ...sound, id: "../up" } },
    null,
  ];
  const queue = new Queue("bora-gp", { connection: redis.connection });
  await queue.addBulk(tickets.map((data) => ({ name: "map", data }))).finally(() => queue.close());
  const before = project.list(".");
  const { output } = await redis.worker();
  await until(() => output.stderr.split(": failed: ").length > tickets.length);
  assert.match(output.stderr, /from bora-gp 0.0.0-other.*cannot see .*unmounted.*names files/s);
  assert.equal([project.list("."), project.list()], [before, ["keep"]]);
});

test("a job that the first release queued runs, with the paper's method", async () => {
  const project = new Project(1);
  const redis = await startRedis(project);
  const { id, ...fields } = job("a");
  project.write("out/keep", "");
  const queued = { id, fields, base: project.folder, out: project.path("out") };
  const queue = new Queue("bora-gp", { connection: redis.connection });
  await queue.add("map", { version: "0.1.0", job: queued }).finally(() => queue.close());
  const { output } = await redis.worker();
  await until(() => /: (done|failed)/.test(output.stderr));
  assert.match(output.stderr, ": done");
  // The same job with that method named is then already done.
  project.setJobs(job("a", { method: "paper" }));
  assert.is((await project.batch()).skipped, 1);
});

test.run();
