// The edges of a map's barriers, indexed for finding where a segment first meets one.
import RBush, { type BBox } from "rbush";
import type { Outline } from "../frame/outline.js";
import type { Point } from "../frame/projection.js";

interface Edge extends BBox {
  from: Point;
  to: Point;
}

function edgeOf(from: Point, to: Point): Edge {
  const [minX, maxX] = [Math.min(from[0], to[0]), Math.max(from[0], to[0])];
  return { minX, maxX, minY: Math.min(from[1], to[1]), maxY: Math.max(from[1], to[1]), from, to };
}

export class Shore {
  private readonly index = new RBush<Edge>();

  /** The outline is in map units. */
  constructor({ polygons, lines, domain, dated }: Outline) {
    const edges: Edge[] = [];
    for (const path of [
      polygons,
      lines,
      domain?.shores ?? [],
      dated?.polygons ?? [],
      dated?.lines ?? [],
    ].flat(2)) {
      for (let at = 2; at < path.length; at += 2)
        edges.push(edgeOf([path[at - 2], path[at - 1]], [path[at], path[at + 1]]));
    }
    this.index.load(edges);
  }

  /** The share of the way from `start` to `end` at which the first barrier lies; Infinity if there is none. */
  firstContact(start: Point, end: Point): number {
    const [dx, dy] = [end[0] - start[0], end[1] - start[1]];
    let first = Infinity;
    for (const { from, to } of this.index.search(edgeOf(start, end))) {
      const [ex, ey, ox, oy] = [to[0] - from[0], to[1] - from[1], from[0] - start[0], from[1] - start[1]];
      const determinant = dx * ey - dy * ex;
      const [alongSegment, alongEdge] = [
        (ox * ey - oy * ex) / determinant,
        (ox * dy - oy * dx) / determinant,
      ];
      if (alongEdge >= 0 && alongEdge <= 1 && alongSegment >= 0 && alongSegment <= 1)
        first = Math.min(first, alongSegment);
    }
    return first;
  }
}
