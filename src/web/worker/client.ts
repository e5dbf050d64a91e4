// The page's end of the worker: calls as promises, with progress and cancelling.
import { PageError } from "./protocol.js";
import type {
  CallArgument,
  Control,
  CallName,
  Place,
  WorkerReply,
  WorkerRequest,
  CallResult,
} from "./protocol.js";

/** Where a call's errors go, unless the worker knows better. */
const PLACES: Record<CallName, Place> = {
  holdsShapes: "observations",
  describe: "observations",
  prepare: "fit",
  fit: "fit",
  validate: "scores",
  variogram: "scores",
  inspect: "fit",
  produce: "downloads",
};

export class Client {
  private worker?: Worker;
  private readonly waiting = new Map<number, (reply: WorkerReply) => void>();
  private lastId = 0;

  constructor() {
    this.start();
  }

  /** A cancelled call rejects at once, whatever the worker is doing. */
  call<N extends CallName>(
    name: N,
    argument: CallArgument<N>,
    { signal, onProgress }: Control,
  ): Promise<CallResult<N>> {
    const id = ++this.lastId;
    const worker = this.worker ?? this.start();
    const send = (request: WorkerRequest): void => worker.postMessage(request);
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const cancel = (): void => {
        this.waiting.delete(id);
        send({ id, cancel: true });
        reject(signal.reason);
      };
      signal.addEventListener("abort", cancel, { once: true });
      this.waiting.set(id, (reply) => {
        if ("progress" in reply) return onProgress?.(reply.progress);
        this.waiting.delete(id);
        signal.removeEventListener("abort", cancel);
        if ("result" in reply) return resolve(reply.result as CallResult<N>);
        reject(new PageError(reply.fault.place ?? PLACES[name], reply.fault.message, reply.fault));
      });
      send({ id, name, argument });
    });
  }

  private start(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<WorkerReply>) => this.waiting.get(data.id)?.(data);
    // The next call starts another.
    worker.onerror = (event) => {
      worker.terminate();
      this.worker = undefined;
      const message = `The computing thread stopped: ${event.message ?? "it could not be loaded"}. Fit again.`;
      for (const [id, settle] of this.waiting) settle({ id, fault: { message } });
    };
    return (this.worker = worker);
  }
}
