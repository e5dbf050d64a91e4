import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { queueRunner } from "../../src/cli/queue/submit.js";
import { CLI, launch, Project, stopAll, until } from "../batch/project.js";
import { freePort, PASSWORD, startRedis, urlOf } from "./server.js";

test.after.each(stopAll);

/** Both commands fail with one line, and it has no password. */
async function bothFail(project: Project, words: string[], code: number, pattern: RegExp) {
  const commands = [project.batch(words), project.start(["worker", ...words]).ended];
  for (const ending of await Promise.all(commands)) {
    assert.match(ending.stderr, pattern, `${pattern} is not in: ${ending.stderr}`);
    assert.not.match(ending.stdout + ending.stderr, /sesame|\n\s+at /);
    assert.is(ending.code, code);
  }
}

test("a server that is absent, or refuses, is named at once and without the password", async () => {
  const project = new Project();
  const redis = await startRedis(project);
  await bothFail(
    project,
    ["--queue", urlOf(await freePort())],
    1,
    /Cannot use Redis at 127.0.0.1:\d+: .*REFUSED/,
  );
  await bothFail(project, ["--queue", urlOf(redis.port, "not sesame")], 1, /WRONGPASS/);
  await bothFail(project, ["--queue", urlOf(redis.port, "")], 1, /NOAUTH/);
  await bothFail(project, ["--queue", `${redis.url}/99`], 1, /DB index/);
  assert.not.ok(project.list(".").includes("out"));
});

test("a server that repeats the password, or never answers, does no better", async () => {
  const project = new Project();
  // One packet may hold several commands, each of which starts with a line such as *3.
  const refusals = (commands: Buffer) =>
    `-ERR no ${PASSWORD}\r\n`.repeat(String(commands).match(/^\*\d/gm)?.length ?? 0);
  const echo = createServer((socket) =>
    socket.on("error", () => {}).on("data", (commands) => socket.write(refusals(commands))),
  );
  const mute = createServer((socket) => socket.on("error", () => {}).resume());
  const [echoUrl, muteUrl] = await Promise.all(
    [echo, mute].map(async (server) => {
      await once(server.listen(0, "127.0.0.1").unref(), "listening");
      return urlOf((server.address() as AddressInfo).port);
    }),
  );
  await Promise.all([
    bothFail(project, ["--queue", echoUrl], 1, /ERR no …/),
    bothFail(project, ["--queue", muteUrl], 1, /no answer came/),
  ]);
});

test("a mistyped command line prints no password", async () => {
  const project = new Project();
  const url = urlOf(await freePort());
  await bothFail(project, ["--queue", url, `--queu=${url}`], 2, /unknown option/);
  await bothFail(project, ["--queue", url.replace("%2F", "/")], 2, /write \/ as %2F/);
  const others = [[url], [`--queue=${url}`, "worker"], ["batch", url, "--out", "out"], ["worker", url]];
  for (const words of [...others, ["batch", "jobs.jsonl", "--out", "out", "--shard", url]]) {
    const { code, stderr } = await project.start(words).ended;
    assert.is(code, 2);
    assert.not.match(stderr, "sesame");
  }
});

test("the password may come from the environment, and a worker stops while Redis is away", async () => {
  const project = new Project();
  const redis = await startRedis(project);
  const words = ["worker", "--queue", urlOf(redis.port, "")];
  const worker = project.start(words, undefined, { BORA_GP_REDIS_PASSWORD: PASSWORD });
  await until(() => worker.output.stderr.includes("Taking jobs"));
  await redis.stop();
  await until(() => worker.output.stderr.includes("Lost Redis"));
  const { code, stderr } = await worker.stop("SIGTERM");
  assert.is(code, 0);
  assert.not.match(stderr, /sesame|\n\s+at /);
});

test("a batch gives up on a server that stays away", async () => {
  const project = new Project();
  const redis = await startRedis(project);
  const runner = await queueRunner(redis.url, 500);
  await redis.stop();
  const entry = { line: 1, job: { id: "a", fields: {}, base: project.folder, out: project.folder } };
  const error = await runner.run([entry], () => {}).catch((thrown) => thrown);
  await runner.close();
  assert.match(error.message, /Gave up on Redis at 127.0.0.1:\d+: no answer/);
});

test("without BullMQ, --queue says what to install, and a local batch runs", async () => {
  const project = new Project();
  const root = join(CLI, "../../..");
  for (const name of ["dist/node", "package.json"])
    cpSync(join(root, name), project.path(`bare/${name}`), { recursive: true });
  mkdirSync(project.path("bare/node_modules"));
  for (const name of readdirSync(join(root, "node_modules")).filter((one) => one !== "bullmq"))
    symlinkSync(join(root, "node_modules", name), project.path(`bare/node_modules/${name}`));

  const batch = ["bare/dist/node/cli.js", "batch", "jobs.jsonl", "--out", "out"];
  const run = (...words: string[]) =>
    launch(process.execPath, [...batch, ...words], { cwd: project.folder }).ended;
  const { code, stderr } = await run("--queue", urlOf(await freePort()));
  assert.is(code, 1);
  assert.match(stderr, /^Error: .*npm install bullmq ioredis\n$/);
  assert.is((await run()).code, 0);
});

test.run();
