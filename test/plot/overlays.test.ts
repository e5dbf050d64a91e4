// Colour scales, contours, hatching, stations and the scale bar, each read back from the SVG.
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Shore } from "../../src/plot/contours/shore.js";
import { traceContours } from "../../src/plot/contours/trace.js";
import { layOut } from "../../src/plot/field/layout.js";
import { plotMap } from "../../src/plot/index.js";
import { cells, near, readPicture, rectangle } from "./picture.js";

const picture = async (...args: Parameters<typeof plotMap>) => readPicture(await plotMap(...args));

/** The contours of a map of the square from 0 to 10, in its coordinates. */
const contoursOf = (map) =>
  map
    .lines(".contours path")
    .map((line) => line.map(([x, y]) => [(10 * x) / map.width, 10 - (10 * y) / map.height]));

test("a log scale gives each decade the same share of the colours, and its legend agrees", async () => {
  const grid = cells([0, 0, 5, 3], 1, (x) => 10 ** (Math.floor(x) - 2));
  const map = await picture(grid, grid.value, { colorScale: "log" });
  for (let i = 0; i < 5; i++) near(map.shareAt(((i + 0.5) / 5) * map.width, 10), i / 4);
  assert.ok(map.legend().length >= 5);
  for (const { value, at } of map.legend()) near(at, (Math.log10(value) + 2) / 4);

  const reversed = await picture(grid, grid.value, { colorScale: "log", reverseScheme: true });
  near(reversed.shareAt(0.3 * map.width, 10), 0.75);
  assert.match(
    await plotMap(grid, grid.value, { colorScale: "log", range: [0, 1] }).catch(String),
    /above 0/,
  );
  assert.match(
    await plotMap(
      grid,
      grid.x.map(() => -1),
      { colorScale: "log" },
    ).catch(String),
    /has none/,
  );
});

test("the contours of a cone are circles, on a grid and on scattered sites", async () => {
  const radius = (x: number, y: number) => Math.hypot(x - 5, y - 5);
  const grid = cells([0, 0, 10, 10], 0.25, radius);
  const map = await picture(grid, grid.value, { contours: [2, 4] });
  const lines = contoursOf(map);
  assert.is(lines.length, 2);
  lines.forEach((line, k) => {
    for (const [x, y] of line) near(radius(x, y), 2 * k + 2, 0.02);
    assert.ok(Math.hypot(...line[0].map((start, axis) => start - line.at(-1)[axis])) < 0.01);
  });
  assert.equal([...new Set(map.all("svg svg > text").map((label) => label.textContent))], ["2", "4"]);

  const [x, y] = [0.754_877_666, 0.569_840_291].map((step) =>
    Array.from({ length: 1500 }, (_, i) => 10 * ((i * step) % 1)),
  );
  const plane = { kind: "plane" } as const;
  const values = Float64Array.from(x, (one, i) => radius(one, y[i]));
  const [{ paths }] = traceContours(
    plane,
    layOut(plane, { x, y }),
    values,
    [3],
    new Shore({ polygons: [], lines: [] }),
  );
  assert.is(paths.length, 1);
  for (let at = 0; at < paths[0].length; at += 2) near(radius(paths[0][at], paths[0][at + 1]), 3, 0.02);
});

test("contours run up to a shore or a wall, and the jump across it gets none", async () => {
  const wall = { type: "LineString" as const, coordinates: [-1, 11].map((y) => [5.2, y]) };
  for (const [barriers, west, east] of [
    [wall, 5.2, 5.2],
    [rectangle([4.2, -1, 5.8, 11]), 4.2, 5.8],
  ] as const) {
    const grid = cells([0, 0, 10, 10], 1, (x, y) => (x < west ? y : x > east ? y + 20 : NaN));
    const lines = contoursOf(await picture(grid, grid.value, { barriers, contours: [3, 15, 27] }));
    const spans = lines.map((line) => [Math.min, Math.max].map((end) => end(...line.map(([x]) => x))));
    assert.is(spans.length, 2);
    [0.5, west, east, 9.5].forEach((wanted, i) => near(spans.flat()[i], wanted, 0.02));
    lines.forEach((line, k) => line.forEach(([, y]) => near(y, [3, 7][k], 0.02)));
  }
});

