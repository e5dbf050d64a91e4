// Clips planar paths to a box.
import type { Path } from "./shapes.js";

/** Left, bottom, right and top. */
type Box = [number, number, number, number];

export function boundsOf(paths: Path[]): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const path of paths) {
    for (let at = 0; at < path.length; at++) {
      box[at % 2] = Math.min(box[at % 2], path[at]);
      box[2 + (at % 2)] = Math.max(box[2 + (at % 2)], path[at]);
    }
  }
  return box;
}

/** The runs of a path on the inner side of one side of a box. */
function runsInside(path: Path, box: Box, side: number): number[][] {
  const axis = side % 2;
  const sign = side < 2 ? 1 : -1;
  const runs: number[][] = [[]];
  let run = runs[0];
  let before = 0;
  for (let at = 0; at < path.length; at += 2) {
    const depth = sign * (path[at + axis] - box[side]);
    if (at > 0 && depth < 0 !== before < 0) {
      if (before < 0) runs.push((run = []));
      // From the inner end, so that an edge and its reverse are cut at the very same point.
      const [inner, outer, fraction] =
        depth < 0 ? [at - 2, at, before / (before - depth)] : [at, at - 2, depth / (depth - before)];
      const along = path[inner + 1 - axis] + fraction * (path[outer + 1 - axis] - path[inner + 1 - axis]);
      run.push(axis ? along : box[side], axis ? box[side] : along);
    }
    if (depth >= 0) run.push(path[at], path[at + 1]);
    before = depth;
  }
  return runs.filter((one) => one.length > 0);
}

/** What is left of a path within a box. A ring stays one ring, joined along the box (Sutherland and Hodgman). */
export function clip(path: Path, box: Box, closed: boolean): Path[] {
  const own = boundsOf([path]);
  if (own[0] > box[2] || own[1] > box[3] || own[2] < box[0] || own[3] < box[1]) return [];
  let pieces = [path];
  for (let side = 0; side < 4; side++) {
    if (side < 2 ? own[side] >= box[side] : own[side] <= box[side]) continue;
    const runs = pieces.flatMap((piece) => runsInside(piece, box, side));
    const joined = closed && runs.length > 0 ? [runs.flat().concat(runs[0].slice(0, 2))] : runs;
    pieces = joined.map((run) => new Float64Array(run));
  }
  return pieces;
}
