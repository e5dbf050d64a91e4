// The memory, the kernels and the pool of this thread, made at first use.
import { instantiate, wasmBytes } from "#platform";
import type { Address } from "./address.js";
import { Arena } from "./arena.js";
import { SCRATCH_BYTES } from "./generated/constants.js";
import { bind, type Kernels } from "./instance.js";
import { MAX_THREADS, Pool } from "./pool.js";
import { Residents } from "./residents.js";

export interface Engine {
  arena: Arena;
  kernels: Kernels;
  pool: Pool;
  residents: Residents;
}

let started: Promise<Engine> | undefined;

export function engine(): Promise<Engine> {
  return (started ??= start());
}

async function start(): Promise<Engine> {
  // A browser too old to inflate the kernels is too old for the rest.
  const bytes = await wasmBytes().catch(() => undefined);
  if (!bytes || typeof WebAssembly === "undefined" || !WebAssembly.validate(bytes)) {
    throw new Error(
      "bora-gp needs WebAssembly with SIMD, which this browser or runtime does not offer. " +
        "Use Chrome 110, Firefox 115, Safari 16.4 or Node 20, or any later version.",
    );
  }
  const arena = new Arena();
  const module = await WebAssembly.compile(bytes);
  const kernels = await bind(instantiate, module, arena.memory);
  const scratch = arena.allocate(MAX_THREADS * SCRATCH_BYTES);
  const scratchOf = (thread: number): Address => (scratch + thread * SCRATCH_BYTES) as Address;
  kernels.setScratch(scratchOf(0));
  return { arena, kernels, pool: new Pool(module, arena, scratchOf), residents: new Residents(arena) };
}
