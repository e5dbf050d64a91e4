// Work that depends only on sites and barriers, kept for later calls. Entries are matched by content, so a caller who
// changes an array or a GeoJSON object never gets a stale entry.
import { InputError } from "../errors.js";
import type { FitCache } from "./types.js";

const MAX_ENTRIES = 48;
const MAX_BYTES = 192 * 2 ** 20;

/** Typed arrays match by content, and everything else by identity. An array in a key must never be changed. */
type Key = readonly unknown[];

const tokens = new WeakMap<object, symbol>();

/** The key with a token in place of each object, so that a key does not keep objects from the garbage collector. */
function withTokens(key: Key): Key {
  return key.map((part) => {
    if (typeof part !== "object" || part === null || ArrayBuffer.isView(part)) return part;
    if (!tokens.has(part)) tokens.set(part, Symbol());
    return tokens.get(part);
  });
}

export class Store implements FitCache {
  readonly [Symbol.toStringTag] = "FitCache";
  /** The least recently used first. */
  private entries: { key: Key; value: unknown; bytes: number }[] = [];

  find<T>(given: Key): T | undefined {
    const key = withTokens(given);
    const at = this.entries.findLastIndex(
      (entry) => entry.key.length === key.length && entry.key.every((part, i) => partsMatch(part, key[i])),
    );
    if (at < 0) return undefined;
    this.entries.push(...this.entries.splice(at, 1));
    return this.entries[this.entries.length - 1].value as T;
  }

  /** `value` is called only if there is room for `bytes`. */
  keep(key: Key, bytes: number, value: () => unknown): void {
    if (bytes > MAX_BYTES / 2) return;
    this.entries.push({ key: withTokens(key), value: value(), bytes });
    const total = (): number => this.entries.reduce((sum, entry) => sum + entry.bytes, 0);
    while (this.entries.length > MAX_ENTRIES || total() > MAX_BYTES) this.entries.shift();
  }
}

function partsMatch(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (!ArrayBuffer.isView(a) || !ArrayBuffer.isView(b) || a.byteLength !== b.byteLength) return false;
  const [left, right] = [a as Float64Array, b as Float64Array];
  for (let i = 0; i < left.length; i++) if (left[i] !== right[i]) return false;
  return true;
}

/**
 * A cache to pass as the `cache` option. Calls that share it prepare the same barriers, graphs and distance tables
 * only once. It changes no result, and holds about 200 MB at most.
 */
export function createCache(): FitCache {
  return new Store();
}

export function storeOf(cache: FitCache | undefined): Store | undefined {
  if (cache === undefined || cache instanceof Store) return cache;
  throw new InputError("cache must come from createCache().");
}

/** The stored value for the key; or else the result of `make`, which is then stored. `bytes` estimates its size. */
export async function remember<T>(
  store: Store | undefined,
  key: Key,
  bytes: number,
  make: () => Promise<T>,
): Promise<T> {
  const known = store?.find<T>(key);
  if (known !== undefined) return known;
  const value = await make();
  store?.keep(key, bytes, () => value);
  return value;
}
