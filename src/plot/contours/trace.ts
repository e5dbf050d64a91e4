// Contours that stop at barriers. A general contouring library would interpolate across a wall or a narrow spit, and
// draw a bundle of lines along it. Here a contour crosses only the sides of faces that no barrier cuts.
import type { Path } from "../../geometry/shapes.js";
import type { Layout } from "../field/layout.js";
import type { Point, Projection } from "../frame/projection.js";
import { eachFace } from "./mesh.js";
import type { Shore } from "./shore.js";

export interface Contour {
  level: number;
  /** In map units. */
  paths: Path[];
}

/** Where a contour crosses the side between two sites. */
interface Crossing {
  point: Point;
  sideLength: number;
  /** The next crossings, at most one in the face on either side. */
  links: Crossing[];
  isTraced?: boolean;
}

/** A contour's loose end is continued to a barrier that lies within this many side lengths straight ahead. */
const MAX_EXTENSION = 1.5;

export function traceContours(
  projection: Projection,
  layout: Layout,
  values: Float64Array,
  levels: readonly number[],
  shore: Shore,
): Contour[] {
  const pointOf = (row: number): Point => [layout.points[2 * row], layout.points[2 * row + 1]];
  /** For each level, the crossing on each side; null where a barrier cuts the side. */
  const crossings = levels.map(() => new Map<number, Crossing | null>());

  function crossingOn(a: number, b: number, k: number): Crossing | null {
    const key = Math.min(a, b) * values.length + Math.max(a, b);
    let crossing = crossings[k].get(key);
    if (crossing !== undefined) return crossing;
    const [from, to] = [pointOf(a), pointOf(b)];
    const share = (levels[k] - values[a]) / (values[b] - values[a]);
    const sideLength = Math.hypot(to[0] - from[0], to[1] - from[1]);
    const isCut = shore.firstContact(from, to) <= 1;
    crossing = isCut ? null : { point: along(from, to, share), sideLength, links: [] };
    crossings[k].set(key, crossing);
    return crossing;
  }

  eachFace(projection, layout, values, (corners, count) => {
    let [min, max, sum] = [Infinity, -Infinity, 0];
    for (let c = 0; c < count; c++) {
      const value = values[corners[c]];
      [min, max, sum] = [Math.min(min, value), Math.max(max, value), sum + value];
    }
    for (let k = 0; k < levels.length; k++) {
      const level = levels[k];
      if (!(min < level && level <= max)) continue;
      const found: (Crossing | null)[] = [];
      for (let c = 0; c < count; c++) {
        const [a, b] = [corners[c], corners[(c + 1) % count]];
        if (values[a] < level !== values[b] < level) found.push(crossingOn(a, b, k));
      }
      // At a saddle, the two corners that agree with the face's mean stay connected.
      if (found.length === 4 && sum / 4 < level !== values[corners[0]] < level)
        found.push(...found.splice(0, 1));
      for (let c = 0; c < found.length; c += 2) {
        const [first, second] = [found[c], found[c + 1]];
        if (!first || !second || shore.firstContact(first.point, second.point) <= 1) continue;
        first.links.push(second);
        second.links.push(first);
      }
    }
  });
  return levels.map((level, k) => ({ level, paths: joinCrossings([...crossings[k].values()], shore) }));
}

const along = (from: Point, to: Point, share: number): Point => [
  from[0] + share * (to[0] - from[0]),
  from[1] + share * (to[1] - from[1]),
];

/** Open lines are followed from their ends first, so that only loops remain. */
function joinCrossings(crossings: (Crossing | null)[], shore: Shore): Path[] {
  const paths: Path[] = [];
  for (const linkCount of [1, 2]) {
    for (const start of crossings) {
      if (!start || start.isTraced || start.links.length !== linkCount) continue;
      const line: Crossing[] = [];
      for (let next: Crossing | undefined = start; next; next = next.links.find((one) => !one.isTraced)) {
        next.isTraced = true;
        line.push(next);
      }
      const points = line.map(({ point }) => point);
      const whole =
        linkCount === 2
          ? [points, [start.point]]
          : [extension([...line].reverse(), shore), points, extension(line, shore)];
      paths.push(Float64Array.from(whole.flat(2)));
    }
  }
  return paths;
}

/** The point of the shore straight ahead of a line's last crossing, if it is near. */
function extension(line: Crossing[], shore: Shore): Point[] {
  const { point: end, sideLength } = line[line.length - 1];
  const distanceTo = ({ point }: Crossing): number => Math.hypot(point[0] - end[0], point[1] - end[1]);
  const previous = line.findLast((one) => distanceTo(one) > sideLength / 4);
  if (!previous) return [];
  const ahead = along(end, previous.point, (-MAX_EXTENSION * sideLength) / distanceTo(previous));
  const share = shore.firstContact(end, ahead);
  return share <= 1 ? [along(end, ahead, share)] : [];
}
