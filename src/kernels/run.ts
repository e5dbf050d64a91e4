// One call's use of the engine: its memory, its threads and its signal.
import { cores, nextTurn } from "#platform";
import { InputError } from "../errors.js";
import { ARRAY_TYPES, describeArray, replaceArrays, type ArrayType, type NumberArray } from "./arrays.js";
import { engine, type Engine } from "./engine.js";
import type { Kernels } from "./instance.js";
import { MAX_THREADS } from "./pool.js";
import type { Task } from "./task.js";

const DEFAULT_MOST_THREADS = 8;
/** The event loop gets a turn after this many milliseconds of work. */
const SLICE = 15;
/** A job of fewer milliseconds than this is over before a worker has woken. */
const WORTH_SHARING = 0.4;
/** One that repeats can be shorter, once there have been enough such for a worker's start to pay. */
const SHORT_ROUNDS = { name: "short rounds", least: 0.04, breakEven: 150 };

/** When the event loop last had a turn, whichever call gave it. */
let rested = 0;

export interface Workload {
  chunks: number;
  /** A rough time on one thread, in milliseconds. It decides who does the work, never the result. */
  cost: number;
  onProgress?: (fraction: number) => void;
}

export class Run {
  readonly kernels: Kernels;
  private readonly blocks: [number, number][] = [];

  private constructor(
    private readonly engine: Engine,
    readonly threads: number,
    private readonly signal: AbortSignal | undefined,
    private readonly lossesBefore: number,
  ) {
    this.kernels = engine.kernels;
  }

  /** Does `work`, then frees all that it allocated. */
  static async of<T>(
    options: { threads?: number; signal?: AbortSignal },
    work: (run: Run) => Promise<T>,
  ): Promise<T> {
    const { threads = Math.min(cores(), DEFAULT_MOST_THREADS), signal } = options;
    if (!Number.isInteger(threads) || threads < 1) {
      throw new InputError(`threads must be a whole number, 1 or more; found ${threads}.`);
    }
    signal?.throwIfAborted();
    const shared = await engine();
    return new Run(shared, Math.min(threads, MAX_THREADS), signal, shared.pool.losses.length).scope(work);
  }

  /** Does a part of the work whose allocations end with it. */
  async scope<T>(work: (run: Run) => Promise<T>): Promise<T> {
    const inner = new Run(this.engine, this.threads, this.signal, this.lossesBefore);
    try {
      return await work(inner);
    } finally {
      inner.release();
    }
  }

  require(bytes: number, job: string): void {
    this.engine.arena.require(bytes, job);
  }

  /** An array in the arena, not cleared. Kernels take its `addressOf`. */
  allocate<T extends NumberArray>(type: ArrayType<T>, length: number): T {
    const bytes = length * type.BYTES_PER_ELEMENT;
    const address = this.engine.arena.allocate(bytes);
    this.blocks.push([address, bytes]);
    return new type(this.engine.arena.memory.buffer, address, length);
  }

  zeros(length: number): Float64Array {
    return this.allocate(Float64Array, length).fill(0);
  }

  /** The array itself if it is in the arena, or else a copy that is. Callers' arrays never come here uncopied. */
  share<T extends NumberArray>(array: T): T {
    if (array.buffer[Symbol.toStringTag] === "SharedArrayBuffer") return array;
    const copy = this.allocateLike(array);
    copy.set(array);
    return copy;
  }

  /** A copy in the arena of an array that may be long, made with rests. */
  copyIn<T extends NumberArray>(array: T): Promise<T> {
    return this.copy(array, this.allocateLike(array));
  }

  /** Whether it is time to `yield`. */
  get shouldYield(): boolean {
    return performance.now() - rested > SLICE;
  }

  /** Gives the event loop a turn if one is due, and throws if the call has been cancelled. */
  async yield(): Promise<void> {
    if (this.shouldYield) {
      await nextTurn();
      rested = performance.now();
    }
    this.signal?.throwIfAborted();
    const { losses } = this.engine.pool;
    if (this.threads > 1 && losses.length > this.lossesBefore) {
      throw new Error(`A worker thread failed: ${losses[this.lossesBefore]}.`);
    }
  }

  /** Calls `work` on consecutive ranges of 0 to `count` on this thread, resting between them. */
  async forRanges(count: number, step: number, work: (start: number, end: number) => void): Promise<void> {
    for (let start = 0; start < count; start += step) {
      work(start, Math.min(count, start + step));
      if (this.shouldYield) await this.yield();
    }
  }

  /** Copies one array to another, resting on the way: first touching many pages is slow. */
  async copy<T extends NumberArray>(from: T, to: T): Promise<T> {
    await this.forRanges(from.length, 2 ** 20, (start, end) => to.set(from.subarray(start, end), start));
    return to;
  }

  /** Does every chunk of a task, on as many threads as pay. */
  async parallel<Args>(task: Task<Args>, args: Args, { chunks, cost, onProgress }: Workload): Promise<void> {
    const { pool } = this.engine;
    const work = task.start(args, this.kernels, 0);
    const copies = new Run(this.engine, this.threads, this.signal, this.lossesBefore);
    const invited = new Set<number>();
    const isShort = cost < WORTH_SHARING;
    const threads = Math.min(this.threads, chunks);
    const shared =
      threads > 1 &&
      (isShort
        ? task.repeats && cost >= SHORT_ROUNDS.least && pool.pays(SHORT_ROUNDS, cost)
        : pool.pays(task, cost));
    let placed: unknown;
    let next = 0;

    // Workers are invited again after each rest, since some may have finished starting.
    const invite = async (): Promise<void> => {
      const fresh = pool.available(threads).filter((thread) => !invited.has(thread));
      if (fresh.length === 0 || chunks - next < 2) return;
      if (!task.repeats) placed ??= await copies.place(args);
      if (invited.size === 0 && !pool.open(next, task.repeats ? (args as object) : undefined)) return;
      for (const thread of fresh) invited.add(thread);
      const asleep = fresh.filter((thread) => !pool.has(thread));
      if (asleep.length > 0)
        pool.offer(asleep, { task: task.name, args: (placed ??= await copies.place(args)), chunks });
    };

    try {
      if (shared) await invite();
      for (let chunk; (chunk = invited.size > 0 ? pool.take() : next++) < chunks;) {
        const pauses = work(chunk);
        do {
          if (!this.shouldYield) continue;
          onProgress?.(chunk / chunks);
          await this.yield();
          if (shared) await invite();
        } while (pauses && !pauses.next().done);
      }
      if (invited.size > 0) await pool.join(() => nextTurn().then(() => this.yield()));
    } finally {
      if (invited.size > 0) await pool.close();
      copies.release();
    }
    await this.yield();
  }

  /** Plain data as a worker takes it, with its arrays copied into the arena, each once. */
  private async place(data: unknown): Promise<unknown> {
    const addresses = new Map<NumberArray, number>();
    replaceArrays(data, (array) => {
      addresses.set(array, 0);
      return describeArray(array, 0);
    });
    for (const array of addresses.keys()) {
      addresses.set(array, this.share(array).byteOffset);
      if (this.shouldYield) await this.yield();
    }
    return replaceArrays(data, (array) => describeArray(array, addresses.get(array) ?? 0));
  }

  private allocateLike<T extends NumberArray>(array: T): T {
    return this.allocate(ARRAY_TYPES[array[Symbol.toStringTag]] as ArrayType<NumberArray>, array.length) as T;
  }

  private release(): void {
    for (const [address, bytes] of this.blocks.splice(0)) this.engine.arena.free(address, bytes);
  }
}
