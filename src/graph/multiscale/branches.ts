// Two hidden neighbours of a point may be behind the same headland, or up different creeks. The first kind share a
// branch, and so the axis along which the covariance lifts them (see assembly/distances.ts).
import type { Run } from "../../kernels/run.js";
import type { Detours } from "../sets.js";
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
  let pending: number[] = [];
  for (let at = 0; at < members.length; at++) {
    const isHidden = lengths[at] > 0 || (weighted !== undefined && weighted[at] > 0);
    if (isHidden && lengths[at] < Infinity) pending.push(at);
    else if (isHidden) branches[at] = UNASSIGNED;
  }

  for (let branch = 0; branch < MAX_SHARED_BRANCHES && pending.length > 0; branch++) {
    const others: number[] = [];
    const [pairs, limits] = [new Int32Array(2 * pending.length), new Float64Array(pending.length)];
    let first = -m;
    for (const at of pending) {
      branches[at] = branch;
      if (Math.floor(at / m) !== Math.floor(first / m)) first = at;
      else {
        pairs[2 * others.length] = members[first];
        pairs[2 * others.length + 1] = members[at];
        limits[others.length] = SAME_BRANCH_SHARE * Math.min(lengths[first], lengths[at]);
        others.push(at);
      }
    }
    const between = await finder.siteDetours(
      run,
      pairs.subarray(0, 2 * others.length),
      limits.subarray(0, others.length),
    );
    pending = others.filter((_, k) => between[k] === Infinity);
  }
  for (const at of pending) branches[at] = MAX_SHARED_BRANCHES + (at % m);
  return branches;
}
