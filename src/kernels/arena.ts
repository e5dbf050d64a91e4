// The allocator of the WebAssembly memory. Only the thread that owns the engine calls it.
import { InputError } from "../errors.js";

const PAGE = 65_536;
/** Blocks start on cache lines, so that two threads never write to one. */
const ALIGNMENT = 64;

export class Arena {
  /** Shared even on one thread: growing a shared memory leaves the views of it valid. */
  readonly memory: WebAssembly.Memory;
  /** The most bytes that can be allocated. */
  readonly capacity: number;
  /** Free ranges of bytes, as [start, end), in address order. The first page holds the module's constants. */
  private readonly freeRanges: [number, number][];

  constructor() {
    // Phones may refuse to reserve the whole 4 GiB of addresses.
    let maximum = 65_536;
    for (;;) {
      try {
        this.memory = new WebAssembly.Memory({ initial: 1, maximum, shared: true });
        break;
      } catch (error) {
        if ((maximum /= 2) < 1024) throw error;
      }
    }
    // The last page stays free, so that no address one past an array wraps to zero.
    this.capacity = (maximum - 2) * PAGE;
    this.freeRanges = [[PAGE, PAGE + this.capacity]];
  }

  /** Refuses a job that needs more than the whole memory. */
  require(bytes: number, job: string): void {
    if (bytes > this.capacity) throw this.tooLarge(`${job} needs about ${(bytes / 2 ** 30).toFixed(1)} GiB`);
  }

  /** Returns the start of the first free range that is large enough. The bytes are not cleared. */
  allocate(bytes: number): number {
    const size = padded(bytes);
    const at = this.freeRanges.findIndex(([start, end]) => end - start >= size);
    if (at < 0) throw this.tooLarge("This job and any others now running need more memory");
    const [start, end] = this.freeRanges[at];
    this.growTo(start + size);
    if (start + size === end) this.freeRanges.splice(at, 1);
    else this.freeRanges[at][0] += size;
    return start;
  }

  /** Frees a block; or with `kept`, all but that many bytes at its start. */
  free(start: number, bytes: number, kept?: number): void {
    const gap: [number, number] = [kept === undefined ? start : start + padded(kept), start + padded(bytes)];
    if (gap[0] === gap[1]) return;
    let at = this.freeRanges.findIndex(([other]) => other > gap[0]);
    if (at < 0) at = this.freeRanges.length;
    if (this.freeRanges[at]?.[0] === gap[1]) gap[1] = this.freeRanges.splice(at, 1)[0][1];
    if (this.freeRanges[at - 1]?.[1] === gap[0]) this.freeRanges[at - 1][1] = gap[1];
    else this.freeRanges.splice(at, 0, gap);
  }

  private growTo(end: number): void {
    const pages = this.memory.buffer.byteLength / PAGE;
    const needed = Math.ceil(end / PAGE);
    if (needed <= pages) return;
    // Growing interrupts every thread, so grow by half at a time. Pages cost nothing until they are touched.
    const wanted = Math.min(Math.max(needed, Math.ceil(1.5 * pages), 256), this.capacity / PAGE + 1);
    try {
      this.memory.grow(wanted - pages);
    } catch {
      throw this.tooLarge("This job needs more memory than the system will give");
    }
  }

  private tooLarge(need: string): InputError {
    const limit = (this.capacity / 2 ** 30).toFixed(1);
    return new InputError(
      `${need}, and WebAssembly holds ${limit} GiB at most. Use fewer neighbours or fewer sites.`,
    );
  }
}

function padded(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}
