import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { domainExtent } from "../../src/io/grid/domain.js";
import { extentOf, gridSites, makeGrid } from "../../src/io/index.js";
import { box, near, polygon, refusal } from "../support/check.js";

const arc = (lon: number[]) => {
  const { west, east } = extentOf({ lon, lat: lon.map(() => 0) });
  return [west, east];
};

test("longitudes get their shortest arc", () => {
  assert.equal(arc([170, -175, 178]), [170, 185]);
  assert.equal(arc([350, 5, 10]), [-10, 10]);
  assert.equal(arc([200, 250]), [200, 250]);
  assert.equal(arc([100, 170, 240, 300]), [100, 300]);
  assert.equal(arc(Array.from({ length: 360 }, (_, i) => 20.5 + i)), [-180, 180]);
});

test("rows with no coordinates or no value do not widen the extent", () => {
  const extent = extentOf({ x: [1, 2, 9, 9], y: [3, 4, null, 9], value: [0, 0, 0, NaN] });
  assert.equal(extent, { surface: "plane", west: 1, south: 3, east: 2, north: 4 });
});

test("a grid at the step of gridded data falls on their sites, north row first", () => {
  const grid = makeGrid(extentOf({ x: [0.1, 0.3], y: [0.7, 0.8] }), 0.1);
  assert.equal(gridSites(grid), {
    x: Float64Array.of(0.1, 0.2, 0.3, 0.1, 0.2, 0.3),
    y: Float64Array.of(0.8, 0.8, 0.8, 0.7, 0.7, 0.7),
  });
  assert.equal(gridSites(grid, 1, 5), {
    x: Float64Array.of(0.1, 0.2, 0.3),
    y: Float64Array.of(0.7, 0.7, 0.7),
  });
});

test("a step in kilometres holds at the middle latitude", () => {
  const { west, south, east, north, columns, rows } = makeGrid(extentOf({ lon: [0, 20], lat: [55, 65] }), 10);
  near(((north - south) / rows) * 111.195, 10, 1e-3);
  near(((east - west) / columns) * 55.597, 10, 1e-3);
});

test("a grid on the sphere covers every site, and passes neither a pole nor a whole turn", () => {
  const site = fc.tuple(
    fc.double({ min: -180, max: 360, noNaN: true }),
    fc.double({ min: -90, max: 90, noNaN: true }),
  );
  const property = fc.property(
    fc.array(site, { minLength: 1, maxLength: 60 }),
    fc.integer({ min: 20, max: 30_000 }),
    (sites, step) => {
      const grid = makeGrid(
        extentOf({ lon: sites.map(([lon]) => lon), lat: sites.map(([, lat]) => lat) }),
        step,
      );
      const [width, slack] = [grid.east - grid.west, 1e-9];
      assert.ok(grid.south >= -90 - slack && grid.north <= 90 + slack && width <= 360 + slack);
      for (const [lon, lat] of sites) {
        assert.ok((lon - grid.west + 1080 + slack) % 360 <= width + 2 * slack);
        assert.ok(lat >= grid.south - slack && lat <= grid.north + slack);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a step that makes too many cells is refused with its unit", async () => {
  await refusal(
    () => makeGrid(extentOf({ lon: [0, 90], lat: [0, 60] }), 0.1),
    /limit is 100,000,000.*kilometres/,
  );
  await refusal(() => makeGrid(extentOf({ x: [0], y: [0] }), { degrees: 1 }), /planar/);
});

test("sites round a pole get all longitudes, and a wide ocean does not", () => {
  const lon = [-40, 20, 100, 170, -120, -63];
  const { west, east } = extentOf({ lon, lat: lon.map((_, i) => 66 + 4 * i) });
  assert.equal([west, east], [-180, 180]);
  const tropics = extentOf({ lon, lat: lon.map((_, i) => 4 * i - 10) });
  assert.is(tropics.east - tropics.west, 280);
});

test("a domain's extent crosses the antimeridian, and reaches a pole that it holds", () => {
  const sides = (...shapes) => Object.values(domainExtent(shapes, "sphere")).slice(1);
  assert.equal(sides(box(170, 50, 180, 60), box(-180, 52, -165, 65)), [170, 50, 195, 65]);
  assert.equal(sides(box(-10, 0, 5, 1), box(20, 3, 30, 4)), [-10, 0, 30, 4]);
  assert.equal(sides(polygon([-150, -90, -30, 30, 90, 150].map((lon) => [lon, 70]))), [-180, 70, 180, 90]);
});

test("the step that is advised for too fine a grid works", async () => {
  for (const [east, north, step] of [
    [100, 100, 0.001],
    [1e9, 0, 1],
    [1, 3, 1e-200],
  ]) {
    const extent = { surface: "plane", west: 0, south: 0, east, north } as const;
    const { message } = await refusal(() => makeGrid(extent, step), /limit/);
    const { columns, rows } = makeGrid(extent, Number(/One of (\S+)/.exec(message)[1]));
    assert.ok(columns * rows > 1e5 && columns * rows < 1.1e6, message);
  }
});

test.run();
