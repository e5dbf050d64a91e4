import { test } from "uvu";
import * as assert from "uvu/assert";
import { prepareBarriers } from "../../src/geometry/barriers.ts";
import { BLOCKED } from "../../src/geometry/locate.ts";
import { outlineOf } from "../../src/geometry/outline.ts";
import { embedAll } from "../../src/geometry/surface.ts";
import { maxminWithSpacings } from "../../src/graph/order.ts";
import { PathFinder } from "../../src/graph/paths/finder.ts";
import { sortAndLocate, subset } from "../../src/graph/placement.ts";
import { TARGET_RANK } from "../../src/graph/search.ts";
import { buildTree } from "../../src/graph/tree.ts";
import { Run } from "../../src/kernels/run.ts";
import { box, line, near, polygon, range, seeded } from "../support/check.ts";
import { brutePaths, chord, triples } from "../support/paths.ts";

const SEEDS = Number(process.env.BORA_GP_SEEDS ?? 5);

async function located(run, surface, barriers, places) {
  const [x, y] = [0, 1].map((axis) => places.map((place) => place[axis]));
  const all = await sortAndLocate(run, barriers, embedAll(surface, x, y));
  const wet = range(places.length).filter((i) => all.basins[i] !== BLOCKED);
  return subset(run, all, Int32Array.from(wet));
}

async function setUp(run, { surface = "plane", layers, sites: places, queries: others }) {
  const barriers = await prepareBarriers(run, surface, outlineOf(surface, layers));
  const sites = await located(run, surface, barriers, places);
  const byRow = range(sites.rows.length).sort((a, b) => sites.rows[a] - sites.rows[b]);
  const rank = new Int32Array(byRow.length);
  byRow.forEach((site, k) => (rank[site] = k));
  const finder = await PathFinder.of(run, barriers, sites, rank);
  return { barriers, sites, rank, finder, queries: await located(run, surface, barriers, others) };
}

const amongAll = ({ viewpoints, basins }) => ({
  viewpoints,
  basins,
  rankLimits: basins.map(() => TARGET_RANK),
});

/** Compares all three methods with brute force. Returns how many members were hidden. */
function compare(scene, { uniform }, size, setSizes = [1, 7]) {
  return Run.of({ threads: 1 }, async (run) => {
    const { barriers, sites, rank, finder, queries } = await setUp(run, scene);
    const [n, count] = [rank.length, queries.basins.length];
    const [ends, starts] = [triples(sites.viewpoints), triples(queries.viewpoints)];
    const tolerance = 1e-6 * size;
    const pathsFrom = brutePaths(barriers, ends, 1e-8 * size);
    const truth = starts.map(pathsFrom);
    const check = (detour, start, site, { length, isSeen }, limit, label) => {
      const expected = length - chord(start, ends[site]);
      if (isSeen && scene.surface !== "sphere") assert.is(detour, 0, label);
      else if (expected > limit + tolerance || length === Infinity) assert.is(detour, Infinity, label);
      else if (expected < limit - tolerance) near(detour, expected, tolerance, label);
    };

    let hidden = 0;
    for (const m of setSizes) {
      const rankLimits = queries.basins.map(() => (uniform() < 0.6 ? TARGET_RANK : uniform() * n));
      const maxLengths = Float64Array.from(starts, () => (uniform() < 0.6 ? Infinity : uniform() * size));
      const { members, detours } = await finder.nearest(run, { ...queries, rankLimits, maxLengths }, m);
      truth.forEach((paths, i) => {
        const expected = paths
          .filter(({ length }, site) => rank[site] < rankLimits[i] && length < maxLengths[i])
          .map(({ length }) => length)
          .sort((a, b) => a - b)
          .slice(0, m);
        const set = members.subarray(i * m, (i + 1) * m).filter((site) => site >= 0);
        assert.is(new Set(set).size, expected.length, `the size of set ${i}`);
        set.forEach((site, k) => {
          assert.ok(rank[site] < rankLimits[i]);
          near(paths[site].length, expected[k], tolerance, `member ${k} of set ${i}`);
          check(detours?.[i * m + k] ?? 0, starts[i], site, paths[site], Infinity, `detour ${k} of set ${i}`);
          hidden += Number(!paths[site].isSeen);
        });
      });
    }

    const limitsFor = (length) =>
      Float64Array.from({ length }, () =>
        uniform() < 0.5 ? Infinity : Math.max(0, 1.3 * uniform() - 0.3) ** 2 * size,
      );
    const listed = Int32Array.from({ length: 4 * count }, () => Math.floor(uniform() * (n + 1)) - 1);
    const limits = limitsFor(listed.length);
    (await finder.detours(run, queries, listed, 4, limits)).forEach((detour, k) => {
      if (listed[k] < 0) assert.is(detour, 0);
      else check(detour, starts[k >> 2], listed[k], truth[k >> 2][listed[k]], limits[k], `listed site ${k}`);
    });

    const fromSites = ends.slice(0, 5).map(pathsFrom);
    for (let round = 0; round < 3; round++) {
      const pairs = range(100).map(() => [fromSites.length, n].map((most) => Math.floor(uniform() * most)));
      const most = limitsFor(pairs.length);
      const given = Int32Array.from(pairs.flatMap(([a, b], k) => (k % 2 ? [a, b] : [b, a])));
      const detours = await finder.siteDetours(run, given, most);
      pairs.forEach(([a, b], k) => check(detours[k], ends[a], b, fromSites[a][b], most[k], `pair ${k}`));
    }
    return hidden;
  });
}

