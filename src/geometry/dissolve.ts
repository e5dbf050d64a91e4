// A domain given in tiles is one region: the borders between its polygons do not block.
import polygonClipping, { type Pair } from "polygon-clipping";
import RBush, { type BBox } from "rbush";
import { InputError } from "../errors.js";
import { boundsOf } from "./clip.js";
import type { Path } from "./shapes.js";

/** The rings of the union of the polygons. Only those that may touch another are merged, since merging can fail. */
export function dissolve(polygons: Path[][]): Path[] {
  const boxes = polygons.map((rings) => {
    const [minX, minY, maxX, maxY] = boundsOf(rings);
    return { minX, minY, maxX, maxY };
  });
  const tree = new RBush<BBox>().load(boxes);
  const mayTouch = boxes.map((box) => tree.search(box).length > 1);
  const alone = polygons.filter((_, i) => !mayTouch[i]).flat();
  const tiles = polygons.filter((_, i) => mayTouch[i]).map((rings) => rings.map(toPairs));
  if (tiles.length === 0) return alone;
  try {
    const union = polygonClipping.union(tiles).flat();
    return [...alone, ...union.map((ring) => Float64Array.from(ring.flat()))];
  } catch (error) {
    throw new InputError(
      `The domain's ${tiles.length} polygons could not be merged into one region (${(error as Error).message}). ` +
        `Merge them first, or give the surrounding land as barriers.`,
      { option: "domain" },
    );
  }
}

function toPairs(ring: Path): Pair[] {
  return Array.from({ length: ring.length / 2 }, (_, i) => [ring[2 * i], ring[2 * i + 1]]);
}
