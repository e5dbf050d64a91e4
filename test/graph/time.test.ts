import { test } from "uvu";
import * as assert from "uvu/assert";
import { outlineOf } from "../../src/geometry/outline.ts";
import { embedAll } from "../../src/geometry/surface.ts";
import { prepareObstacles } from "../../src/geometry/timeline.ts";
import { hierarchyOf, layerMaker } from "../../src/graph/multiscale/finders.ts";
import { prepareLayers } from "../../src/graph/multiscale/layers.ts";
import { sortAndLocate } from "../../src/graph/placement.ts";
import { Run } from "../../src/kernels/run.ts";
import { apart, blocked, pathLengths } from "../support/brute.ts";
import { allNear, box, corners, line, near, range, seeded } from "../support/check.ts";
import { dated } from "../support/time.ts";

/** Boxes and walls, most of which hold for some of the times 0 to 4; and sites in open water, some at stations. */
function scene(seed) {
  const { uniform } = seeded(seed);
  const time = () => Math.floor(5 * uniform());
  const features = range(5).map((k) => {
    const [x, y, start] = [uniform(), uniform(), time()];
    return {
      type: "Feature",
      geometry:
        k % 2
          ? box(x - 0.15, y - 0.1, x + 0.15, y + 0.1)
          : line([x, y], [2 * uniform() - 0.5, 2 * uniform() - 0.5], [x, y]),
      properties: k === 0 ? {} : { start, end: start + Math.floor(3 * uniform()) },
    };
  });
  // A fence all round, and a door right across it.
  const door = line([-1, uniform()], [2, uniform()]);
  features.push(dated(line(...corners(-0.1, -0.1, 1.1, 1.1), [-0.1, -0.1])), dated(door, 2, 3));
  const shapesAt = (t) =>
    features
      .filter(({ properties: { start = t, end = t } }) => start <= t && t <= end)
      .map(({ geometry }) => geometry);
  const stations = range(6).map(() => [uniform(), uniform()]);
  const sites = [
    ...stations.flatMap((at) => range(5).map((t) => ({ at, t }))),
    ...range(30).map(() => ({ at: [uniform(), uniform()], t: time() + (seed % 2) * uniform() })),
  ];
  return {
    features,
    shapesAt,
    sites: sites.filter(({ at, t }) => !blocked(shapesAt(t), at)),
    speed: 0.02 + 0.3 * uniform(),
  };
}

const located = async (run, obstacles, sites) => {
  const points = embedAll("plane", ...[0, 1].map((axis) => sites.map(({ at }) => at[axis])));
  return sortAndLocate(
    run,
    obstacles,
    points,
    Float64Array.from(sites, ({ t }) => t),
  );
};

test("the nearest sites among random moving barriers are those of brute force", async () => {
  const seen = { hidden: 0, closed: 0, judgedOnce: 0 };
  for (const seed of range(6)) {
    const { features, shapesAt, sites: given, speed } = scene(seed);
    const m = 8;
    await Run.of({ threads: 1 }, async (run) => {
      const outline = outlineOf("plane", { barriers: features }, "number");
      const obstacles = await prepareObstacles(run, "plane", outline);
      const placed = await located(run, obstacles, given);
      const sites = Array.from(placed.rows, (row) => given[row]);
      const rank = Int32Array.from(placed.rows);
      const layers = await prepareLayers(run, "plane", outline, obstacles);
      const { finder } = await (await layerMaker(run, layers, placed, rank, speed))(obstacles);
      const rankLimits = rank.map((own) => (own % 2 ? own : sites.length));
      const { members, detours } = await finder.nearest(run, { ...placed, rankLimits }, m);

      for (let i = 0; i < sites.length; i += 3) {
        const query = sites[i];
        const paths = new Map();
        const pathAt = (t, j) => {
          const shapes = shapesAt(t);
          if (blocked(shapes, query.at) || blocked(shapes, sites[j].at)) return [];
          const key = JSON.stringify(shapes);
          if (!paths.has(key))
            paths.set(
              key,
              pathLengths(
                shapes,
                query.at,
                sites.map(({ at }) => at),
              ),
            );
          return [paths.get(key)[j]];
        };
        const lag = (j) => Math.abs(sites[j].t - query.t);
        const earlier = range(sites.length)
          .filter((j) => rank[j] < rankLimits[i])
          .sort((a, b) => lag(a) - lag(b) || sites[a].t - sites[b].t);
        // A quarter of a set at most is from one place.
        const eligible = earlier.filter(
          (j) => earlier.filter((k) => sites[k].at === sites[j].at).indexOf(j) < m / 4,
        );
        const lengths = eligible.map((j) => {
          const judged = [...pathAt(query.t, j), ...pathAt(sites[j].t, j)];
          seen.judgedOnce += Number(judged.length === 1);
          return judged.length ? Math.hypot(Math.max(...judged), speed * lag(j)) : Infinity;
        });
        seen.closed += Number(lengths.includes(Infinity));
        const set = Array.from(members.subarray(i * m, (i + 1) * m)).filter((j) => j >= 0);
        const found = set.map((j, k) =>
          Math.hypot(apart(query.at, sites[j].at) + (detours?.[i * m + k] ?? 0), speed * lag(j)),
        );
        seen.hidden += set.filter((_, k) => detours?.[i * m + k] > 0).length;
        allNear(
          found,
          lengths
            .filter(Number.isFinite)
            .sort((a, b) => a - b)
            .slice(0, m),
          1e-4,
          `seed ${seed}, site ${i}`,
        );
        allNear(
          found,
          set.map((j) => lengths[eligible.indexOf(j)]),
          1e-4,
        );
      }
    });
  }
  assert.ok(
    Object.values(seen).every((count) => count > 5),
    JSON.stringify(seen),
  );
});

test("each site in the order is the farthest in space and time from those before it", async () => {
  const { sites: given, speed } = scene(3);
  await Run.of({ threads: 1 }, async (run) => {
    const placed = await located(run, undefined, given);
    const { order, spacings } = await hierarchyOf(run, placed, speed);
    const sites = Array.from(order, (site) => given[placed.rows[site]]);
    assert.is(new Set(order).size, given.length);
    for (let k = 1; k < sites.length; k++) {
      const gap = ({ at, t }) =>
        Math.min(...sites.slice(0, k).map((other) => Math.hypot(apart(at, other.at), speed * (t - other.t))));
      near(gap(sites[k]), Math.max(...sites.slice(k).map(gap)), 1e-7);
      near(spacings[k], gap(sites[k]), 1e-7);
    }
  });
});

test.run();
