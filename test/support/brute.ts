// Geometry by brute force, with no index and no shadows. On small whole numbers its arithmetic is exact.
import { range } from "./check.ts";

const turn = (a, b, c) => Math.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
const overlap = (a, b, c, d) => Math.min(a, b) <= Math.max(c, d) && Math.min(c, d) <= Math.max(a, b);
const boxesMeet = (a, b, c, d) => overlap(a[0], b[0], c[0], d[0]) && overlap(a[1], b[1], c[1], d[1]);

export const touch = (a, b, c, d) =>
  boxesMeet(a, b, c, d) && turn(a, b, c) * turn(a, b, d) <= 0 && turn(c, d, a) * turn(c, d, b) <= 0;

const pathsOf = ({ type, coordinates }) => (type === "Polygon" ? coordinates : [coordinates]);
export const edgesOf = (shapes) =>
  shapes.flatMap(pathsOf).flatMap((path) => path.slice(1).map((end, i) => [path[i], end]));
export const sees = (edges, a, b) => !edges.some((edge) => touch(a, b, edge[0], edge[1]));
export const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const pointsOf = ({ x, y }) => x.map((value, i) => [value, y[i]]);
export const columnsOf = (points) => ({ x: points.map(([x]) => x), y: points.map(([, y]) => y) });

export function blocked(shapes, p) {
  const crossed = ([a, b]) => a[1] > p[1] !== b[1] > p[1] && turn(a, b, p) === Math.sign(b[1] - a[1]);
  const holds = (shape) => shape.type === "Polygon" && edgesOf([shape]).filter(crossed).length % 2 === 1;
  return !sees(edgesOf(shapes), p, p) || shapes.some(holds);
}

/** The m nearest of the candidate rows that `viewpoint` sees; the earlier row wins a tie. */
export function firstOrder(edges, points, candidates, viewpoint, m) {
  const squared = (row) => (points[row][0] - viewpoint[0]) ** 2 + (points[row][1] - viewpoint[1]) ** 2;
  const found = [];
  for (const row of [...candidates].sort((a, b) => squared(a) - squared(b) || a - b)) {
    if (found.length < m && sees(edges, viewpoint, points[row])) found.push(row);
  }
  return found;
}

/** For barriers along whole-numbered grid lines: the basin of each unit cell, by flood fill. */
export function floodCells(edges, size) {
  const basins = range(size + 2).map(() => range(size + 2).map(() => -1));
  const fill = (i, j, label) => {
    for (const stack = [[i, j]]; stack.length > 0;) {
      const [a, b] = stack.pop();
      basins[a][b] = label;
      for (const [c, d] of [
        [a + 1, b],
        [a - 1, b],
        [a, b + 1],
        [a, b - 1],
      ]) {
        if (basins[c]?.[d] === -1 && sees(edges, [a - 0.5, b - 0.5], [c - 0.5, d - 0.5])) stack.push([c, d]);
      }
    }
  };
  basins.forEach((row, i) => row.forEach((_, j) => basins[i][j] < 0 && fill(i, j, i * (size + 2) + j)));
  return ([x, y]) => basins[Math.floor(x) + 1][Math.floor(y) + 1];
}

/** The length of the shortest path from `start` to each of `ends`: Dijkstra over points just round every vertex. */
export function pathLengths(shapes, start, ends) {
  const edges = edgesOf(shapes);
  const nudged = ([x, y]) =>
    range(3).map((k) => [x + 1e-6 * Math.cos(2.1 * k), y + 1e-6 * Math.sin(2.1 * k)]);
  const nodes = [
    start,
    ...ends,
    ...edges.flatMap(([vertex]) => nudged(vertex)).filter((p) => !blocked(shapes, p)),
  ];
  const lengths = nodes.map((_, i) => (i === 0 ? 0 : Infinity));
  for (const open = new Set(nodes.keys()); open.size > 0;) {
    const i = [...open].reduce((a, b) => (lengths[b] < lengths[a] ? b : a));
    open.delete(i);
    for (const j of open) {
      const length = lengths[i] + apart(nodes[i], nodes[j]);
      if (length < lengths[j] && sees(edges, nodes[i], nodes[j])) lengths[j] = length;
    }
  }
  return lengths.slice(1, 1 + ends.length);
}
