// The entry of a thread that computes jobs, one at a time. They all share its barriers, graphs and distance tables.
import { parentPort } from "node:worker_threads";
import { setOptionWording } from "../../errors.js";
import { asBatchKey } from "../../job/options/wording.js";
import { createShared } from "../../job/context.js";
import { type Attempt, runAttempt } from "./attempt.js";

setOptionWording(asBatchKey);
const shared = createShared();

parentPort?.on("message", async (attempt: Attempt) => {
  parentPort?.postMessage(await runAttempt(attempt, shared));
});
