// The focus is the set of edges that lines of sight are tested against: a few runs of consecutive edges near the
// viewpoint, or else the whole R-tree.
//
// A line is tried against the boxes of four runs at once, in single precision and erring towards a hit. The boxes are
// cut to the focus box and measured in units of it. A block of four has their centres' x, y and z, then their half sides.
import { getI32, setI32 } from "../memory";
import { nextSubtree, boxOf, endEdge, firstEdge, nodeCount, sphere, vertexAt } from "./edges";
import { areApart, enclose, fastMin, nearestSquared, sagitta, squaredDistanceNoInline, zOf } from "./points";
import {
  VIEWPOINT,
  FOCUS_BLOCKS,
  FOCUS_BOX,
  FOCUS_LEAVES,
  FOCUS_RUNS,
  MAX_RUNS,
  POINT_BYTES,
  RAY_BOX,
  scratch,
} from "./scratch";

/** With no more leaves than this, each edge is a run of its own. */
const FEW_LEAVES: i32 = 2;
const BLOCK_BYTES: usize = 96;
/** Far more than the rounding of single precision, in units of the focus box. */
const ROUNDING: f32 = 1e-5;

/** How many runs there are, or −1 for the whole tree. */
export let runCount: i32 = 0;
/** A squared distance from the viewpoint at the time of focusing, within which the focus has no edge. */
export let clearSquaredRadius: f64 = 0;
let scale: f64 = 0;

@inline
export function runFirst(k: i32): i32 {
  return getI32(scratch + FOCUS_RUNS, 2 * k);
}

@inline
export function runEnd(k: i32): i32 {
  return getI32(scratch + FOCUS_RUNS, 2 * k + 1);
}

export function unfocus(): void {
  runCount = -1;
  clearSquaredRadius = 0;
}

/** Narrows later tests to the edges within `radius` of the current viewpoint. False when there are none. */
export function focusWithin(radius: f64): bool {
  enclose(scratch + FOCUS_BOX, scratch + VIEWPOINT, scratch + VIEWPOINT, radius * (1 + 1e-6));
  return focusOnBox();
}

/** Narrows later tests to lines of sight that stay in the focus box. False when no edge can meet them. */
export function focusOnBox(): bool {
  const box = scratch + FOCUS_BOX;
  let leaves = 0;
  for (let node = 0; node < nodeCount;) {
    if (areApart(boxOf(node), box)) node = nextSubtree(node);
    else if (!endEdge(node)) node++;
    else if (leaves < MAX_RUNS) setI32(scratch + FOCUS_LEAVES, leaves++, node++);
    else {
      unfocus();
      return true;
    }
  }

  runCount = 0;
  clearSquaredRadius = Infinity;
  scale = 1 / Math.sqrt(squaredDistanceNoInline(box, box + POINT_BYTES));
  for (let k = 0; k < leaves; k++) {
    const leaf = getI32(scratch + FOCUS_LEAVES, k);
    if (leaves > FEW_LEAVES) addRun(firstEdge(leaf), endEdge(leaf), boxOf(leaf));
    else {
      for (let edge = firstEdge(leaf); edge < endEdge(leaf); edge++) {
        const start = vertexAt(edge);
        enclose(
          scratch + RAY_BOX,
          start,
          start + POINT_BYTES,
          sphere ? sagitta(squaredDistanceNoInline(start, start + POINT_BYTES)) : 0.0,
        );
        if (!areApart(scratch + RAY_BOX, box)) addRun(edge, edge + 1, scratch + RAY_BOX);
      }
    }
  }
  return runCount > 0;
}

/** A point in units of the focus box, and moved into it: x, y and z in the first three lanes. */
@inline
function inUnits(point: usize): v128 {
  const low = scratch + FOCUS_BOX;
  const by = f64x2.splat(scale);
  const xy = f64x2.sub(
    f64x2.pmin(f64x2.pmax(v128.load(point), v128.load(low)), v128.load(low, POINT_BYTES)),
    v128.load(low),
  );
  const z = f64x2.splat(zOf(point) - zOf(low));
  const first = f32x4.demote_f64x2_zero(f64x2.mul(xy, by));
  const second = f32x4.pmin(f32x4.pmax(f32x4.demote_f64x2_zero(f64x2.mul(z, by)), f32x4.splat(0)), f32x4.splat(1));
  return v128.shuffle<f64>(first, second, 0, 2);
}

