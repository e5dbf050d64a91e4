// The kernels allocate nothing: every argument of type usize is an address that TypeScript owns, and each thread has
// its own instance and scratch. Any number of them can therefore work on one shared memory.
export { correlate } from "./correlate";
export { tabulate } from "./tabulate";
export { indexPairs, measurePairs } from "./pairs";
export { factorize } from "./factorize";
export { crossProducts, weightedDot } from "./products";
export { innovations, solveForward, solveBackward } from "./sparse";
export { gibbsSweep } from "./gibbs";
export { seedRandom, uniform, fillNormal } from "./random";
export { addOuterProducts, factorizeEnvelope, solveEnvelope, solveEnvelopeTransposed } from "./envelope";
export { SCRATCH_BYTES, setScratch } from "./search/scratch";
export { useEdges } from "./search/edges";
export { useSites } from "./search/sites";
export { splitPoints } from "./search/split";
export { focusWithin } from "./search/focus";
export { firstOrder } from "./search/visible";
export { edgeContacts, seenInTurn } from "./search/sweeps";
export {
  besideEdge,
  contacts,
  firstCorners,
  latticeSites,
  lookPast,
  nearestSites,
  standAt,
  visibleSites,
} from "./search/queries";
