// The edges that lines of sight are tested against: a list of edges where there are few, a list of leaves where there
// are more, and else the whole tree.
import { getI32, setI32 } from "../memory";
import { after, boxOf, endEdge, firstEdge, nodeCount, sphere, vertexAt } from "./edges";
import { areApart, enclose, lesser, nearestSquared, sag, squaredGap } from "./points";
import { EYE, FOCUS_BOX, FOCUS_EDGES, FOCUS_LEAVES, MOST_LEAVES, POINT, RAY_BOX, scratch } from "./scratch";

const FEW_LEAVES: i32 = 4;

/** How many nodes a test walks down from, and how many edges it tries outright. */
export let rootCount: i32 = 0;
export let edgeCount: i32 = 0;

@inline
export function rootAt(k: i32): i32 {
  return getI32(scratch + FOCUS_LEAVES, k);
}

@inline
export function edgeAt(k: i32): i32 {
  return getI32(scratch + FOCUS_EDGES, k);
}

export function unfocus(): void {
  setI32(scratch + FOCUS_LEAVES, 0, 0);
  rootCount = 1;
  edgeCount = 0;
}

/** Narrows later tests to the edges within `radius` of the eye, where it is now. False when there are none. */
export function focusWithin(radius: f64): bool {
  enclose(scratch + FOCUS_BOX, scratch + EYE, scratch + EYE, radius * (1 + 1e-6));
  return focusOnBox();
}

/** Narrows later tests to lines of sight that stay in the focus box. False when no edge can meet them. */
export function focusOnBox(): bool {
  const box = scratch + FOCUS_BOX;
  let leaves = 0;
  for (let node = 0; node < nodeCount; ) {
    if (areApart(boxOf(node), box)) node = after(node);
    else if (!endEdge(node)) node++;
    else if (leaves < MOST_LEAVES) setI32(scratch + FOCUS_LEAVES, leaves++, node++);
    else {
      unfocus();
      return true;
    }
  }
  rootCount = leaves > FEW_LEAVES ? leaves : 0;
  edgeCount = 0;
  for (let k = rootCount; k < leaves; k++) {
    for (let edge = firstEdge(rootAt(k)), end = endEdge(rootAt(k)); edge < end; edge++) {
      const start = vertexAt(edge);
      enclose(scratch + RAY_BOX, start, start + POINT, sphere ? sag(squaredGap(start, start + POINT)) : 0.0);
      setI32(scratch + FOCUS_EDGES, edgeCount, edge);
      edgeCount += <i32>!areApart(scratch + RAY_BOX, box);
    }
  }
  return rootCount + edgeCount > 0;
}

/** A squared distance from the eye within which the focus has no edge. */
export function clearReach(): f64 {
  const eye = scratch + EYE;
  let least = Infinity;
  for (let k = 0; k < rootCount; k++) least = lesser(least, nearestSquared(boxOf(rootAt(k)), eye));
  for (let k = 0; k < edgeCount; k++) {
    // The nearest part of an edge is an end, or is at a right angle and within half its length of one.
    const start = vertexAt(edgeAt(k));
    const toEnds = lesser(squaredGap(start, eye), squaredGap(start + POINT, eye));
    least = lesser(least, toEnds - 0.26 * squaredGap(start, start + POINT));
  }
  return least * (1 - 1e-6);
}
