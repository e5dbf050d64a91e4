// Worker threads on the shared memory. The calling thread works too, and workers join a job when they can, so
// nothing ever waits for one to start.
import { canShare, nextTurn, spawn } from "#platform";
import type { Address } from "./address.js";
import type { Arena } from "./arena.js";
import source from "./generated/worker.js";
import { CANCELLED, IDLE, NEXT_CHUNK, type Channel, type Offer, type Task } from "./task.js";

export const MAX_THREADS = 64;
/** Starting workers pays once this much work, in milliseconds, could have used them. */
const WORTH_STARTING = 15;
/** How long to spin for a worker's last chunk before giving the event loop turns, in milliseconds. */
const SPIN = 2;

interface Member {
  channel: Channel;
  ready: boolean;
}

export class Pool {
  /** Why each lost worker died. A call that sees this list grow is rejected. */
  readonly losses: string[] = [];
  private readonly members = new Map<number, Member>();
  private readonly control: Int32Array;
  private usable = canShare();
  private demand = 0;
  private readonly demandOf = new Map<string, number>();
  private jobs = 0;
  private busy = false;
  /** The arguments of a job that repeats, whose offers stay open between its rounds. */
  private standing: WeakRef<object> | undefined;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly arena: Arena,
    private readonly scratchOf: (thread: number) => Address,
  ) {
    const address = arena.allocate(4 * MAX_THREADS);
    this.control = new Int32Array(arena.memory.buffer, address, MAX_THREADS);
  }

  /** Counts a job of `cost` milliseconds, and says whether there has been enough of its task for threads to pay. */
  pays({ name, breakEven = 0 }: Pick<Task<never>, "name" | "breakEven">, cost: number): boolean {
    this.demand += cost;
    this.demandOf.set(name, cost + (this.demandOf.get(name) ?? 0));
    return (this.demandOf.get(name) ?? 0) > breakEven;
  }

  /** The workers that can help now. More are started once there has been enough work. */
  available(threads: number): number[] {
    if (!this.usable) return [];
    const ready = [];
    for (let thread = 1; thread < threads; thread++) {
      const member = this.members.get(thread);
      if (member?.ready) ready.push(thread);
      else if (!member && this.demand > WORTH_STARTING) this.start(thread);
    }
    return ready;
  }

  /**
   * Takes the pool for one job, or for one more round of the job with the arguments `repeated`. When it is taken already
   * the cores are busy, and the caller works alone.
   */
  open(firstChunk: number, repeated?: object): boolean {
    if (this.busy) return false;
    if (!repeated || repeated !== this.standing?.deref()) {
      // A worker that is still looking for chunks of the old job must not find those of the new one.
      if (![...this.members.keys()].every((thread) => this.withdraw(thread))) return false;
      this.jobs = (this.jobs % 2 ** 30) + 1;
      this.standing = repeated && new WeakRef(repeated);
    }
    this.busy = true;
    Atomics.store(this.control, NEXT_CHUNK, firstChunk);
    return true;
  }

  /** Whether a worker has the job that is open, or the offer of it. */
  has(thread: number): boolean {
    return Atomics.load(this.control, thread) !== IDLE;
  }

  offer(threads: number[], work: Omit<Offer, "job" | "bytes">): void {
    const offer = { ...work, job: this.jobs, bytes: this.arena.memory.buffer.byteLength };
    for (const thread of threads) {
      Atomics.store(this.control, thread, this.jobs);
      this.members.get(thread)?.channel.post(offer);
    }
  }

  take(): number {
    return Atomics.add(this.control, NEXT_CHUNK, 1);
  }

  /** Waits for the workers that are at the job, calling `idle` when that is long. Unless it repeats, the rest lose it. */
  async join(idle: () => Promise<void>): Promise<void> {
    const deadline = performance.now() + SPIN;
    for (const thread of [...this.members.keys()]) {
      // A worker that has failed or died is freed by its event, in `lose`.
      while (!(this.standing ? this.isAtRest(Atomics.load(this.control, thread)) : this.withdraw(thread))) {
        if (performance.now() > deadline) await idle();
      }
    }
  }

  /** Ends the job, done or not. Once this returns no worker is touching its memory. */
  async close(): Promise<void> {
    Atomics.store(this.control, NEXT_CHUNK, CANCELLED);
    await this.join(nextTurn);
    this.busy = false;
  }

  private isAtRest(slot: number): boolean {
    return slot === IDLE || slot === this.jobs;
  }

  /** Takes back an offer. False if the worker is at work. */
  private withdraw(thread: number): boolean {
    return this.isAtRest(Atomics.compareExchange(this.control, thread, this.jobs, IDLE));
  }

  private start(thread: number): void {
    const lose = (reason: string, alive: boolean): void => {
      if (this.members.get(thread) !== member) return;
      // A worker that cannot even start, as under a strict content security policy, means one thread from now on.
      if (member.ready) this.losses.push(reason);
      else this.usable = false;
      if (!alive) this.members.delete(thread);
      Atomics.store(this.control, thread, IDLE);
    };
    let member: Member;
    try {
      const channel = spawn(source, {
        onReply: (reply) => (reply === null ? (member.ready = true) : lose(reply, true)),
        onDeath: (reason) => lose(reason, false),
      });
      member = { channel, ready: false };
      channel.post({
        module: this.module,
        memory: this.arena.memory,
        control: this.control.byteOffset,
        scratch: this.scratchOf(thread),
        thread,
      });
      this.members.set(thread, member);
    } catch {
      this.usable = false;
    }
  }
}
