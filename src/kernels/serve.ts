// A worker's side of the pool.
import { viewOf, restoreArrays } from "./arrays.js";
import { bind } from "./instance.js";
import {
  CANCELLED,
  FAILED,
  IDLE,
  NEXT_CHUNK,
  now,
  type StartMessage,
  type Offer,
  type Reply,
  type Task,
} from "./task.js";

/** How long to spin for the next round of a task that repeats. */
const ROUND_SPIN_MS = 0.4;

/** Returns the handler of the pool's messages. */
export function serve(
  tasks: Task<never>[],
  reply: (reply: Reply) => void,
): (message: StartMessage | Offer) => void {
  let accept: ((offer: Offer) => void) | undefined;

  async function initialize({
    module,
    memory,
    control: address,
    scratch,
    thread,
  }: StartMessage): Promise<void> {
    const kernels = await bind((...given) => WebAssembly.instantiate(...given), module, memory);
    kernels.setScratch(scratch);
    const control = new Int32Array(memory.buffer, address, thread + 1);

    accept = ({ job, task: name, args, chunks, bytes }) => {
      const swap = (from: number, to: number): boolean =>
        Atomics.compareExchange(control, thread, from, to) === from;
      // The offer is gone if the job ended before this thread woke.
      if (!swap(job, -job)) return;
      try {
        if (memory.buffer.byteLength < bytes) memory.grow(0);
        const task = tasks.find((known) => known.name === name);
        if (!task) throw new Error(`the task ${name} is not listed in the worker`);
        const work = task.start(
          restoreArrays(args, (descriptor) => viewOf(memory.buffer, descriptor)) as never,
          kernels,
          thread,
        );
        const awaitRound = (): boolean => {
          Atomics.store(control, thread, job);
          for (const end = now() + ROUND_SPIN_MS; Atomics.load(control, thread) === job;) {
            if (Atomics.load(control, NEXT_CHUNK) < chunks) return swap(job, -job);
            if (now() > end) swap(job, IDLE);
          }
          return false;
        };
        do {
          for (let chunk; (chunk = Atomics.add(control, NEXT_CHUNK, 1)) < chunks;) {
            const pauses = work(chunk);
            while (pauses && !pauses.next().done && Atomics.load(control, NEXT_CHUNK) < CANCELLED);
          }
        } while (task.repeats && awaitRound());
        swap(-job, IDLE);
      } catch (error) {
        Atomics.store(control, thread, FAILED);
        reply(String(error));
      }
    };
    reply(null);
  }

  return (message) => {
    if ("module" in message) initialize(message).catch((error: unknown) => reply(String(error)));
    else accept?.(message);
  };
}