/** Islands and lines that overlap and cross, in a square of side 10. */
function tangle({ uniform }, count = 9) {
  return range(count).map((k) => {
    const [x, y] = [10 * uniform(), 10 * uniform()];
    const ring = range(3 + (k % 5)).map((i, _, all) => {
      const [radius, angle] = [0.3 + 2 * uniform(), (2 * Math.PI * i) / all.length];
      return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
    });
    return k % 3 ? polygon(ring) : line(...ring);
  });
}

/** Boxes and lines on whole numbers, so that they touch, overlap and line up. */
function maze({ uniform }, count = 14) {
  const whole = (most) => Math.floor(uniform() * most);
  return range(count).map((k) => {
    const [x, y, length] = [whole(10), whole(10), 1 + whole(4)];
    if (k % 3 === 0) return box(x, y, x + 1 + whole(2), y + 1 + whole(2));
    const [dx, dy] = [
      [1, 0],
      [0, 1],
      [1, 1],
      [1, -1],
    ][whole(4)];
    return line([x, y], [x + dx, y + dy], [x + dx * (1 + length), y + dy * (1 + length)]);
  });
}

const anywhere = ({ uniform }, count) => range(count).map(() => [12 * uniform() - 1, 12 * uniform() - 1]);
const onHalves = (random, count) => anywhere(random, count).map((p) => p.map((v) => Math.round(2 * v) / 2));
const moved = (value, move) =>
  typeof value[0] === "number" ? move(value) : value.map((part) => moved(part, move));
const movedShapes = (shapes, move) =>
  shapes.map(({ type, coordinates }) => ({ type, coordinates: moved(coordinates, move) }));

test("paths on the plane are those of the whole visibility graph, among overlapping islands and lines", async () => {
  let hidden = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(seed);
    const domain =
      seed % 2
        ? polygon([
            [-1, -1],
            [5, 1],
            [11, -1],
            [11, 11],
            [5, 7],
            [-1, 11],
          ])
        : undefined;
    const layers = { barriers: tangle(random), domain };
    const sites = anywhere(random, seed % 5 === 4 ? 600 : 30);
    hidden += await compare({ layers, sites, queries: anywhere(random, 60) }, random, 10);
  }
  assert.ok(hidden > 200, `${hidden} hidden members`);
});

test("paths are right where barriers touch, overlap and line up with the sites", async () => {
  let hidden = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(100 + seed);
    const scene = {
      layers: { barriers: maze(random) },
      sites: onHalves(random, 40),
      queries: onHalves(random, 60),
    };
    hidden += await compare(scene, random, 10);
  }
  assert.ok(hidden > 200, `${hidden} hidden members`);
});

test("paths on the sphere are those of the whole visibility graph, also across the antimeridian", async () => {
  let hidden = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(200 + seed);
    const move = ([x, y]) => [179.5 + x / 10, [0, 60, -75][seed % 3] + y / 10];
    const layers = { barriers: movedShapes(seed % 2 ? maze(random) : tangle(random), move) };
    const [sites, queries] = [30, 60].map((count) => anywhere(random, count).map(move));
    hidden += await compare({ surface: "sphere", layers, sites, queries }, random, 100);
  }
  assert.ok(hidden > 200, `${hidden} hidden members`);
});

