// The kernels' bytes and threads in Node.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { instantiateSync } from "@assemblyscript/loader";
import wasm from "./generated/wasm.js";
import type { Instantiate } from "./instance.js";
import type { Channel, WorkerEvents } from "./task.js";

/** The loader's other way would have Node load all of `fetch`. */
export const instantiate: Instantiate = (module, imports) => instantiateSync(module, imports);

export const wasmBytes = async (): Promise<BufferSource> => Buffer.from(wasm, "base64");

export const cores = (): number => availableParallelism();

export const canShare = (): boolean => typeof SharedArrayBuffer !== "undefined";

/** Resolves after timers and messages have had a turn. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export function spawn(source: string, { onReply, onDeath }: WorkerEvents): Channel {
  const script = `${source}
    const serve = ({ parentPort }) =>
      parentPort.on("message", boraWorker.listen((reply) => parentPort.postMessage(reply)));
    if (typeof require === "function") serve(require("node:worker_threads"));
    else import("node:worker_threads").then(serve);`;
  // The script is self-contained, so the loaders that this process may have been started with would only slow it.
  const worker = new Worker(script, { eval: true, execArgv: [], env: {} });
  worker.on("message", onReply);
  worker.on("error", (error) => onDeath(String(error)));
  worker.on("exit", (code) => onDeath(`it exited with code ${code}`));
  worker.unref();
  return { post: (message) => worker.postMessage(message) };
}
