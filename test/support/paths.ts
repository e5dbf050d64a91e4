// Shortest paths by brute force: the whole visibility graph of points just off every vertex, on the plane or the sphere.
import { range } from "./check.ts";

const RADIUS = 6371.0088;
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const scaled = (a, length) => a.map((value) => (value * length) / Math.hypot(...a));
export const chord = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
export const triples = (flat) =>
  range(flat.length / 3).map((i) => Array.from(flat.subarray(3 * i, 3 * i + 3)));

/** Returns a function from a point to the length of its path to each of `ends`, and whether it sees each. */
export function brutePaths({ surface, vertices, chainOf }, ends, offset) {
  const sphere = surface === "sphere";
  const points = triples(vertices);
  const edges = points.flatMap((a, i) => (chainOf[i] === chainOf[i + 1] ? [[a, points[i + 1]]] : []));
  const turn = (a, b, c) => {
    const [x, y, z] = [b[0] - a[0], b[1] - a[1], b[2] - a[2]];
    const [u, v, w] = [c[0] - a[0], c[1] - a[1], c[2] - a[2]];
    return sphere ? a[0] * (y * w - z * v) + a[1] * (z * u - x * w) + a[2] * (x * v - y * u) : x * v - y * u;
  };
  const sees = (a, b) =>
    !edges.some(([c, d]) => {
      const [p, q] = [turn(a, b, c), turn(a, b, d)];
      if (p * q > 0 || p === q) return false;
      const [r, s] = [turn(c, d, a), turn(c, d, b)];
      return r * s <= 0 && q > p === r > s;
    });
  const leg = (a, b) =>
    sphere ? 2 * RADIUS * Math.asin(Math.min(1, chord(a, b) / (2 * RADIUS))) : chord(a, b);
  const reported = (arc) =>
    !sphere
      ? arc
      : arc < Math.PI * RADIUS
        ? 2 * RADIUS * Math.sin(arc / (2 * RADIUS))
        : arc + (2 - Math.PI) * RADIUS;

  const distinct = [...new Map(points.map((point) => [String(point), point])).values()];
  const corners = distinct.flatMap((point, i) => {
    const u = sphere ? scaled(cross(point, [0.3, 0.5, 0.8]), offset) : [offset, 0, 0];
    const v = sphere ? scaled(cross(point, u), offset) : [0, offset, 0];
    return range(3).map((k) => {
      const angle = 0.37 + i + (2 * Math.PI * k) / 3;
      return minus(
        point,
        range(3).map((axis) => u[axis] * Math.cos(angle) + v[axis] * Math.sin(angle)),
      );
    });
  });
  const legsFrom = (a, others) => others.map((b) => (sees(a, b) ? leg(a, b) : Infinity));
  const between = corners.map((a, i) => legsFrom(a, corners.slice(0, i)));
  const toEnds = ends.map((end) => legsFrom(end, corners));

  return (start) => {
    const lengths = legsFrom(start, corners);
    for (const open = new Set(corners.keys()); open.size > 0;) {
      let i = -1;
      for (const j of open) if (i < 0 || lengths[j] < lengths[i]) i = j;
      open.delete(i);
      for (const j of open)
        lengths[j] = Math.min(lengths[j], lengths[i] + (j < i ? between[i][j] : between[j][i]));
    }
    return ends.map((end, e) =>
      sees(start, end)
        ? { length: chord(start, end), isSeen: true }
        : { length: reported(Math.min(...lengths.map((length, i) => length + toEnds[e][i]))), isSeen: false },
    );
  };
}
