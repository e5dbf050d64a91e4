// Barriers sorted by strength. Features with a `barrierStrength` of their own lengthen paths, and never cut them.
import { BLOCKED, locate } from "../../geometry/locate.js";
import { outlinesByStrength, type Outline } from "../../geometry/outline.js";
import type { Surface } from "../../geometry/surface.js";
import { permanentOf, prepareObstacles, type Obstacles } from "../../geometry/timeline.js";
import type { Run } from "../../kernels/run.js";

export interface BarrierLayers {
  /** Every feature. It decides which points are in a barrier. */
  all: Obstacles;
  /** The domain, and the features whose strength is the model's. */
  base: Obstacles;
  /** From the strongest to the weakest, each with all the features before it. A strength of 0 has no level. */
  levels: { strength: number; barriers: Obstacles }[];
}

/** `all` is the whole outline, prepared. */
export async function prepareLayers(
  run: Run,
  surface: Surface,
  outline: Outline,
  all: Obstacles,
): Promise<BarrierLayers> {
  const { base, levels } = outlinesByStrength(outline);
  if (levels.length === 0) return { all, base: all, levels: [] };
  const layers: BarrierLayers = { all, base: await prepareObstacles(run, surface, base), levels: [] };
  for (const [k, { strength, outline: part }] of levels.entries()) {
    if (strength === 0) continue;
    const barriers = k === levels.length - 1 ? all : await prepareObstacles(run, surface, part);
    layers.levels.push({ strength, barriers });
  }
  return layers;
}

/** The basins, among the `barriers` of one layer, of points whose `basins` among all the barriers are known. */
export async function basinsAmong(
  run: Run,
  layers: BarrierLayers,
  barriers: Obstacles,
  { viewpoints, basins }: { viewpoints: Float64Array; basins: Int32Array },
): Promise<Int32Array> {
  if (barriers === layers.all) return basins;
  return (await locate(run, permanentOf(barriers), viewpoints)).map((basin, i) =>
    basins[i] === BLOCKED ? BLOCKED : basin,
  );
}
