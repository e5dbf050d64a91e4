// The kernels allocate nothing: every argument of type usize is an address that TypeScript owns, and each thread has
// its own instance and scratch. Any number of them can therefore work on one shared memory.
//
// This list is the whole interface. From it the build generates a typed method of `run.kernels` for each function, and
// src/kernels/generated/constants.ts for the constants (scripts/bindings.js).
export { copyBytes } from "./memory";
export { correlate, mixCorrelations, TABLE_LENGTH } from "./correlate";
export { tabulate, FAMILY_GAUSSIAN, FAMILY_MATERN, FAMILY_SPHERICAL, SERIES_LENGTH } from "./tabulate";
export { indexPairs, interleave, MAX_TILE_PAIRS, PAIR_SCRATCH_BYTES } from "./pairs";
export {
  addLags,
  measureEffective,
  measureLags,
  measureStraight,
  HIDDEN_BRANCH,
  HIDDEN_DETOUR,
  HIDDEN_DISTANCE,
  HIDDEN_LENGTH,
  HIDDEN_WEIGHTED_DETOUR,
} from "./distances";
export { factorize, factorizeWorkLength, writeEntryOrder, MIN_PIVOT } from "./factorize";
export { crossProducts, weightedDot, sumOfLogs, SUMS_LOG_DETERMINANT, SUMS_MIN_VARIANCE, SUMS_PRODUCTS } from "./products";
export { innovations, solveForward, solveBackward } from "./sparse";
export { seedRandom, uniform, fillNormal, RANDOM_STATE_BYTES } from "./random";

export { addRowsToEnvelope, factorizeEnvelope, invertEnvelope, solveEnvelope, solveEnvelopeTransposed } from "./latent/envelope";
export { addNormalProduct, dotLanes, rowResiduals, subtractLanes, LANES } from "./latent/lanes";
export {
  addRowsToPattern,
  factorizeIncomplete,
  invertIncomplete,
  solveIncomplete,
  solveIncompleteTransposed,
} from "./latent/incomplete";
export { krigedSquares } from "./latent/probes";

export { setScratch, MAX_NEIGHBORS, SCRATCH_BYTES } from "./search/scratch";
export { EARTH_RADIUS } from "./search/points";
export { useEdges, EDGES_PER_LEAF } from "./search/edges";
export { useSites, BLOCKED, TARGET_RANK } from "./search/sites";
export { KEY_ROUNDING_MARGIN, MAX_REFERENCE_SITES } from "./search/list";
export { MAX_LATTICE_STEPS } from "./search/lattice";
export { splitPoints } from "./search/split";
export { focusWithin } from "./search/focus";
export { firstOrder, PUT_OFF } from "./search/visible";
export { edgeContacts, markVisibleFromPrevious } from "./search/sweeps";
export {
  besideEdge,
  contacts,
  firstCorners,
  isInSight,
  latticeSites,
  searchFromCorner,
  nearestSites,
  setViewpoint,
  visibleSites,
} from "./search/queries";

export { locateInMesh, useMesh, FRAME_VERTICES } from "./paths/mesh";
export { insertVertices, useMeshBuilder } from "./paths/triangulate";
export { findCorners, insertWalls } from "./paths/walls";
export { setLengthUnit } from "./paths/lengths";
export { pathWorkspaceBytes, usePathWorkspace } from "./paths/workspace";
export { useCorners } from "./paths/corners";
export { usePlaces } from "./paths/places";
export { detoursToSites, nearestByPath } from "./paths/search";
export { cornersInSight, nearestInSight } from "./paths/sight";
export { spreadFromSites, writeField } from "./paths/field";
export { nearestInLine } from "./paths/straight";
export { maxminSteps } from "./search/maxmin";
export { nearestInTime, useSeries } from "./search/time";
