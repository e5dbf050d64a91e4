// Worker threads on the shared memory. The calling thread works too, and workers join a job when they can, so
// nothing ever waits for one to start.
import { canShare, nextTurn, spawn } from "#platform";
import type { Address } from "./address.js";
import type { Arena } from "./arena.js";
import source from "./generated/worker.js";
import { CANCELLED, IDLE, NEXT_CHUNK, now, type Channel, type Offer, type Task } from "./task.js";

export const MAX_THREADS = 64;
/** Workers are started once there has been this much work that they could have shared. */
const START_THRESHOLD_MS = 15;
/** How long to spin for a worker's last chunk before yielding to the event loop. */
const JOIN_SPIN_MS = 2;

interface WorkerHandle {
  channel: Channel;
  ready: boolean;
}

export class Pool {
  /** Why each failed worker failed. A call that sees this list grow is rejected. */
  readonly failures: string[] = [];
  private readonly workers = new Map<number, WorkerHandle>();
  private readonly control: Int32Array;
  private usable = canShare();
  private totalWorkMs = 0;
  private readonly workMsByTask = new Map<string, number>();
  private jobs = 0;
  private busy = false;
  /** The arguments of a job that repeats, which workers keep between its rounds. */
  private repeatedArgs: WeakRef<object> | undefined;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly arena: Arena,
    private readonly scratchOf: (thread: number) => Address,
  ) {
    const address = arena.allocate(4 * MAX_THREADS);
    this.control = new Int32Array(arena.memory.buffer, address, MAX_THREADS);
  }

  /** Records a job of `cost` milliseconds, and returns whether its task has had enough work to be worth sharing. */
  isWorthSharing({ name, breakEven = 0 }: Pick<Task<never>, "name" | "breakEven">, cost: number): boolean {
    this.totalWorkMs += cost;
    this.workMsByTask.set(name, cost + (this.workMsByTask.get(name) ?? 0));
    return (this.workMsByTask.get(name) ?? 0) > breakEven;
  }

  /** For work that is sure to be long: starts the workers now, so that they are ready when it begins. */
  prepare(threads: number): void {
    this.totalWorkMs = Infinity;
    this.available(Math.min(threads, MAX_THREADS));
  }

  /** The workers that can help now. More are started once there has been enough work. */
  available(threads: number): number[] {
    if (!this.usable) return [];
    const ready = [];
    for (let thread = 1; thread < threads; thread++) {
      const worker = this.workers.get(thread);
      if (worker?.ready) ready.push(thread);
      else if (!worker && this.totalWorkMs > START_THRESHOLD_MS) this.start(thread);
    }
    return ready;
  }

  /**
   * Takes the pool for one job, or for one more round of the job with the arguments `repeated`. Returns false if another
   * job has it: the cores are then busy, and the caller works alone.
   */
  open(firstChunk: number, repeated?: object): boolean {
    if (this.busy) return false;
    if (!repeated || repeated !== this.repeatedArgs?.deref()) {
      // A worker that is still looking for chunks of the old job must not find those of the new one.
      if (![...this.workers.keys()].every((thread) => this.withdraw(thread))) return false;
      this.jobs = (this.jobs % 2 ** 30) + 1;
      this.repeatedArgs = repeated && new WeakRef(repeated);
    }
    this.busy = true;
    Atomics.store(this.control, NEXT_CHUNK, firstChunk);
    return true;
  }

  /** Whether a worker is at the open job, or has been offered it. */
  has(thread: number): boolean {
    return Atomics.load(this.control, thread) !== IDLE;
  }

  offer(threads: number[], work: Omit<Offer, "job" | "bytes">): void {
    const offer = { ...work, job: this.jobs, bytes: this.arena.memory.buffer.byteLength };
    for (const thread of threads) {
      Atomics.store(this.control, thread, this.jobs);
      this.workers.get(thread)?.channel.post(offer);
    }
  }

  take(): number {
    return Atomics.add(this.control, NEXT_CHUNK, 1);
  }

  /** Waits for the busy workers, calling `idle` if that is slow. Unless the job repeats, withdraws the other offers. */
  async join(idle: () => Promise<void>): Promise<void> {
    const deadline = now() + JOIN_SPIN_MS;
    for (const thread of [...this.workers.keys()]) while (!this.spinFor(thread, deadline)) await idle();
  }

  /** Whether the worker has left the job by the deadline. One that has failed or died is marked idle by `onFailure`. */
  private spinFor(thread: number, deadline: number): boolean {
    const { control, repeatedArgs } = this;
    while (!(repeatedArgs ? this.isIdleOrOffered(Atomics.load(control, thread)) : this.withdraw(thread)))
      if (now() > deadline) return false;
    return true;
  }

  /** Ends the job, done or not. Once this returns no worker is touching its memory. */
  async close(): Promise<void> {
    Atomics.store(this.control, NEXT_CHUNK, CANCELLED);
    await this.join(nextTurn);
    this.busy = false;
  }

  private isIdleOrOffered(slot: number): boolean {
    return slot === IDLE || slot === this.jobs;
  }

  /** Withdraws an offer. Returns false if the worker has already accepted it. */
  private withdraw(thread: number): boolean {
    return this.isIdleOrOffered(Atomics.compareExchange(this.control, thread, this.jobs, IDLE));
  }

  private start(thread: number): void {
    const onFailure = (reason: string, alive: boolean): void => {
      if (this.workers.get(thread) !== worker) return;
      // A worker that cannot even start, as under a strict content security policy, means one thread from now on.
      if (worker.ready) this.failures.push(reason);
      else this.usable = false;
      if (!alive) this.workers.delete(thread);
      Atomics.store(this.control, thread, IDLE);
    };
    let worker: WorkerHandle;
    try {
      const channel = spawn(source, {
        onReply: (reply) => (reply === null ? (worker.ready = true) : onFailure(reply, true)),
        onDeath: (reason) => onFailure(reason, false),
      });
      worker = { channel, ready: false };
      channel.post({
        module: this.module,
        memory: this.arena.memory,
        control: this.control.byteOffset,
        scratch: this.scratchOf(thread),
        thread,
      });
      this.workers.set(thread, worker);
    } catch {
      this.usable = false;
    }
  }
}
