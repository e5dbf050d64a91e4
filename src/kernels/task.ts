// Tasks, and the protocol between the pool and its workers.
import type { Address } from "./address.js";
import type { Kernels } from "./instance.js";

/**
 * Work cut into numbered chunks, which any thread may take in any order. A chunk's result must not depend on the
 * thread or on other chunks: that is what makes results the same for any number of threads.
 * Every task is listed in src/worker.ts.
 */
export interface Task<Args> {
  name: string;
  /**
   * For a task written in JavaScript, which each thread must compile for itself: the total milliseconds of this
   * task after which that is worth doing. Until then the calling thread works alone.
   */
  breakEven?: number;
  /**
   * For a task that is run again and again with one `args` object and as many chunks, and whose numbers change only in
   * the arena, where all its arrays are. Workers then wait a moment for the next round, since waking one takes longer
   * than a small round.
   */
  repeats?: boolean;
  /** Runs once on each thread. `args` is plain data and typed arrays; only arrays in the arena may be written. */
  start(args: Args, kernels: Kernels, thread: number): ((chunk: number) => void) | LongWork;
}

/** Work whose chunks may be long. It yields wherever it can be cancelled. */
export type LongWork = (chunk: number) => Iterator<void>;

let clock: Performance | undefined;
/** In milliseconds. Node's global `performance` is a slow getter, whose first use loads several modules. */
export const now = (): number => (clock ??= performance).now();

/** The slots of the control array: the next chunk to take, then one for each worker, numbered from 1. */
export const NEXT_CHUNK = 0;
/** The next chunk of a job that has been cancelled. */
export const CANCELLED = 2 ** 30;
/** A worker's slot holds IDLE, FAILED, the number of the job offered to it, or minus that while it works. */
export const IDLE = 0;
export const FAILED = 2 ** 31 - 1;

/** The first message to a worker. `control` is the address of the control array. */
export interface StartMessage {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  control: number;
  scratch: Address;
  thread: number;
}

/** Invites a worker to take chunks of a job. */
export interface Offer {
  job: number;
  task: string;
  args: unknown;
  chunks: number;
  /** The size that the memory has grown to. */
  bytes: number;
}

/** A worker replies with null when it is ready, and with the message when a task has thrown. */
export type Reply = string | null;

/** One end of a channel to a worker, on any platform. */
export interface Channel {
  post(message: StartMessage | Offer): void;
}

export interface WorkerEvents {
  onReply(reply: Reply): void;
  onDeath(reason: string): void;
}
