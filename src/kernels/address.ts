// Addresses in the shared WebAssembly memory, which is how kernels take arrays.
import type { NumberArray } from "./arrays.js";

/** A byte offset in the shared memory. The brand keeps a count or an index from being passed as one. */
export type Address = number & { readonly brand: "Address" };

/** Stands for an optional array that is left out. */
export const NO_ADDRESS = 0 as Address;

/** The address of element `index` of an array, which must be in the arena (see `Run.allocate` and `Run.share`). */
export function addressOf(array: NumberArray, index = 0): Address {
  return (array.byteOffset + index * array.BYTES_PER_ELEMENT) as Address;
}

/** The address of each array, under the same name. For set-up: in a hot loop, call `addressOf` on each. */
export function addressesOf<Name extends string>(arrays: Record<Name, NumberArray>): Record<Name, Address> {
  const addresses = {} as Record<Name, Address>;
  for (const name in arrays) addresses[name] = addressOf(arrays[name]);
  return addresses;
}
