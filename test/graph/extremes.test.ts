// The search where its guesses fail, its tables fill and its arithmetic is in doubt.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { insideBarriers, neighbors } from "../../src/index.ts";
import { Run } from "../../src/kernels/run.ts";
import { blocked, columnsOf, edgesOf, firstOrder, pointsOf } from "../support/brute.ts";
import { box, line, range, scatter, seeded } from "../support/check.ts";

const same = (found, expected, label) => assert.ok(JSON.stringify(found) === JSON.stringify(expected), label);
const direct = ({ targets, kinds }) =>
  targets.map((set, j) => set.filter((_, k) => kinds.targets[j][k] === "first-order"));

async function matchesBruteForce(barriers, sites, targets, m, order = "y") {
  const found = await neighbors(columnsOf(sites), { barriers, at: columnsOf(targets), neighbors: m, order });
  const edges = edgesOf(barriers);
  same(
    direct(found),
    targets.map((viewpoint) => firstOrder(edges, sites, found.order, viewpoint, m)),
    `targets, m = ${m}`,
  );
  return found;
}

test("sets equal brute force where the density jumps a millionfold and sites repeat, for m from 1 to 179", async () => {
  const { uniform } = seeded(5);
  const whole = (size) => Math.floor(size * uniform());
  const cluster = (count, [x, y], size) => range(count).map(() => [x + whole(size), y + whole(size)]);
  const sites = [
    ...cluster(250, [0, 0], 5000),
    ...cluster(200, [900, 900], 9),
    ...cluster(220, [3000, 70], 1),
  ];
  const targets = [...cluster(40, [0, 0], 5000), ...cluster(20, [895, 895], 20), [3000, 70]];
  for (const [m, order] of [
    [1, "maxmin"],
    [7, "input"],
    [179, "y"],
  ]) {
    const found = await matchesBruteForce([], sites, targets, m, order);
    const rank = new Map(found.order.map((row, i) => [row, i]));
    same(
      found.reference,
      sites.map((viewpoint, row) => firstOrder([], sites, found.order.slice(0, rank.get(row)), viewpoint, m)),
      order,
    );
    await matchesBruteForce(
      [line([904.5, 0], [904.5, 903.5]), line([2000.5, 0], [2000.5, 4000])],
      sites,
      targets,
      m,
      order,
    );
  }
});

test("sets equal brute force inside a fence of more pickets than there is room for shadows", async () => {
  const PICKETS = 9000;
  const at = (radius, turn) => [Math.cos, Math.sin].map((f) => radius * f((2 * Math.PI * turn) / PICKETS));
  const fence = range(PICKETS).map((k) => line(at(1, k), at(1, k + 0.97)));
  const { uniform } = seeded(2);
  const sites = range(400).map((i) => at(1.5 + i / 10, PICKETS * uniform()));
  const found = await matchesBruteForce(fence, sites, [[0, 0]], 10);
  assert.ok(found.targets[0].length > 3);
});

/** Whether the end of a wall, a few last bits from a line of sight, blocks it: by whole-number arithmetic. */
async function grazesExactly() {
  const ULP = 2 ** -53;
  const [site, end] = [
    [24, 24],
    [12, 12],
  ];
  const viewpoints = range(144).map((k) => [0.5 + (k % 12) * ULP, 0.5 + Math.floor(k / 12) * ULP]);
  const exact = (value) => BigInt(value / ULP);
  const clears = (viewpoint) => {
    const [[ex, ey], [sx, sy], [wx, wy]] = [viewpoint, site, end].map((point) => point.map(exact));
    return (sx - ex) * (wy - ey) - (sy - ey) * (wx - ex) < 0n;
  };
  const found = await neighbors(columnsOf([site]), {
    barriers: line(end, [20, 0]),
    at: columnsOf(viewpoints),
  });
  assert.equal(
    direct(found).map((set) => set.length > 0),
    viewpoints.map(clears),
  );
  assert.is(viewpoints.filter(clears).length, 66);
}

test("a graze is decided exactly, where rounded arithmetic cannot tell", grazesExactly);

test("a line of sight passes between two shadows that meet only by rounding", async () => {
  // Walls come from each side to within a last bit of the diagonal, and the sites on it lie far beyond many hidden ones.
  const BIT = 2 ** -52;
  for (const [sx, sy] of [
    [1, 1],
    [-1, 1],
    [-1, -1],
    [1, -1],
  ]) {
    const turned = (points) => points.map(([x, y]) => [sx * x, sy * y]);
    const walls = [
      [
        [1, 1 + BIT],
        [-3, 3],
      ],
      [
        [1.5 + BIT, 1.5],
        [3, -3],
      ],
    ].map((wall) => line(...turned(wall)));
    const sites = turned([[50, 50], [90, 90], ...range(80).map((k) => [5 + k / 8, 3])]);
    const found = await neighbors(columnsOf(sites), {
      barriers: walls,
      at: { x: [0], y: [0] },
      neighbors: 2,
    });
    assert.equal(direct(found), [[0, 1]]);
  }
});

test("the search works past the first 2 GiB of memory", () =>
  Run.of({}, async (run) => {
    for (let k = 0; k < 2; k++) run.allocate(Uint8Array, 2 ** 30);
    await grazesExactly();
    const [shapes, points] = [[box(0.2, 0.2, 0.6, 0.5)], pointsOf(scatter(300, 3))];
    const inside = points.map((point) => blocked(shapes, point));
    assert.equal(await insideBarriers(columnsOf(points), { barriers: shapes }), inside);
    const free = points.filter((_, i) => !inside[i]);
    await matchesBruteForce(shapes, free.slice(50), free.slice(0, 50), 8);
  }));

test("searches that overlap in time, on other surfaces and barriers, do not disturb each other", async () => {
  const { x, y } = scatter(20000, 4);
  const pickets = (count) =>
    range(count).map((k) => line([k / count, 0.2], [(k + 0.8) / count, 0.6], [k / count, 0.6]));
  const calls = [
    () => neighbors({ x, y }, { barriers: pickets(40), threads: 1 }),
    () => neighbors({ lon: x, lat: y }, { barriers: pickets(7), threads: 1 }),
  ];
  same(
    await Promise.all(calls.map((call) => call())),
    [await calls[0](), await calls[1]()],
    "the sets differ",
  );
});

test.run();
