// The kernels' bytes and threads in browsers, from a page or from a worker.
import { inflateSync } from "fflate";
import deflated from "./generated/wasm-deflated.js";
import type { Channel, Reply, WorkerEvents } from "./task.js";

export { instantiate } from "@assemblyscript/loader";

export const wasmBytes = (): Uint8Array<ArrayBuffer> =>
  inflateSync(Uint8Array.from(atob(deflated), (letter) => letter.charCodeAt(0))) as Uint8Array<ArrayBuffer>;

export const cores = (): number => globalThis.navigator?.hardwareConcurrency ?? 1;

export const canShare = (): boolean =>
  typeof SharedArrayBuffer !== "undefined" && typeof Worker !== "undefined" && globalThis.crossOriginIsolated;

/** Resolves after timers and messages have had a turn. setTimeout would be throttled, to a second in a hidden tab. */
export function nextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

export function spawn(source: string, { onReply, onDeath }: WorkerEvents): Channel {
  const script = `${source}
    const handle = boraWorker.listen((reply) => postMessage(reply));
    onmessage = (event) => handle(event.data);`;
  const worker = new Worker(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
  worker.onmessage = (event: MessageEvent<Reply>) => onReply(event.data);
  worker.onerror = (event) => {
    event.preventDefault();
    worker.terminate();
    onDeath(event.message ?? "it could not be loaded");
  };
  return { post: (message) => worker.postMessage(message) };
}
