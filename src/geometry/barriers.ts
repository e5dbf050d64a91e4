// Barriers and a domain, prepared for searching. The result is plain data that threads can share.
import type { Run } from "../kernels/run.js";
import { encodeEdges, type Codes } from "./basins.js";
import { diagonal } from "./boxes.js";
import { dissolve } from "./dissolve.js";
import { indexEdges, LINE, type Edges } from "./edges.js";
import { closeAtPole, densify, holds, unwrap, withoutSeam } from "./graticule.js";
import { unpack, type Outline } from "./outline.js";
import type { Path } from "./shapes.js";
import { embedAll, type Surface } from "./surface.js";

export interface Barriers extends Edges {
  codes: Codes;
  /** The polygon that each chain bounds, or LINE. Polygon 0 is all that lies outside the domain. */
  polygonOf: Int32Array;
  /** The point from which others are located, and the polygons that hold it. */
  anchor: Float64Array;
  anchorPolygons: number[];
}

/** Deliberately irregular numbers: a line from the anchor should never run along an edge or through a junction. */
const ANCHOR = { lon: 23.713_482_9, lat: -88.123_719_3, x: -1.234_567_891, y: -0.718_281_828 };

/** Returns undefined when there are no barriers and no domain. */
export async function prepareBarriers(
  run: Run,
  surface: Surface,
  packed: Outline,
): Promise<Barriers | undefined> {
  if (packed.lengths.length === 0) return undefined;
  const outline = unpack(packed);
  const sphere = surface === "sphere";
  const flatten = (rings: Path[]): Path[] => (sphere ? closeAtPole(rings.map(unwrap)) : rings);
  const hasDomain = outline.domain.length > 0;
  const domain = hasDomain ? dissolve(outline.domain.map(flatten)) : [];
  const polygons = outline.polygons.map(flatten);
  const lines = sphere ? outline.lines.map(unwrap) : outline.lines;
  await run.yield();

  const groups = [sphere ? withoutSeam(domain) : domain, ...polygons];
  const chains = [...groups.flat(), ...lines];
  const polygonOf = Int32Array.from([
    ...groups.flatMap((rings, id) => rings.map(() => id)),
    ...lines.map(() => LINE),
  ]);
  const edges = await indexEdges(run, surface, sphere ? await densify(run, chains) : chains);
  if (edges.skip.length === 1) return undefined;

  const anchorPolygons = hasDomain && !(sphere && holds(domain, ANCHOR.lon, ANCHOR.lat)) ? [0] : [];
  if (sphere)
    polygons.forEach((rings, i) => holds(rings, ANCHOR.lon, ANCHOR.lat) && anchorPolygons.push(i + 1));
  const span = diagonal(edges.boxes);
  const anchor = sphere
    ? embedAll(surface, [ANCHOR.lon], [ANCHOR.lat])
    : embedAll(surface, [edges.boxes[0] + ANCHOR.x * span], [edges.boxes[1] + ANCHOR.y * span]);
  // Not a spread: V8 would give each result a new hidden class, and compile every search again.
  return Object.assign({}, edges, {
    codes: await encodeEdges(run, edges),
    polygonOf,
    anchor,
    anchorPolygons,
  });
}
