// The binding to assembly/. Arguments that stand for arrays are byte addresses in the shared memory.
import { instantiate } from "@assemblyscript/loader";
import { orient2d, orient3d } from "robust-predicates";

type Kernel<Result = void> = (...numbers: number[]) => Result;

type Exports = {
  tabulate: Kernel;
  correlate: Kernel;
  indexPairs: Kernel<number>;
  measurePairs: Kernel;
  factorize: Kernel;
  crossProducts: Kernel;
  innovations: Kernel;
  solveForward: Kernel;
  solveBackward: Kernel;
  weightedDot: Kernel<number>;
  gibbsSweep: Kernel;
  addOuterProducts: Kernel;
  factorizeEnvelope: Kernel<number>;
  solveEnvelope: Kernel;
  solveEnvelopeTransposed: Kernel;
  seedRandom: Kernel;
  uniform: Kernel<number>;
  fillNormal: Kernel;
  SCRATCH_BYTES: WebAssembly.Global;
  setScratch: Kernel;
  useEdges: Kernel;
  useSites: Kernel;
  splitPoints: Kernel;
  focusWithin: Kernel<number>;
  firstOrder: Kernel;
  edgeContacts: Kernel;
  seenInTurn: Kernel;
  standAt: Kernel;
  contacts: Kernel;
  besideEdge: Kernel;
  nearestSites: Kernel;
  visibleSites: Kernel;
  latticeSites: Kernel;
  firstCorners: Kernel;
  lookPast: Kernel<number>;
};

export type Kernels = Exports & {
  /** Takes the numbers that kernels have reported since it was last called. */
  reported(): number[];
};

/** One thread's instance of the kernels. It needs `setScratch` before any search. */
export async function bind(module: WebAssembly.Module, memory: WebAssembly.Memory): Promise<Kernels> {
  const reports: number[] = [];
  let numbers = new Float64Array();

  // See assembly/search/host.ts. Addresses past 2 GiB arrive as negative numbers.
  const host = {
    report: (value: number): void => void reports.push(value),
    exactSide(sphere: number, a: number, b: number, c: number): number {
      const [i, j, k] = [a >>> 3, b >>> 3, c >>> 3];
      if (Math.max(i, j, k) + 3 > numbers.length) numbers = new Float64Array(memory.buffer);
      const p = numbers;
      return sphere
        ? orient3d(0, 0, 0, p[i], p[i + 1], p[i + 2], p[j], p[j + 1], p[j + 2], p[k], p[k + 1], p[k + 2])
        : orient2d(p[i], p[i + 1], p[j], p[j + 1], p[k], p[k + 1]);
    },
  };
  const { exports } = await instantiate<Exports>(module, { env: { memory }, host });
  return { ...exports, reported: () => reports.splice(0) };
}
