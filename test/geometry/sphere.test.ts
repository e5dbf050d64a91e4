import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, insideBarriers, logLikelihood, neighbors } from "../../src/index.ts";
import { blocked, edgesOf, sees } from "../support/brute.ts";
import { allNear, box, line, near, polygon, range, refusal, seeded } from "../support/check.ts";
import { logDensity, withNugget } from "../support/dense.ts";

const RADIANS = Math.PI / 180;
const haversine = (lon1, lat1, lon2, lat2) =>
  Math.sin(((lat2 - lat1) * RADIANS) / 2) ** 2 +
  Math.cos(lat1 * RADIANS) * Math.cos(lat2 * RADIANS) * Math.sin(((lon2 - lon1) * RADIANS) / 2) ** 2;
const wrap = (lon) => ((lon + 540) % 360) - 180;
const at = (...points) => ({ lon: points.map(([lon]) => lon), lat: points.map(([, lat]) => lat) });

test("the likelihood of global data is that of the chord, poles and 0 to 360 included", async () => {
  const { uniform, normal } = seeded(3);
  const sites = at(
    [10, 90],
    [200, -90],
    [180, 5],
    [-180, 6],
    ...range(30).map(() => [360 * uniform(), 180 * uniform() - 90]),
  );
  const value = sites.lon.map(normal);
  const chord = (i, j) =>
    2 * 6371.0088 * Math.sqrt(haversine(sites.lon[i], sites.lat[i], sites.lon[j], sites.lat[j]));
  const matrix = withNugget(
    value.map((_, i) => value.map((_, j) => 2 * Math.exp(-3e-4 * chord(i, j)))),
    0.1,
  );
  const options = { covariance: "exponential", sigma2: 2, phi: 3e-4, tau2: 0.1, neighbors: 33 };
  near(await logLikelihood({ ...sites, value }, options), logDensity(matrix, value), 1e-9);
});

test("round the pole, what is seen equals brute force in the gnomonic plane, where great circles are straight", async () => {
  const { uniform } = seeded(8);
  const toSphere = ([x, y]) => [Math.atan2(y, x) / RADIANS, 90 - Math.atan(Math.hypot(x, y)) / RADIANS];
  const toPlane = ([lon, lat]) =>
    [Math.cos, Math.sin].map((f) => f(lon * RADIANS) * Math.tan((90 - lat) * RADIANS));
  // Edges are kept short, so that straight in degrees and straight on the sphere are the same to within metres.
  const islands = range(10).map((i) => {
    const [x, y] = i === 0 ? [0, 0] : [0.3 * uniform() - 0.15, 0.3 * uniform() - 0.15];
    const radius = (k) => 0.025 + 0.012 * Math.sin((k * Math.PI) / 40 + i);
    return polygon(
      range(400).map((k) => [
        x + radius(k) * Math.cos((k * Math.PI) / 200),
        y + radius(k) * Math.sin((k * Math.PI) / 200),
      ]),
    );
  });
  const barriers = islands.map(({ coordinates: [ring] }) => polygon(ring.slice(1).map(toSphere)));
  const all = range(150).map(() => toSphere([0.4 * uniform() - 0.2, 0.4 * uniform() - 0.2]));
  assert.equal(
    await insideBarriers(at(...all), { barriers }),
    all.map((p) => blocked(islands, toPlane(p))),
  );

  const sites = all.filter((p) => !blocked(islands, toPlane(p)));
  const edges = edgesOf(islands);
  const { reference, kinds } = await neighbors(at(...sites), { barriers, neighbors: 8, order: "input" });
  sites.forEach((viewpoint, row) => {
    const sorted = range(row).sort(
      (a, b) => haversine(...viewpoint, ...sites[a]) - haversine(...viewpoint, ...sites[b]),
    );
    const expected = sorted
      .filter((other) => sees(edges, toPlane(viewpoint), toPlane(sites[other])))
      .slice(0, 8);
    assert.equal(
      reference[row].filter((_, k) => kinds.reference[row][k] === "first-order"),
      expected,
    );
  });
});

