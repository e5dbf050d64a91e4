import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit, insideBarriers, neighbors } from "../../src/index.ts";
import { box, corners, line, near, polygon, range, refusal } from "../support/check.ts";

/** Two blocks of a unit grid, to the west and east of land from x = 4.5 to 15.5, and some further sites. */
function coast(...extra) {
  const cells = range(50).map((i) => [(i % 5) + (i < 25 ? 0 : 16), Math.floor(i / 5) % 5]);
  const points = [...cells, ...extra];
  return {
    x: points.map(([x]) => x),
    y: points.map(([, y]) => y),
    value: points.map(([x, y]) => Math.sin(x + y)),
  };
}
const land = box(4.5, -50, 15.5, 50);

test("a site just inland looks out from the nearest shore, with a warning", async () => {
  const { reference, warnings } = await neighbors(coast([15.2, 4.5]), { barriers: land, neighbors: 6 });
  assert.match(warnings[0], /1 site lies inside or on a barrier \(row 50\), up to 0.3 from open water/);
  assert.is(reference[50].length, 6);
  assert.ok(reference[50].every((row) => row >= 25));
});

test("the border between two polygons that touch or overlap is no shore", async () => {
  for (const border of [5, 5.05]) {
    const barriers = [box(4.5, -50, border, 50), box(5, -50, 15.5, 50)];
    const { reference, warnings } = await neighbors(coast([5.1, 4.5]), { barriers });
    assert.match(warnings[0], /up to 0.6 from/);
    assert.ok(reference[50].length > 0 && reference[50].every((row) => row < 25));
  }
});

test("a site further in than the spacing is an error that names it, unless onBarrier says otherwise", async () => {
  const data = { ...coast([15.2, 4.5], [9, 2]), lines: range(52).map((row) => row + 2) };
  const error = await refusal(
    () => fit(data, { barriers: land }),
    /1 observation lies .*\(line 53\), up to 4.5 .*onBarrier/,
  );
  assert.equal(error.rows, [51]);
  await refusal(() => fit(data, { barriers: land, onBarrier: "error" }), /2 observations .*lines 52, 53/);
  const dropped = await fit(data, { barriers: land, onBarrier: "drop" });
  assert.is(dropped.settings.observations, 50);
  assert.match(dropped.warnings[0], /lines 52, 53\): left out/);
  assert.is((await fit(data, { barriers: land, onBarrier: "snap" })).settings.observations, 52);
});

test("a snapped site keeps its coordinates, and can be predicted at", async () => {
  const data = coast([15.2, 4.5]);
  const model = await fit(data, { barriers: land, nu: 0.5, fixed: { tau2: 0 } });
  const { mean, status } = await model.predict({ x: [15.2, 15.2], y: [4.5, 4.4] });
  assert.equal(status, ["ok", "barrier"]);
  near(mean[0], data.value[50], 1e-9);
});

test("a site on a wall of no width joins one side only", async () => {
  const { reference } = await neighbors(coast([10, 4.5]), { barriers: line([10, -1e4], [10, 1e4]) });
  assert.is(new Set(reference[50].map((row) => row < 25)).size, 1);
});

test("sites mostly inside suggest a domain, and barriers far away suggest other coordinates", async () => {
  await refusal(() => fit(coast(), { barriers: box(-1, -1, 19.5, 9) }), /`domain` was probably meant/);
  await refusal(
    () => fit(coast(), { domain: box(100, 100, 101, 101) }),
    /outside the domain.*coordinates of the sites/,
  );
  assert.match(
    (await neighbors(coast(), { barriers: box(5e5, 8e6, 6e5, 9e6) })).warnings[0],
    /same coordinate system/,
  );
  assert.equal((await neighbors(coast(), { barriers: box(25, 0, 26, 1) })).warnings, []);
});

test("a domain in tiles is one region, and its holes block", async () => {
  const features = [
    polygon(corners(-1, -1, 10, 6), corners(6, 1, 8, 3)),
    box(10, -1, 22, 3),
    box(9.5, 3, 22, 6),
    box(40, 0, 41, 1),
  ];
  const domain = { type: "GeometryCollection", geometries: features };
  assert.equal(await insideBarriers({ x: [10, 7, 30, 40.5, 22], y: [2, 2, 2, 0.5, 2] }, { domain }), [
    false,
    true,
    true,
    false,
    true,
  ]);
  const { kinds } = await neighbors({ x: [9, 11], y: [0, 4] }, { domain });
  assert.equal(kinds.reference[1], ["first-order"]);
});

test("a lake in an island is a basin of its own", async () => {
  const barriers = polygon(corners(4.5, -50, 15.5, 50), corners(8, 0, 12, 4));
  const { reference } = await neighbors(coast([9, 1], [11, 3]), { barriers });
  assert.equal(reference.slice(50), [[], [50]]);
  assert.ok(
    reference
      .slice(0, 50)
      .flat()
      .every((row) => row < 50),
  );
});

test("GeoJSON that cannot block is refused, with its place", async () => {
  const collection = (geometry) => ({
    type: "FeatureCollection",
    features: [
      { type: "Feature", geometry: null },
      { type: "Feature", geometry },
    ],
  });
  const given = (options) => () => neighbors(coast(), options);
  await refusal(
    given({ barriers: collection({ type: "Point", coordinates: [0, 0] }) }),
    /feature 2: a point blocks nothing/,
  );
  await refusal(
    given({ barriers: collection(line([0, 0], [1, NaN])) }),
    /feature 2: vertex 2 is not a pair of finite/,
  );
  await refusal(given({ barriers: "land.geojson" }), /expected GeoJSON/);
  await refusal(given({ domain: line([0, 0], [1, 1]) }), /a line has no inside/);
});

test("sites on the domain's outline are snapped, however many they are", async () => {
  const outline = [0, 1, 2, 3, 4].flatMap((i) => [
    [2 * i, 0],
    [10, 2 * i],
    [10 - 2 * i, 10],
    [0, 10 - 2 * i],
  ]);
  const sites = [...outline, [3, 3], [5, 7], [7, 4]];
  const lake = {
    x: sites.map(([x]) => x),
    y: sites.map(([, y]) => y),
    value: sites.map(([x, y]) => x * y * (10 - x) * (10 - y)),
  };
  const model = await fit(lake, { domain: box(0, 0, 10, 10), nu: 1 });
  assert.match(model.warnings.join(), /20 observations lie.*nearest shore/);
  assert.not.match(model.warnings.join(), /most of/);
});

test("sites in a barrier on the sphere are told of swapped columns where that fits, and otherwise of lakes", async () => {
  const sites = { lon: [55, 56, 57, 55.5], lat: [3, 4, 3.5, 5], value: [1, 2, 4, 3] };
  const swapped = await refusal(() => fit(sites, { barriers: box(50, 0, 60, 10) }), /may be swapped/);
  assert.not.match(swapped.message, "`domain`");
  await refusal(() => fit(sites, { barriers: box(0, 0, 60, 60) }), /lakes as land.*`domain`/);
});

test.run();
