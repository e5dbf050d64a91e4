// The kernels' bytes and threads in browsers, from a page or from a worker.
import deflated from "./generated/wasm-deflated.js";
import type { Instantiate } from "./instance.js";
import type { Channel, Reply, WorkerEvents } from "./task.js";

export async function wasmBytes(): Promise<BufferSource> {
  const bytes = Uint8Array.from(atob(deflated), (letter) => letter.charCodeAt(0));
  return new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")),
  ).arrayBuffer();
}

export const instantiate: Instantiate = (module, imports) => WebAssembly.instantiate(module, imports);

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