function addRun(first: i32, end: i32, box: usize): void {
  const low = inUnits(box);
  const half = f32x4.mul(f32x4.sub(inUnits(box + POINT_BYTES), low), f32x4.splat(0.5));
  const centre = f32x4.add(low, half);
  const at = scratch + FOCUS_BLOCKS + <usize>(runCount >> 2) * BLOCK_BYTES + 4 * <usize>(runCount & 3);
  v128.store32_lane(at, centre, 0);
  v128.store32_lane(at, centre, 1, 16);
  v128.store32_lane(at, centre, 2, 32);
  v128.store32_lane(at, half, 0, 48);
  v128.store32_lane(at, half, 1, 64);
  v128.store32_lane(at, half, 2, 80);
  setI32(scratch + FOCUS_RUNS, 2 * runCount, first);
  setI32(scratch + FOCUS_RUNS, 2 * runCount++ + 1, end);
  clearSquaredRadius = fastMin(clearSquaredRadius, (1 - 1e-6) * nearestSquared(box, scratch + VIEWPOINT));
}

/**
 * A bit for each run that the line from the viewpoint to a point may meet. Its normal has a length of about 1 at most.
 */
export function runsAlong(point: usize, normalX: f32, normalY: f32, normalZ: f32): u64 {
  const viewpoint = inUnits(scratch + VIEWPOINT);
  const along = f32x4.mul(f32x4.sub(inUnits(point), viewpoint), f32x4.splat(0.5));
  const middle = f32x4.add(viewpoint, along);
  const rise = sphere ? <f32>(scale * sagitta(squaredDistanceNoInline(scratch + VIEWPOINT, point))) : <f32>0;
  const reach = f32x4.add(f32x4.abs(along), f32x4.splat(ROUNDING + rise));
  const nx = f32x4.splat(normalX);
  const ny = f32x4.splat(normalY);
  const nz = f32x4.splat(normalZ);
  let missed: u64 = 0;
  for (let k = 0, block = scratch + FOCUS_BLOCKS; k < runCount; k += 4, block += BLOCK_BYTES) {
    const x = f32x4.sub(v128.load(block), v128.shuffle<f32>(middle, middle, 0, 0, 0, 0));
    const y = f32x4.sub(v128.load(block, 16), v128.shuffle<f32>(middle, middle, 1, 1, 1, 1));
    const z = f32x4.sub(v128.load(block, 32), v128.shuffle<f32>(middle, middle, 2, 2, 2, 2));
    const dx = v128.load(block, 48);
    const dy = v128.load(block, 64);
    const dz = v128.load(block, 80);
    const aside = f32x4.abs(f32x4.add(f32x4.add(f32x4.mul(nx, x), f32x4.mul(ny, y)), f32x4.mul(nz, z)));
    const flat = f32x4.add(f32x4.abs(f32x4.mul(nx, dx)), f32x4.abs(f32x4.mul(ny, dy)));
    const spread = f32x4.add(flat, f32x4.add(f32x4.abs(f32x4.mul(nz, dz)), f32x4.splat(ROUNDING)));
    let misses = f32x4.gt(aside, spread);
    misses = v128.or(misses, f32x4.gt(f32x4.abs(x), f32x4.add(dx, v128.shuffle<f32>(reach, reach, 0, 0, 0, 0))));
    misses = v128.or(misses, f32x4.gt(f32x4.abs(y), f32x4.add(dy, v128.shuffle<f32>(reach, reach, 1, 1, 1, 1))));
    misses = v128.or(misses, f32x4.gt(f32x4.abs(z), f32x4.add(dz, v128.shuffle<f32>(reach, reach, 2, 2, 2, 2))));
    missed |= (<u64>i32x4.bitmask(misses)) << (<u64>k);
  }
  return ~missed & ((<u64>-1) >> (<u64>(64 - runCount)));
}