test("paths are right at any scale, far from the origin, and for the largest sets", async () => {
  for (const [scale, shift] of [
    [1e-30, 0],
    [1e60, 0],
    [1, 1e5],
  ]) {
    const random = seeded(300);
    const move = (point) => point.map((value) => scale * value + shift);
    const [sites, queries] = [20, 20].map((count) => anywhere(random, count).map(move));
    const scene = { layers: { barriers: movedShapes(tangle(random, 6), move) }, sites, queries };
    assert.ok((await compare(scene, random, 10 * scale)) > 10);
  }
  const random = seeded(301);
  const scene = {
    layers: { barriers: tangle(random) },
    sites: anywhere(random, 400),
    queries: anywhere(random, 20),
  };
  assert.ok((await compare(scene, random, 10, [179])) > 200);
});

test("paths go round the globe, over the poles and past the antipode", async () => {
  const random = seeded(7);
  const { uniform } = random;
  const globe = (count) =>
    range(count).map(() => [360 * uniform() - 180, (Math.asin(2 * uniform() - 1) * 180) / Math.PI]);
  const barriers = [line([10, -15], [12, 15]), line([-170, 5], [175, -5]), line([100, 70], [100, 88])];
  const scene = { surface: "sphere", layers: { barriers }, sites: globe(8), queries: globe(150) };
  assert.ok((await compare(scene, random, 10_000)) > 20);
});

/** Scenes with a dense grid of queries, so that many of them pass the same corners. */
const crowds = (seed, shapes) =>
  [
    ["plane", maze],
    ["plane", tangle],
    ["sphere", maze],
  ].map(([surface, shapesOf]) => {
    const random = seeded(seed);
    const move = surface === "plane" ? (point) => point : ([x, y]) => [x / 3, y / 3 + 50];
    const scene = {
      surface,
      layers: { barriers: movedShapes(shapesOf(random, shapes), move) },
      sites: onHalves(random, 40).map(move),
      queries: range(97 * 97).map((k) => move([(k % 97) / 8 - 1, Math.floor(k / 97) / 8 - 1])),
    };
    return { scene, random };
  });

test("an answer has the same bits alone, in a crowd that shares memos, and on any number of threads", async () => {
  for (const { scene } of crowds(5, 20)) {
    const m = 6;
    const { finder, queries } = await Run.of({}, (run) => setUp(run, scene));
    const all = amongAll(queries);
    const together = await Run.of({ threads: 1 }, (run) => finder.nearest(run, all, m));
    assert.equal(await Run.of({ threads: 3 }, (run) => finder.nearest(run, all, m)), together);
    await Run.of({ threads: 1 }, async (run) => {
      // Memos need a run of equal rank limits, and all of these admit every site.
      const rankLimits = all.rankLimits.map((limit, i) => limit - i);
      assert.equal(await finder.nearest(run, { ...all, rankLimits }, m), together);
      const unlimited = new Float64Array(together.members.length).fill(Infinity);
      assert.equal(await finder.detours(run, all, together.members, m, unlimited), together.detours);
    });
  }
});

test("detours to given sites have the same bits alone and in a crowd that shares memos", async () => {
  for (const { scene, random } of crowds(6, 16)) {
    await Run.of({ threads: 1 }, async (run) => {
      const { finder, queries, rank } = await setUp(run, scene);
      const [m, unit] = [8, scene.surface === "plane" ? 1 : 30];
      const members = new Int32Array(m * queries.basins.length).map(
        (_, at) => ((at % m) + (at >> 11)) % rank.length,
      );
      const limits = Float64Array.from(
        members,
        () => unit * [0, 0.3, 1, 3, Infinity][Math.floor(5 * random.uniform())],
      );
      const together = await finder.detours(run, queries, members, m, limits);
      assert.ok(together.filter((detour) => detour > 0 && detour < Infinity).length > 1000);
      for (let i = 0; i < queries.basins.length; i += 13) {
        const one = {
          viewpoints: queries.viewpoints.slice(3 * i, 3 * i + 3),
          basins: queries.basins.slice(i, i + 1),
        };
        const own = (values) => values.slice(i * m, (i + 1) * m);
        assert.equal(
          await finder.detours(run, one, own(members), m, own(limits)),
          own(together),
          `query ${i}`,
        );
      }
    });
  }
});

