import { test } from "uvu";
import * as assert from "uvu/assert";
import { outlineOf, outlinesByStrength } from "../../src/geometry/outline.ts";
import { box, corners, line, polygon, range, refusal } from "../support/check.ts";

const feature = (geometry, barrierStrength) => ({
  type: "Feature",
  properties: { barrierStrength },
  geometry,
});
const collection = (...features) => ({ type: "FeatureCollection", features });
const domain = box(-9, -9, 9, 9);
const [reef, sill, wall] = [line([0, 0], [1, 1]), line([2, 0], [3, 1]), line([4, 0], [5, 1])];
const [atoll, ice, land] = [
  polygon(corners(0, 2, 3, 5), corners(1, 3, 2, 4)),
  box(4, 2, 5, 3),
  box(6, 2, 7, 3),
];

test("each level has the unmarked barriers, the domain, and the features at least as strong", () => {
  const barriers = collection(
    feature(reef, 0),
    feature(atoll, 2.5),
    feature(wall, null),
    feature({ type: "GeometryCollection", geometries: [ice, sill] }, 10),
    { type: "Feature", properties: null, geometry: land },
  );
  const { base, levels } = outlinesByStrength(outlineOf("plane", { barriers, domain }));
  const plain = (...shapes) => outlineOf("plane", { barriers: shapes, domain });
  assert.equal(base, plain(wall, land));
  assert.equal(levels, [
    { strength: 10, outline: plain(wall, ice, sill, land) },
    { strength: 2.5, outline: plain(atoll, wall, ice, sill, land) },
    { strength: 0, outline: plain(reef, atoll, wall, ice, sill, land) },
  ]);
});

test("an outline with no strengths has only its three arrays, and the domain takes none", () => {
  const outline = outlineOf("plane", { barriers: feature(wall, null), domain: feature(domain, 3) });
  assert.equal(Object.keys(outline), ["coordinates", "lengths", "owners"]);
  assert.equal(outlinesByStrength(outline), { base: outline, levels: [] });
});

test("an invalid strength is refused only when strengths are used, and its feature is named", async () => {
  for (const [value, found] of [
    [-1, "-1"],
    [NaN, "NaN"],
    [Infinity, "Infinity"],
    ["2", 'the text "2"'],
    [true, "true"],
    [[1], "a list"],
  ]) {
    const outline = outlineOf("plane", { barriers: collection(feature(reef, 1), feature(wall, value)) });
    const error = await refusal(() => outlinesByStrength(outline), "feature 2: barrierStrength must be");
    assert.ok(error.message.endsWith(`found ${found}.`), error.message);
    assert.is(error.option, "barriers");
  }
});

test("at most eight different strengths are allowed", async () => {
  const withValues = (count) =>
    outlineOf("plane", { barriers: collection(...range(20).map((k) => feature(wall, k % count))) });
  assert.is(outlinesByStrength(withValues(8)).levels.length, 8);
  await refusal(() => outlinesByStrength(withValues(9)), /9 different values/);
});

test.run();
