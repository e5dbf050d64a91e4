// Copies in the arena that outlast a call. Each batch of a grid needs the same barriers, mesh and sites, and writing to
// shared memory is slow.
import type { Arena } from "./arena.js";
import { ARRAY_TYPES, type ArrayType, type NumberArray } from "./arrays.js";

const MIN_BYTES = 2 ** 14;
const MAX_TOTAL_BYTES = 2 ** 26;
/** While calls run, the limit is at least this many times the largest array, or each batch would copy every site again. */
const LARGEST_MULTIPLE = 4;
/** It also grows, up to this, by each array that is wanted after its eviction, as when barriers take turns. */
const MAX_GROWN_BYTES = 2 ** 28;
/** A copy that none of this many calls has used is given back: its array is probably gone. */
const MAX_IDLE_CALLS = 16;

export interface Resident {
  /** Undefined until the array is asked for again, and after it has been evicted. */
  copy?: NumberArray;
  /** How many runs are using the copy. */
  users: number;
  lastCall: number;
  wasEvicted?: boolean;
}

export class Residents {
  private readonly byArray = new WeakMap<NumberArray, Resident>();
  /** The least recently used first. */
  private readonly held = new Set<Resident>();
  private bytes = 0;
  private limit = MAX_TOTAL_BYTES;
  private calls = 0;

  constructor(private readonly arena: Arena) {}

  /** Undefined for an array that is small, new or without room. Otherwise the caller must lower `users` when it is done. */
  use(array: NumberArray): Resident | undefined {
    const { byteLength } = array;
    if (byteLength < MIN_BYTES) return undefined;
    this.limit = Math.max(this.limit, Math.min(LARGEST_MULTIPLE * byteLength, this.arena.capacity / 3));
    const resident = this.byArray.get(array);
    if (!resident) return void this.byArray.set(array, { users: 0, lastCall: 0 });
    if (!resident.copy) {
      if (resident.wasEvicted && this.limit < MAX_GROWN_BYTES) this.limit += byteLength;
      if (!this.makeRoom(byteLength)) return undefined;
      const address = this.arena.allocate(byteLength);
      const type = ARRAY_TYPES[array[Symbol.toStringTag]] as ArrayType<NumberArray>;
      (resident.copy = new type(this.arena.memory.buffer, address, array.length)).set(array);
      this.bytes += byteLength;
    }
    this.held.delete(resident);
    this.held.add(resident);
    resident.users++;
    resident.lastCall = this.calls;
    return resident;
  }

  /** At the end of a call, gives back what is idle, or is held beyond the usual limit. */
  trim(): void {
    this.calls++;
    this.limit = MAX_TOTAL_BYTES;
    this.makeRoom(0);
  }

  private makeRoom(bytes: number): boolean {
    for (const resident of this.held) {
      const { copy, users, lastCall } = resident;
      if (this.bytes + bytes <= this.limit && this.calls - lastCall <= MAX_IDLE_CALLS) break;
      if (users > 0 || !copy) continue;
      this.arena.free(copy.byteOffset, copy.byteLength);
      this.bytes -= copy.byteLength;
      this.held.delete(resident);
      resident.copy = undefined;
      resident.wasEvicted = true;
    }
    return this.bytes + bytes <= this.limit;
  }
}
