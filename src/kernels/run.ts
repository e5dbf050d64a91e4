// One call's use of the engine: its memory, its threads and its signal.
import { cores, nextTurn } from "#platform";
import { InputError } from "../errors.js";
import { ARRAY_TYPES, describeArray, replaceArrays, type ArrayType, type NumberArray } from "./arrays.js";
import { engine, type Engine } from "./engine.js";
import type { Kernels } from "./instance.js";
import { MAX_THREADS } from "./pool.js";
import type { Resident } from "./residents.js";
import { now, type Task } from "./task.js";

const DEFAULT_MAX_THREADS = 8;
/** The longest stretch of work before yielding to the event loop. */
const YIELD_INTERVAL_MS = 15;
/** A shorter job is over before a worker has woken. */
const MIN_SHARED_COST_MS = 0.4;
/** A job that repeats may be as short as `minCost` ms, once `breakEven` ms of such jobs justify starting a worker. */
const SHORT_ROUNDS = { name: "short rounds", minCost: 0.04, breakEven: 150 };

/** When any call last yielded to the event loop. */
let lastYield = 0;

const isShared = (array: NumberArray): boolean => array.buffer[Symbol.toStringTag] === "SharedArrayBuffer";

export interface Workload {
  chunks: number;
  /** A rough time on one thread, in milliseconds. It decides who does the work, never the result. */
  cost: number;
  onProgress?: (fraction: number) => void;
}

const defaultThreads = (): number => Math.min(cores(), DEFAULT_MAX_THREADS);

/** Compiles the kernels and starts the workers, while a large job reads its files. Any failure is left to the job. */
export function prepareEngine(threads = defaultThreads()): void {
  engine().then(
    ({ pool }) => pool.prepare(threads),
    () => {},
  );
}

export class Run {
  readonly kernels: Kernels;
  private readonly blocks: [number, number][] = [];
  private readonly residents: Resident[] = [];

  private constructor(
    private readonly engine: Engine,
    readonly threads: number,
    private readonly signal: AbortSignal | undefined,
    private readonly failuresBefore: number,
  ) {
    this.kernels = engine.kernels;
  }

  /** Does `work`, then frees all that it allocated. */
  static async of<T>(
    options: { threads?: number; signal?: AbortSignal },
    work: (run: Run) => Promise<T>,
  ): Promise<T> {
    const { threads = defaultThreads(), signal } = options;
    if (!Number.isInteger(threads) || threads < 1) {
      throw new InputError(`threads must be a whole number, 1 or more; found ${threads}.`);
    }
    signal?.throwIfAborted();
    const shared = await engine();
    const run = new Run(shared, Math.min(threads, MAX_THREADS), signal, shared.pool.failures.length);
    return run.scope(work).finally(() => shared.residents.trim());
  }

