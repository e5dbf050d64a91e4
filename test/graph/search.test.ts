import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { insideBarriers, neighbors } from "../../src/index.ts";
import {
  apart,
  blocked,
  columnsOf,
  edgesOf,
  firstOrder,
  floodCells,
  pointsOf,
  sees,
} from "../support/brute.ts";
import { box, line, polygon, range, refusal, scatter, seeded } from "../support/check.ts";

const direct = (sets, kinds) => sets.map((set, i) => set.filter((_, k) => kinds[i][k] === "first-order"));

async function matchesBruteForce(shapes, all, options) {
  assert.equal(
    await insideBarriers(columnsOf(all), { barriers: shapes }),
    all.map((p) => blocked(shapes, p)),
  );
  const free = all.filter((p) => !blocked(shapes, p));
  const [sites, targets] = [free.filter((_, i) => i % 3 > 0), free.filter((_, i) => i % 3 === 0)];
  if (sites.length === 0) return;
  const edges = edgesOf(shapes);
  const m = options.neighbors;
  const found = await neighbors(columnsOf(sites), { barriers: shapes, at: columnsOf(targets), ...options });
  const expected = sites.map((viewpoint, row) =>
    firstOrder(edges, sites, found.order.slice(0, found.order.indexOf(row)), viewpoint, m),
  );
  assert.equal(direct(found.reference, found.kinds.reference), expected);
  assert.equal(
    direct(found.targets, found.kinds.targets),
    targets.map((viewpoint) => firstOrder(edges, sites, found.order, viewpoint, m)),
  );
  found.reference.forEach((set, row) => {
    assert.is(new Set(set).size, set.length);
    assert.ok(set.every((other) => found.order.indexOf(other) < found.order.indexOf(row)));
  });
}

const ordering = fc.constantFrom("input", "x", "y", "sum", "product", "maxmin");