test("a ring may jump the antimeridian, go round a pole, or be a box round the whole globe", async () => {
  const sites = at([179, 0], [-179, 0], [181, 0], [0, 0], [20, -80], [0, -90], [20, 80]);
  const inside = async (barriers) => (await insideBarriers(sites, { barriers })).map(Number);
  assert.equal(await inside(box(170, -5, -170, 5)), [1, 1, 1, 0, 0, 0, 0]);
  assert.equal(await inside(box(170, -5, 190, 5)), [1, 1, 1, 0, 0, 0, 0]);
  assert.equal(await inside(box(-100, -5, 100, 5)), [0, 0, 0, 1, 0, 0, 0]);
  assert.equal(await inside(polygon(range(36).map((k) => [10 * k - 175, -70]))), [0, 0, 0, 0, 1, 1, 0]);
  assert.equal(await inside(box(-180, -90, 180, -70)), [0, 0, 0, 0, 1, 1, 0]);
  assert.equal(await inside(box(-180, 70, 180, 90)), [0, 0, 0, 0, 0, 0, 1]);
  assert.equal(await inside(box(-180, -90, 180, 70)), [1, 1, 1, 1, 1, 1, 0]);
});

test("where a domain is cut at the antimeridian or the pole, the cut is no shore", async () => {
  const halves = { type: "GeometryCollection", geometries: [box(170, 60, 180, 80), box(-180, 65, -170, 85)] };
  for (const domain of [box(-180, 60, 180, 90), halves]) {
    const { kinds, warnings } = await neighbors(at([179, 70], [-179, 71], [180, 72]), { domain });
    assert.equal([kinds.reference.flat(), warnings], [["first-order", "first-order", "first-order"], []]);
  }
  assert.equal(await insideBarriers(at([0, 90], [5, 59]), { domain: box(-180, 60, 180, 90) }), [false, true]);
  assert.equal(await insideBarriers(at([-179, 62], [179, 62]), { domain: halves }), [true, false]);
});

test("an edge is straight in degrees, so a wall that ends on a parallel leaves no gap", async () => {
  const options = { domain: box(0, 40, 60, 50), barriers: line([20.13, 40], [20.13, 50]) };
  assert.equal(await insideBarriers(at([30, 40.01], [30, 50.01]), options), [false, true]);
  assert.equal((await neighbors(at([19, 49], [21, 49.5]), options)).reference, [[], []]);
});

async function checkTurning(method, jitter) {
  const { normal } = seeded(2);
  const cells = range(400).map((i) => [
    (i % 20) - 9.5 + jitter * normal(),
    60 + Math.floor(i / 20) / 2 + jitter * normal(),
  ]);
  const value = cells.map(
    ([lon, lat]) => Math.sin(lon / 3) + Math.cos(lat) + Math.sign(lon) + 0.05 * normal(),
  );
  const predictions = [];
  for (const turn of [0, 177.3]) {
    const turned = (points) => points.map(([lon, lat]) => [wrap(lon + turn), lat]);
    const barriers = polygon(
      turned([
        [-0.3, 58],
        [0.2, 58],
        [0.2, 66.2],
        [4.2, 66.3],
        [-0.3, 66.9],
      ]),
    );
    const model = await fit({ ...at(...turned(cells)), value }, { method, barriers, onBarrier: "drop" });
    const { mean, status } = await model.predict(
      at(...turned(cells.map(([lon, lat]) => [lon + 0.5, lat + 0.25]))),
    );
    predictions.push(mean.filter((_, i) => status[i] === "ok"));
  }
  allNear(predictions[1], predictions[0], method === "paper" ? 1e-6 : 0.005);
}

test("turning a grid and its barriers about the axis, over the antimeridian, changes no prediction", () =>
  checkTurning("paper", 0));

// On an exact grid the maxmin order has ties, which this method breaks by position. The tolerance is a tenth of the noise.
test("nor does turning scattered sites under the automatic method", () => checkTurning("auto", 0.05));

test("impossible degrees suggest the mistake", async () => {
  await refusal(
    () => neighbors(at([60, 10], [61, 120])),
    /1 latitude is past 90°, such as 120 \(row 1\).*swapped/,
  );
  await refusal(() => neighbors(at([60, 10]), { barriers: box(0, 0, 1e5, 1e5) }), /same coordinate system/);
});

test("sites scattered over the whole Earth are located alike, alone and together", async () => {
  // The line between two of them may pass behind any ball that holds them both.
  const { uniform } = seeded(6);
  for (let trial = 0; trial < 150; trial++) {
    const [west, south] = [360 * uniform() - 180, 120 * uniform() - 70];
    const barriers = box(west, south, west + 12, south + 12);
    const points = range(9).map(() => [360 * uniform() - 180, Math.asin(2 * uniform() - 1) / RADIANS]);
    points[trial % 9] = [west + 6, south + 6];
    const holds = ([lon, lat]) => (lon - west + 720) % 360 < 12 && lat > south && lat < south + 12;
    assert.equal(await insideBarriers(at(...points), { barriers }), points.map(holds), `trial ${trial}`);
  }
});

test.run();