test("ties go to the earlier row, hidden sites are left out, and open water has no detours", async () => {
  await Run.of({}, async (run) => {
    const places = [
      [-2, 2],
      [2, 2],
      [2, -2],
      [-2, -2],
      [0, 9],
    ];
    const wall = { barriers: [line([-3, 1], [3, 1]), line([-3, -1], [3, -1])] };
    for (const layers of [wall, {}]) {
      const { sites, rank, finder, queries } = await setUp(run, { layers, sites: places, queries: [[0, 0]] });
      const rowsOf = ({ members }) => Array.from(members, (site) => sites.rows[site] ?? -1);
      const found = await finder.nearest(run, amongAll(queries), 3);
      assert.equal(rowsOf(found), [0, 1, 2]);
      if (layers === wall) near(found.detours[0], Math.sqrt(10) + Math.SQRT2 - Math.sqrt(8), 1e-11);
      else assert.is(found.detours, undefined);
      const fold = finder.withRanks(rank.map((value) => (value === 1 ? TARGET_RANK : value)));
      assert.equal(rowsOf(await fold.nearest(run, amongAll(queries), 5)), [0, 2, 3, 4, -1]);
    }
  });
});

test("a search that outgrows its workspace is repeated with a larger one", async () => {
  // From the centre of a ring of dashes, all 40,000 ends are in sight. The site is behind the middle of the first.
  const step = (2 * Math.PI) / 20_000;
  const at = (angle, radius = 1) => [radius * Math.cos(angle), radius * Math.sin(angle)];
  const layers = { barriers: range(20_000).map((k) => line(at((k - 0.4) * step), at((k + 0.4) * step))) };
  await Run.of({}, async (run) => {
    const { finder, queries } = await setUp(run, { layers, sites: [at(0, 1.001)], queries: [[0, 0]] });
    const { detours } = await finder.nearest(run, amongAll(queries), 1);
    const [x, y] = at(0.4 * step);
    near(detours[0], 1 + Math.hypot(1.001 - x, y) - 1.001, 1e-12);
  });
});

test("a search can be cancelled, and leaves the finder usable", async () => {
  const random = seeded(3);
  const scene = {
    layers: { barriers: tangle(random, 20) },
    sites: anywhere(random, 50),
    queries: anywhere(random, 9000),
  };
  const { finder, queries } = await Run.of({}, (run) => setUp(run, scene));
  const controller = new AbortController();
  const cancelled = Run.of({ signal: controller.signal }, (run) => {
    const work = finder.nearest(run, amongAll(queries), 20);
    controller.abort();
    return work;
  });
  assert.is(await cancelled.catch((error) => error.name), "AbortError");
  const fresh = await Run.of({}, (run) => setUp(run, scene));
  const [again, expected] = await Promise.all(
    [finder, fresh.finder].map((one) => Run.of({}, (run) => one.nearest(run, amongAll(queries), 20))),
  );
  assert.equal(again, expected);
});

test("maxmin takes the farthest site each time, the earlier row on a tie, and gives its distance", async () => {
  await Run.of({}, async (run) => {
    const sites = await located(run, "plane", undefined, onHalves(seeded(2), 300));
    const { order, spacings } = await maxminWithSpacings(run, buildTree(sites.viewpoints, sites.rows));
    const points = triples(sites.viewpoints);
    const gaps = points.map(() => Infinity);
    assert.is(spacings[0], Infinity);
    order.forEach((site, rank) => {
      if (rank > 0) {
        const farthest = Math.max(...gaps);
        const tied = range(points.length).filter((other) => gaps[other] > farthest - 1e-12);
        assert.is(sites.rows[site], Math.min(...tied.map((other) => sites.rows[other])));
        near(spacings[rank], farthest, 1e-7);
      }
      points.forEach((point, other) => (gaps[other] = Math.min(gaps[other], chord(point, points[site]))));
      gaps[site] = -1;
    });
  });
});

test.run();
