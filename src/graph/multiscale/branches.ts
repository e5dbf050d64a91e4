// Two hidden neighbours of a point may be behind the same headland, or up different creeks. The first kind share a
// branch, and so the axis along which the covariance lifts them (see assembly/distances.ts).
import type { Run } from "../../kernels/run.js";
import { hiddenEntries, type Detours } from "../sets.js";
import type { Finder } from "./finders.js";

/** Two members share a branch when the detour between them is at most this share of the lesser of their own. */
const SAME_BRANCH_SHARE = 0.5;
/** After this many branches, each member left is a branch of its own. */
const MAX_SHARED_BRANCHES = 5;
const UNASSIGNED = 255;

/** Each round, the nearest member without a branch starts one, and takes in those that are on its side. */
export async function assignBranches(
  run: Run,
  finder: Finder,
  { m, members }: { m: number; members: Int32Array },
  { lengths, weighted }: Omit<Detours, "branches">,
): Promise<Uint8Array> {
  const branches = new Uint8Array(members.length);
  const hidden = hiddenEntries(members, lengths, weighted);
  let pending = keepReachable(hidden, lengths, branches);
  const [pairs, limits] = [new Int32Array(2 * pending.length), new Float64Array(pending.length)];
  for (let branch = 0; branch < MAX_SHARED_BRANCHES && pending.length > 0; branch++) {
    for (let k = 0; k < pending.length; k++) branches[pending[k]] = branch;
    const others = pairWithFirsts(pending, m, members, lengths, pairs, limits);
    const { length } = others;
    pending = keepApart(
      others,
      await finder.siteDetours(run, pairs.subarray(0, 2 * length), limits.subarray(0, length)),
    );
  }
  for (const at of pending) branches[at] = MAX_SHARED_BRANCHES + (at % m);
  return branches;
}

// Each of these returns the entries that it keeps, moved to the front of their array.

function keepReachable(entries: Int32Array, lengths: Float64Array, branches: Uint8Array): Int32Array {
  let count = 0;
  for (let k = 0; k < entries.length; k++) {
    if (lengths[entries[k]] < Infinity) entries[count++] = entries[k];
    else branches[entries[k]] = UNASSIGNED;
  }
  return entries.subarray(0, count);
}

/** Pairs each entry with the first of its set, and keeps all but those firsts. */
function pairWithFirsts(
  entries: Int32Array,
  m: number,
  members: Int32Array,
  lengths: Float64Array,
  pairs: Int32Array,
  limits: Float64Array,
): Int32Array {
  let count = 0;
  for (let k = 0, first = 0, setEnd = 0; k < entries.length; k++) {
    const at = entries[k];
    if (at >= setEnd) {
      first = at;
      setEnd = at - (at % m) + m;
      continue;
    }
    pairs[2 * count] = members[first];
    pairs[2 * count + 1] = members[at];
    limits[count] = SAME_BRANCH_SHARE * Math.min(lengths[first], lengths[at]);
    entries[count++] = at;
  }
  return entries.subarray(0, count);
}

function keepApart(entries: Int32Array, between: Float64Array): Int32Array {
  let count = 0;
  for (let k = 0; k < entries.length; k++) if (between[k] === Infinity) entries[count++] = entries[k];
  return entries.subarray(0, count);
}