  /** Does a part of the work whose allocations end with it. */
  async scope<T>(work: (run: Run) => Promise<T>): Promise<T> {
    const inner = new Run(this.engine, this.threads, this.signal, this.failuresBefore);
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

  /** Gives back the end of an array that this run allocated. */
  shorten(array: Float64Array, length: number): Float64Array {
    const block = this.blocks.find(([address]) => address === array.byteOffset) as [number, number];
    this.engine.arena.free(block[0], block[1], (block[1] = 8 * length));
    return array.subarray(0, length);
  }

  zeros(length: number): Float64Array {
    return this.allocate(Float64Array, length).fill(0);
  }

  /** The array itself if it is in the arena, or else a copy that is. Callers' arrays never come here uncopied. */
  share<T extends NumberArray>(array: T): T {
    if (isShared(array)) return array;
    const copy = this.allocateLike(array);
    copy.set(array);
    return copy;
  }

  /** `share` for each array, under the same name. */
  shareAll<Arrays extends Record<string, NumberArray>>(arrays: Arrays): Arrays {
    return Object.fromEntries(
      Object.entries(arrays).map(([name, array]) => [name, this.share(array)]),
    ) as Arrays;
  }

  /** As `shareAll`, for arrays that never change. The copies may stay for later calls, and must not be written to. */
  shareConstants<Arrays extends Record<string, NumberArray>>(arrays: Arrays): Arrays {
    const copies: Record<string, NumberArray> = {};
    for (const [name, array] of Object.entries(arrays)) {
      const resident = isShared(array) ? undefined : this.engine.residents.use(array);
      if (resident) this.residents.push(resident);
      copies[name] = resident?.copy ?? this.share(array);
    }
    return copies as Arrays;
  }

  /** A copy in the arena of an array that may be long, yielding while it is made. */
  copyIn<T extends NumberArray>(array: T): Promise<T> {
    return this.copy(array, this.allocateLike(array));
  }

  /** Whether it is time to `yield`. */
  get shouldYield(): boolean {
    return now() - lastYield > YIELD_INTERVAL_MS;
  }

  /** Yields to the event loop if that is due, and throws if the call has been cancelled. */
  async yield(): Promise<void> {
    if (this.shouldYield) {
      await nextTurn();
      lastYield = now();
    }
    this.signal?.throwIfAborted();
    const { failures } = this.engine.pool;
    if (this.threads > 1 && failures.length > this.failuresBefore) {
      throw new Error(`A worker thread failed: ${failures[this.failuresBefore]}.`);
    }
  }

  /** Calls `work` on consecutive ranges of 0 to `count` on this thread, yielding between them. */
  async forRanges(count: number, step: number, work: (start: number, end: number) => void): Promise<void> {
    for (let start = 0; start < count; start += step) {
      work(start, Math.min(count, start + step));
      if (this.shouldYield) await this.yield();
    }
  }

  /** Copies one array to another, yielding on the way, since the first write to each page is slow. */
  async copy<T extends NumberArray>(from: T, to: T): Promise<T> {
    await this.forRanges(from.length, 2 ** 20, (start, end) => to.set(from.subarray(start, end), start));
    return to;
  }

  /** Does every chunk of a task, on as many threads as are worth using. */
  async parallel<Args>(task: Task<Args>, args: Args, { chunks, cost, onProgress }: Workload): Promise<void> {
    const { pool } = this.engine;
    const work = task.start(args, this.kernels, 0);
    const copies = new Run(this.engine, this.threads, this.signal, this.failuresBefore);
    const invited = new Set<number>();
    const isShort = cost < MIN_SHARED_COST_MS;
    const threads = Math.min(this.threads, chunks);
    const shared =
      threads > 1 &&
      (isShort
        ? task.repeats && cost >= SHORT_ROUNDS.minCost && pool.isWorthSharing(SHORT_ROUNDS, cost)
        : pool.isWorthSharing(task, cost));
    let prepared: unknown;
    let next = 0;

    // Workers are invited again after each yield, since some may have finished starting.
    const invite = async (): Promise<void> => {
      const fresh = pool.available(threads).filter((thread) => !invited.has(thread));
      if (fresh.length === 0 || chunks - next < 2) return;
      if (!task.repeats) prepared ??= await copies.prepareForWorkers(args);
      if (invited.size === 0 && !pool.open(next, task.repeats ? (args as object) : undefined)) return;
      for (const thread of fresh) invited.add(thread);
      const asleep = fresh.filter((thread) => !pool.has(thread));
      if (asleep.length > 0)
        pool.offer(asleep, {
          task: task.name,
          args: (prepared ??= await copies.prepareForWorkers(args)),
          chunks,
        });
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

  /**
   * Plain data in the form that is sent to a worker: each array is copied into the arena once, and replaced by a
   * descriptor.
   */
  private async prepareForWorkers(data: unknown): Promise<unknown> {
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
    for (const resident of this.residents.splice(0)) resident.users--;
    for (const [address, bytes] of this.blocks.splice(0)) this.engine.arena.free(address, bytes);
  }
}