test("no contour crosses a barrier, whatever the field", () => {
  const coordinate = fc.integer({ min: 0, max: 9973 }).map((n) => n / 997.3);
  const side = (a, b, p) => (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
  let segments = 0;
  const property = fc.property(
    fc.array(coordinate, { minLength: 6, maxLength: 6 }),
    coordinate,
    (wall, phase) => {
      const grid = cells([0, 0, 10, 10], 1, (x, y) => Math.sin(phase * x + y * y));
      const plane = { kind: "plane" } as const;
      const shore = new Shore({ polygons: [], lines: [Float64Array.from(wall)] });
      for (const { paths } of traceContours(
        plane,
        layOut(plane, grid),
        Float64Array.from(grid.value),
        [-0.5, 0.2],
        shore,
      )) {
        for (const path of paths) {
          for (let at = 2; at < path.length; at += 2, segments++) {
            const [p, q] = [path.subarray(at - 2, at), path.subarray(at, at + 2)];
            for (const [a, b] of [0, 2].map((k) => [wall.slice(k, k + 2), wall.slice(k + 2, k + 4)]))
              assert.not(side(a, b, p) * side(a, b, q) < -1e-9 && side(p, q, a) * side(p, q, b) < -1e-9);
          }
        }
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
  assert.ok(segments > 5000);
});

test("a contour round the pole closes across the antimeridian", async () => {
  const { x, y, value } = cells([-180, 60, 180, 90], 5, (_, lat) => lat);
  const map = await picture({ lon: x, lat: y }, value, { contours: [75] });
  const [line, ...others] = map.lines(".contours path");
  assert.equal(others, []);
  near(Math.hypot(line[0][0] - line.at(-1)[0], line[0][1] - line.at(-1)[1]), 0, 0.2);
});

test("unreachable and far cells are hatched, get no colour, and do not stretch the scale", async () => {
  const grid = cells([0, 0, 10, 10], 1, (x, y) => (x < 2 || x > 8 ? 1000 : y));
  const hatch = {
    status: grid.x.map((x) => (x < 2 ? "unreachable" : "ok") as const),
    explained: grid.x.map((x) => (x > 8 ? 0.2 : 0.3)),
  };
  const map = await picture(grid, grid.value, { hatch });
  assert.equal(
    [1, 9].map((x) => map.shareAt((x / 10) * map.width, 5)),
    [undefined, undefined],
  );
  near(map.shareAt(map.width / 2, 5), 1);
  const directions = new Set(
    map.lines(".hatching").map(([[x0, y0], [x1, y1]]) => {
      const [low, high] = [Math.min(x0, x1), Math.max(x0, x1)].map((x) => (10 * x) / map.width);
      return `${high < 2.02 ? "left" : low > 7.98 ? "right" : "middle"} ${(x1 - x0) * (y1 - y0) < 0 ? "/" : "\\"}`;
    }),
  );
  assert.equal([...directions].sort(), ["left /", "left \\", "right /"]);

  const lenient = await picture(grid, grid.value, { hatch, hatchBelow: 0 });
  assert.equal(
    [1, 9].map((x) => lenient.shareAt((x / 10) * map.width, 5)),
    [undefined, 1],
  );

  const dots = await picture({ x: [0, 1, 3], y: [0, 2, 1] }, [1, 2, 3], { hatch: { explained: [1, 0, 1] } });
  assert.is(dots.all("circle")[1].getAttribute("fill"), "#ffffff");
  assert.is(dots.all(".hatching").length, 1);
});

test("a target that is both far from the data and very uncertain is hatched, whatever share is explained", async () => {
  const grid = cells([0, 0, 10, 10], 1, (_, y) => y);
  // From x = 6 on, a column each is only far, only uncertain, and both.
  const distance = grid.x.map((x) => (x === 6.5 || x === 8.5 ? 40 : 1));
  const sd = grid.x.map((x) => (x === 7.5 || x === 8.5 ? 9 : 0.1));
  const map = await picture(grid, grid.value, {
    hatch: { mean: grid.value, sd, distanceToData: distance, explained: sd.map(() => 0.999) },
  });
  assert.equal(
    [6.5, 7.5, 8.5].map((x) => map.shareAt((x / 10) * map.width, 5)),
    [1, 1, undefined],
  );
});

test("stations are where their coordinates are", async () => {
  const grid = cells([0, 0, 10, 10], 1, (x) => x);
  const map = await picture(grid, grid.value, { stations: { x: [2, 7, 50, NaN], y: [1, 6, 5, 5] } });
  const found = map.lines(".stations path:last-child").map(([[x, y]]) => [x / map.width, 1 - y / map.height]);
  assert.is(found.length, 2);
  [0.2, 0.1, 0.7, 0.6].forEach((wanted, i) => near(found.flat()[i], wanted, 0.001));
  assert.match(
    await plotMap(grid, grid.value, { stations: { lon: [1], lat: [1] } }).catch(String),
    /same kind/,
  );
});

test("the scale bar is as long as it says, and says where it is true on a wide map", async () => {
  const barOf = async (sites, value, distanceUnit?: string) => {
    const map = await picture(sites, value, { scaleBar: true, distanceUnit });
    const [bar] = map.all(".scale-bar");
    const [left, , , right] = bar
      .getAttribute("d")
      .match(/[\d.]+/g)
      .map(Number);
    const text = bar.nextElementSibling.textContent;
    return { text, mapHeight: (parseFloat(text.replace(",", "")) * map.height) / (right - left) };
  };
  const grid = cells([0, 0, 40_000, 20_000], 5000, () => 1);
  const planar = await barOf(grid, grid.value, "m");
  assert.is(planar.text, "5 km");
  near(planar.mapHeight, 20, 0.05);

  for (const [box, ending] of [
    [[10, 54, 16, 58], /km$/],
    [[-180, -60, 180, 60], /km at the equator$/],
  ] as const) {
    const { x, y, value } = cells([...box], 1, () => 1);
    const { text, mapHeight } = await barOf({ lon: x, lat: y }, value);
    assert.match(text, ending);
    // A degree of latitude is 111.2 km.
    near(mapHeight / (box[3] - box[1]), 111.2, 0.5);
  }
});

test.run();