test("first-order sets equal brute force on a small lattice, where everything touches, overlaps and ties", async () => {
  const point = fc.tuple(fc.integer({ min: 0, max: 16 }), fc.integer({ min: 0, max: 16 }));
  const path = (minLength) => fc.uniqueArray(point, { minLength, maxLength: 5, selector: String });
  const shape = fc.oneof(
    path(2).map((points) => line(...points)),
    path(3).map((ring) => polygon(ring)),
  );
  const points = fc.array(point, { minLength: 60, maxLength: 120 });
  const options = fc.record({
    neighbors: fc.integer({ min: 1, max: 12 }),
    order: ordering,
    reverse: fc.boolean(),
  });
  const property = fc.asyncProperty(
    fc.array(shape, { minLength: 1, maxLength: 5 }),
    points,
    options,
    matchesBruteForce,
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test("first-order sets equal brute force among many ragged islands", async () => {
  for (let seed = 0; seed < 6; seed++) {
    const { uniform } = seeded(seed);
    const islands = range(25).map(() => {
      const [x, y, size] = [uniform(), uniform(), 0.03 + 0.15 * uniform()];
      const radii = range(24).map(() => size * (0.15 + uniform()));
      return polygon(
        radii.map((r, k) => [x + r * Math.cos((k * Math.PI) / 12), y + r * Math.sin((k * Math.PI) / 12)]),
      );
    });
    await matchesBruteForce(islands, pointsOf(scatter(600, seed + 100)), {
      neighbors: 10,
      order: seed % 2 ? "x" : "maxmin",
    });
  }
});

test("first-order sets equal brute force for a grid of targets far finer than the sites, with many ties", async () => {
  const shapes = [
    polygon([
      [10, 10],
      [30, 14],
      [18, 20],
      [31, 33],
      [9, 28],
    ]),
    line([40, 0], [38, 45]),
    box(45, 45, 52, 50),
  ];
  const { uniform } = seeded(4);
  const free = (points) => points.filter((p) => !blocked(shapes, p));
  const targets = free(range(3600).map((i) => [i % 60, Math.floor(i / 60)]));
  for (const count of [9, 120]) {
    const sites = free(
      range(count).map(() => [4 * Math.floor(15 * uniform()), 4 * Math.floor(15 * uniform())]),
    );
    const found = await neighbors(columnsOf(sites), {
      barriers: shapes,
      at: columnsOf(targets),
      neighbors: 6,
    });
    const expected = targets.map((viewpoint) =>
      firstOrder(edgesOf(shapes), sites, found.order, viewpoint, 6),
    );
    assert.is(JSON.stringify(direct(found.targets, found.kinds.targets)), JSON.stringify(expected));
  }
});

test("in random mazes, a site has neighbours exactly when a path leads to an earlier site, and only along paths", async () => {
  const SIZE = 9;
  for (let seed = 0; seed < 40; seed++) {
    const { uniform } = seeded(seed);
    const whole = (count) => Math.floor(uniform() * count);
    const walls = range(34 + seed).map(() => {
      const [x, y, length] = [whole(SIZE), whole(SIZE), 1 + whole(3)];
      const [right, top] = [Math.min(SIZE, x + length), Math.min(SIZE, y + length)];
      if (uniform() < 0.08) return box(x, y, x + 1, top);
      return uniform() < 0.5 ? line([x, y], [right, y]) : line([x, y], [x, top]);
    });
    const free = (count) =>
      range(count)
        .map(() => [SIZE * uniform(), SIZE * uniform()])
        .filter((p) => !blocked(walls, p));
    const [sites, targets] = [free(25), free(60)];
    const basin = floodCells(edgesOf(walls), SIZE);
    const found = await neighbors(columnsOf(sites), {
      barriers: walls,
      at: columnsOf(targets),
      neighbors: 5,
    });
    const check = (viewpoint, set, candidates) => {
      assert.ok(
        set.every((row) => basin(sites[row]) === basin(viewpoint)),
        `a link leaves its basin, seed ${seed}`,
      );
      assert.is(
        set.length > 0,
        candidates.some((row) => basin(sites[row]) === basin(viewpoint)),
        `seed ${seed}, at ${viewpoint}`,
      );
    };
    found.order.forEach((row, rank) => check(sites[row], found.reference[row], found.order.slice(0, rank)));
    targets.forEach((viewpoint, j) => check(viewpoint, found.targets[j], found.order));
  }
});

test("a target round several bends takes the sites at the end of the shortest path, not the nearest ones", async () => {
  // A corridor winds from the target at (1, 1) to an opening at the top right. Sites 0 and 1 are just through its wall.
  const barriers = [
    line([8, 8], [0, 8], [0, 0], [8, 0], [8, 6]),
    line([0, 2], [7, 2]),
    line([8, 4], [1, 4]),
    line([0, 6], [7, 6]),
  ];
  const sites = { x: [-0.5, -0.5, 9, 9.5], y: [1, 1.5, 7, 7] };
  const { targets, kinds } = await neighbors(sites, { barriers, at: { x: [1], y: [1] }, neighbors: 2 });
  assert.equal(
    [targets[0], kinds.targets[0]],
    [
      [2, 3],
      ["detour", "detour"],
    ],
  );
});

test("a site that sees nothing escapes round the end of a wall of no width", async () => {
  const sites = { x: [-1, -1, -2, 1], y: [0, 0.5, 0, 0] };
  const { reference, kinds } = await neighbors(sites, {
    barriers: line([0, -1], [0, 1]),
    order: "input",
    neighbors: 3,
  });
  assert.equal([...reference[3]].sort(), [0, 1, 2]);
  assert.is(kinds.reference[3][0], "detour");
});

test("second-order neighbours come straightest first", async () => {
  // Site 4 sees only site 3, through a gap. Behind it, site 0 lies nearly in line, and sites 1 and 2 further aside.
  const barriers = [line([0, -9], [0, -0.05]), line([0, 0.05], [0, 9])];
  const sites = { x: [-4, -1.2, -2, -1, 1], y: [0.5, 1, -1, 0, 0] };
  const { reference, kinds } = await neighbors(sites, { barriers, order: "input", neighbors: 3 });
  assert.equal(
    [reference[4], kinds.reference[4]],
    [
      [3, 0, 2],
      ["first-order", "second-order", "second-order"],
    ],
  );
  assert.not.ok(sees(edgesOf(barriers), [1, 0], [-4, 0.5]));
});

test("a target's second-order neighbours include sites that come later than its first-order ones", async () => {
  const barriers = [line([0, -9], [0, -0.05]), line([0, 0.05], [0, 9])];
  const found = await neighbors(
    { x: [-1, -4, -2], y: [0, 0.5, -1] },
    { barriers, order: "input", at: { x: [1], y: [0] } },
  );
  assert.equal(found.targets, [[0, 1, 2]]);
});

test("each ordering sorts as its name says, and ties go to the earlier row", async () => {
  const sites = { x: [2, 1, 2, -3], y: [1, 5, 0, -2] };
  const expected = {
    input: [0, 1, 2, 3],
    x: [3, 1, 0, 2],
    y: [3, 2, 0, 1],
    sum: [3, 2, 0, 1],
    product: [2, 0, 1, 3],
  };
  for (const [order, rows] of Object.entries(expected)) {
    assert.equal((await neighbors(sites, { order })).order, rows);
    assert.equal((await neighbors(sites, { order, reverse: true })).order, rows.toReversed());
  }
});

test("maxmin always takes the site farthest from those before it", async () => {
  const points = pointsOf(scatter(400, 5));
  const { order } = await neighbors(columnsOf(points), { order: "maxmin" });
  const gaps = points.map(() => Infinity);
  order.forEach((row, rank) => {
    if (rank > 0) assert.is(gaps[row], Math.max(...gaps));
    points.forEach((point, i) => (gaps[i] = Math.min(gaps[i], apart(point, points[row]))));
  });
});

test("a supplied graph is checked", async () => {
  const sites = { x: [0, 1, 2], y: [0, 0, 0] };
  const given = (order, reference) => () => neighbors(sites, { graph: { order, reference } });
  await refusal(given([0, 1, 2], [[], [2], [0]]), /do not come before them: row 1/);
  await refusal(given([0, 1, 1], [[], [0], [0]]), /each row once/);
  await refusal(given([0, 1], [[], [0], []]), /out of its order.*row 2/);
  await refusal(given([0, 1, 2], [[], [0], [0, 7]]), /distinct rows from 0 to 2.*row 2/);
  await refusal(given([0, 1, 2], [[], [0]]), /each of the 3 rows/);
});

test.run();
