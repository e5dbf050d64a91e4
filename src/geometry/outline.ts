// The barriers and the domain, in the caller's coordinates, packed into three arrays so that they can be compared and
// stored.
import { readShapes, type Path, type Shapes } from "./shapes.js";
import type { Surface } from "./surface.js";

export interface Outline {
  /** x and y of every vertex, path after path. */
  coordinates: Float64Array;
  /** The number of vertices in each path. */
  lengths: Int32Array;
  /** For each path: 0 for a line, k for a ring of the kth barrier polygon, −k for a ring of the kth domain polygon. */
  owners: Int32Array;
}

export function outlineOf(
  surface: Surface,
  { barriers, domain }: { barriers?: unknown; domain?: unknown },
): Outline {
  const { polygons, lines } = readShapes(barriers ?? [], "barriers", surface);
  const parts = domain == null ? [] : readShapes(domain, "domain", surface).polygons;
  const paths = [...polygons.flat(), ...parts.flat(), ...lines];
  const coordinates = new Float64Array(paths.reduce((sum, path) => sum + path.length, 0));
  let at = 0;
  for (const path of paths) {
    coordinates.set(path, at);
    at += path.length;
  }
  const number = (group: Path[][], sign: number): number[] =>
    group.flatMap((rings, k) => rings.map(() => sign * (k + 1)));
  return {
    coordinates,
    lengths: Int32Array.from(paths, (path) => path.length / 2),
    owners: Int32Array.from([...number(polygons, 1), ...number(parts, -1), ...lines.map(() => 0)]),
  };
}

export function unpack({ coordinates, lengths, owners }: Outline): Shapes & { domain: Path[][] } {
  const shapes: ReturnType<typeof unpack> = { polygons: [], lines: [], domain: [] };
  let at = 0;
  owners.forEach((owner, i) => {
    const path = coordinates.subarray(at, (at += 2 * lengths[i]));
    if (owner === 0) shapes.lines.push(path);
    else ((owner > 0 ? shapes.polygons : shapes.domain)[Math.abs(owner) - 1] ??= []).push(path);
  });
  return shapes;
}
