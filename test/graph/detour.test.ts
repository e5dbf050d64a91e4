import { test } from "uvu";
import * as assert from "uvu/assert";
import { prepareBarriers } from "../../src/geometry/barriers.ts";
import { shareEdges } from "../../src/geometry/edges.ts";
import { locate } from "../../src/geometry/locate.ts";
import { outlineOf } from "../../src/geometry/outline.ts";
import { Visibility } from "../../src/geometry/visibility.ts";
import { Detour } from "../../src/graph/detour.ts";
import { indexSites, TARGET_RANK, Search, shareSites } from "../../src/graph/search.ts";
import { buildTree } from "../../src/graph/tree.ts";
import { fit, neighbors } from "../../src/index.ts";
import { Run } from "../../src/kernels/run.ts";
import { blocked, edgesOf, pathLengths, sees } from "../support/brute.ts";
import { line, near, polygon, range, scatter, seeded } from "../support/check.ts";

const pointAt = ([x, y]) => Float64Array.of(x, y, 0);

function finish(search) {
  let step = search.next();
  while (!step.done) step = search.next();
  return step.value;
}

test("a detour through ragged channels is as short as any in the whole visibility graph, whatever came before", async () => {
  let compared = 0;
  for (let seed = 0; seed < 6; seed++) {
    const { uniform } = seeded(seed);
    const islands = range(16).map((i) => {
      const at = (r, k) => [
        (i % 4) + r * Math.cos((k * Math.PI) / 4),
        (i >> 2) + r * Math.sin((k * Math.PI) / 4),
      ];
      return polygon(
        range(8)
          .map(() => 0.15 + 0.5 * uniform())
          .map(at),
      );
    });
    const site = [-1, 3 * uniform()];
    const hidden = (p) => !blocked(islands, p) && !sees(edgesOf(islands), p, site);
    const targets = range(40)
      .map(() => [4 * uniform(), 3 * uniform()])
      .filter(hidden);
    const expected = pathLengths(islands, site, targets);

    await Run.of({}, async (run) => {
      const barriers = await prepareBarriers(run, "plane", outlineOf("plane", { barriers: islands }));
      const basins = await locate(run, barriers, pointAt(site));
      const sites = indexSites(buildTree(pointAt(site), Int32Array.of(0)), basins, Int32Array.of(0));
      const search = new Search(
        await shareSites(run, sites),
        new Visibility(run.kernels, shareEdges(run, barriers)),
        1,
      );
      const seasoned = new Detour(search);
      for (const [j, target] of targets.entries()) {
        assert.is((await locate(run, barriers, pointAt(target)))[0] === basins[0], expected[j] < Infinity);
        if (expected[j] === Infinity) continue;
        const query = { viewpoint: pointAt(target), rankLimit: TARGET_RANK, basin: basins[0] };
        const found = finish(seasoned.find(query));
        near(found.lengths[0], expected[j], 1e-4, `seed ${seed}, target ${j}`);
        assert.equal(found, finish(new Detour(search).find(query)));
        compared++;
      }
    });
  }
  assert.ok(compared > 50, `only ${compared} detours`);
});

test("behind a long, detailed wall, targets share ways and still get the sites that their own would reach", async () => {
  const sites = scatter(60, 2);
  const at = {
    x: range(100).map((i) => 2 + (i % 10) / 20),
    y: range(100).map((i) => Math.floor(i / 10) / 20),
  };
  const wall = (count) => line(...range(count + 1).map((k) => [1.5, -20 + (60 * k) / count]));
  const [simple, detailed] = await Promise.all(
    [1, 33000].map((count) => neighbors(sites, { barriers: wall(count), at, neighbors: 4 })),
  );
  const lowest = range(60).sort(
    (a, b) => Math.hypot(sites.x[a] - 1.5, sites.y[a] + 20) - Math.hypot(sites.x[b] - 1.5, sites.y[b] + 20),
  );
  assert.equal(
    simple.targets,
    range(100).map(() => lowest.slice(0, 4)),
  );
  assert.equal(detailed.targets, simple.targets);
});

test("a prediction from a long way round is warned of", async () => {
  const model = await fit(scatter(50, 1), { nu: 1, barriers: line([1.1, -20], [1.1, 20]) });
  const { status, remote, warnings } = await model.predict({ x: [0.5, 1.2], y: [0.5, 0.5] });
  assert.equal([status, remote], [["ok", "ok"], [1]]);
  assert.match(warnings[0], /1 target \(row 1\).*too narrow/);
});

test.run();
