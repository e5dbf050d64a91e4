// Among detailed barriers, many hidden targets are searched for through the mesh, and few without it.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { prepareBarriers } from "../../src/geometry/barriers.ts";
import { shareEdges } from "../../src/geometry/edges.ts";
import { basinOf } from "../../src/geometry/locate.ts";
import { outlineOf } from "../../src/geometry/outline.ts";
import { embedAll } from "../../src/geometry/surface.ts";
import { Visibility } from "../../src/geometry/visibility.ts";
import { Detour } from "../../src/graph/detour.ts";
import { escapeByGrid } from "../../src/graph/grid-escape.ts";
import { hasMesh } from "../../src/graph/paths/mesh.ts";
import { sortAndLocate } from "../../src/graph/placement.ts";
import { SightReferenceSet } from "../../src/graph/reference-set.ts";
import { indexSites, Search, shareSites, TARGET_RANK } from "../../src/graph/search.ts";
import { membersOf } from "../../src/graph/sets.ts";
import { buildTree } from "../../src/graph/tree.ts";
import { Run } from "../../src/kernels/run.ts";
import { line, polygon, range, seeded } from "../support/check.ts";

const M = 5;

/** Squares that touch at corners and along sides, and walls that cross them, all on whole numbers. */
function blocks({ uniform }) {
  const shapes = [];
  for (let x = 0; x < 56; x++) {
    for (let y = 0; y < 56; y++) {
      const draw = uniform();
      if (draw < 0.25) shapes.push(polygon(range(4).map((k) => [x + (((k + 1) >> 1) & 1), y + (k >> 1)])));
      else if (draw < 0.33) shapes.push(line([x, y], [x + 2, y + 1]));
    }
  }
  return shapes;
}

/** Ragged islands that overlap. */
function islands({ uniform }) {
  return range(400).map((i) =>
    polygon(
      range(12).map((k) => {
        const radius = 0.5 + 1.2 * uniform();
        return [
          2.8 * (i % 20) + radius * Math.cos(k / 1.91),
          2.8 * Math.floor(i / 20) + radius * Math.sin(k / 1.91),
        ];
      }),
    ),
  );
}

function finish(search) {
  let step = search.next();
  while (!step.done) step = search.next();
  return step.value;
}

/** Compares each set with that of a search that has neither the mesh nor any memory, and counts the kinds. */
async function compare(surface, shapes, sitePlaces, targetPlaces, detourEvery) {
  const counts = { inSight: 0, detours: 0, longest: 0 };
  await Run.of({ threads: 1 }, async (run) => {
    const barriers = await prepareBarriers(run, surface, outlineOf(surface, { barriers: shapes }));
    const located = (places) =>
      sortAndLocate(
        run,
        barriers,
        embedAll(
          surface,
          places.map(([x]) => x),
          places.map(([, y]) => y),
        ),
      );
    const tried = await located(sitePlaces);
    const sites = await located(sitePlaces.filter((_, row) => tried.basins[tried.rows.indexOf(row)]));
    const targets = await located(targetPlaces);
    const order = sites.rows.map((_, site) => site);
    const referenceSet = await SightReferenceSet.search(run, barriers, sites, { order, m: M });
    const sets = await referenceSet.linkTargets(run, targets);
    assert.ok(hasMesh(barriers));

    const index = await shareSites(run, indexSites(buildTree(sites.points, sites.rows), sites.basins, order));
    const search = new Search(index, new Visibility(run.kernels, shareEdges(run, barriers)), M);
    const detour = new Detour(search);
    targets.basins.forEach((basin, i) => {
      if (!sites.basins.includes(basin)) return assert.equal(membersOf(sets, i), []);
      const query = { viewpoint: targets.points.slice(3 * i, 3 * i + 3), rankLimit: TARGET_RANK, basin };
      const { byDetour = false, leading = M, lengths } = sets.indirect.get(i) ?? {};
      const found = membersOf(sets, i).slice(0, leading);
      assert.equal(byDetour ? [] : found, search.visible(query), `target ${i}`);
      if (!byDetour) return counts.inSight++;
      if (i % detourEvery) return;
      const proxies = escapeByGrid(search, query) ?? finish(detour.find(query));
      assert.equal({ sites: found, lengths: lengths.slice(0, leading) }, proxies, `target ${i}`);
      counts.detours++;
      counts.longest = Math.max(counts.longest, lengths[0]);
    });
  });
  return counts;
}

test("the mesh changes no set where sites, targets and barriers are all in line", async () => {
  const random = seeded(1);
  const place = (side) => range(2).map(() => Math.floor(2 * side * random.uniform()) / 2);
  const counts = await compare(
    "plane",
    blocks(random),
    range(700).map(() => place(30)),
    range(3000).map(() => place(42)),
    5,
  );
  assert.ok(counts.inSight > 500 && counts.detours > 30, JSON.stringify(counts));
});

for (const surface of ["plane", "sphere"]) {
  test(`the mesh changes no set or way among islands on the ${surface}, however long the way`, async () => {
    const random = seeded(2);
    const place = (side) => range(2).map(() => side * random.uniform());
    const counts = await compare(
      surface,
      islands(random),
      range(60).map(() => place(12)),
      [...range(500).map(() => place(14)), ...range(150).map(() => place(54))],
      1,
    );
    assert.ok(counts.inSight > 100 && counts.detours > 50, JSON.stringify(counts));
    assert.ok(counts.longest > (surface === "sphere" ? 5500 : 50), JSON.stringify(counts));
  });
}

test("a point located from the one before has the label that the anchor gives, on lines through vertices too", async () => {
  await Run.of({}, async (run) => {
    for (const [surface, shapes] of [
      ["plane", blocks(seeded(3))],
      ["sphere", islands(seeded(4))],
    ]) {
      const barriers = await prepareBarriers(run, surface, outlineOf(surface, { barriers: shapes }));
      const { uniform } = seeded(5);
      const [x, y] = range(2).map(() => range(4000).map(() => Math.floor(80 * uniform()) / 4));
      const { points, basins } = await sortAndLocate(run, barriers, embedAll(surface, x, y));
      const visibility = new Visibility(run.kernels, shareEdges(run, barriers));
      assert.equal(
        basins,
        basins.map((_, i) => basinOf(visibility, points, i)),
      );
      assert.ok(new Set(basins).size > (surface === "plane" ? 3 : 1));
    }
  });
});

test.run();
