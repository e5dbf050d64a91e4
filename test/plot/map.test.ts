import { createRequire } from "node:module";
import proj4 from "proj4";
import { feature } from "topojson-client";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { plotMap, type MapPlotOptions } from "../../src/plot/index.js";
import { chooseProjection, transforms, type Point } from "../../src/plot/frame/projection.js";
import type { Sites } from "../../src/model/types.js";
import { cells, near, readPicture, rectangle } from "./picture.js";

const atlas = createRequire(import.meta.url)("world-atlas/land-110m.json");
const land = feature(atlas, atlas.objects.land);
const picture = async (...args: Parameters<typeof plotMap>) => readPicture(await plotMap(...args));

test("each cell of a shuffled grid has its own value's colour, and a missing one is blank", async () => {
  const grid = cells(
    [5e5, 7e6, 5e5 + 60, 7e6 + 40],
    10,
    (x, y) => (Math.floor(x / 10) * 7 + Math.floor(y / 10) * 3) % 11,
  );
  grid.value[8] = NaN;
  const mixed = (column: number[]) => column.map((_, i) => column[(7 * i) % 24]);
  const map = await picture({ x: mixed(grid.x), y: mixed(grid.y) }, mixed(grid.value), { range: [0, 10] });
  near(map.width / map.height, 1.5);
  grid.value.forEach((value, i) => {
    for (const offset of [0.05, 0.95]) {
      const [x, y] = [((i % 6) + offset) / 6, 1 - (Math.floor(i / 6) + offset) / 4];
      const share = map.shareAt(x * map.width, y * map.height);
      if (Number.isNaN(value)) assert.is(share, undefined);
      else near(share, value / 10);
    }
  });
  for (const { text, x, y } of map.labels) {
    const value = Number(text.replaceAll(",", ""));
    if (value < 1e6) near(x / map.width, (value - 5e5) / 60);
    else near(1 - y / map.height, (value - 7e6) / 40);
  }
  assert.ok(map.labels.length >= 6);
});

test("colour runs on to a shore, but not into a gap in the data", async () => {
  const barriers = rectangle([4.3, -1, 6.7, 11]);
  const grid = cells([0, 0, 10, 10], 1, (x) => (x < 1 || (x > 4 && x < 7) ? NaN : Number(x > 5)));
  const map = await picture(grid, grid.value, { barriers });
  const at = (x: number): Point => [(x / 10) * map.width, 0.45 * map.height];
  assert.equal(
    [0.9, 4.2, 6.8].map((x) => map.shareAt(...at(x))),
    [undefined, 0, 1],
  );
  assert.equal(
    [4.2, 4.4, 6.6, 6.8].map((x) => map.isLand(...at(x))),
    [false, true, true, false],
  );
});

test("holes are open, overlaps are land, and so is all outside a domain in tiles", async () => {
  const grid = cells([0, 0, 10, 10], 1, (x) => x);
  const island = rectangle([1, 1, 4, 9]);
  island.coordinates.push(...rectangle([2, 2, 3, 8]).coordinates);
  const geometries = [rectangle([0, 0, 7, 10]), rectangle([6, 0, 8, 10])];
  const map = await picture(grid, grid.value, {
    barriers: [island, rectangle([3.2, 4, 5, 6])],
    domain: { type: "GeometryCollection", geometries },
  });
  const isLand = [0.5, 1.5, 2.5, 3.5, 5.5, 6.5, 9].map((x) =>
    map.isLand((x / 10) * map.width, map.height / 2),
  );
  assert.equal(isLand, [false, true, false, true, false, false, true]);
});

test("a map across the antimeridian is the same for either way of writing longitude", async () => {
  const { x, y, value } = cells([170, -20, 190, -10], 0.5, (lon) => lon);
  const options: MapPlotOptions = { barriers: rectangle([178, -16, -178, -14]), colorRange: [170, 190] };
  const svg = await plotMap({ lon: x, lat: y }, value, options);
  const map = await picture({ lon: x.map((lon) => (lon > 180 ? lon - 360 : lon)), lat: y }, value, options);
  for (const one of [map, readPicture(svg)]) {
    for (const share of [0.11, 0.49, 0.51, 0.89]) near(one.shareAt(share * one.width, 5), share, 0.02);
    const isLand = [0.35, 0.45, 0.55, 0.65].map((share) => one.isLand(share * one.width, one.height / 2));
    assert.equal(isLand, [false, true, true, false]);
    near(one.labels.find(({ text }) => text === "180°")?.x, one.width / 2, 1);
  }
});

test("the whole Earth is filled to its edges, with land where land is", async () => {
  const { x, y, value } = cells([20, -90, 380, 90], 2, (_, lat) => lat);
  const map = await picture({ lon: x, lat: y }, value, { barriers: land });
  const at = (lon: number, lat: number): Point => [
    (((lon + 340) % 360) / 360) * map.width,
    ((90 - lat) / 180) * map.height,
  ];
  const dry = [at(10, 20), at(30, 20), at(135, -25), at(-40, 75), at(-178, 67), at(178, 67), at(100, -88)];
  const wet = [at(-30, 30), at(180, 0), at(0, 67), at(-30, -16.5), at(0, 88), at(-150, -60)];
  assert.ok(dry.every((pixel) => map.isLand(...pixel)));
  assert.not(wet.some((pixel) => map.isLand(...pixel)));
  for (const column of [0.2, map.width - 0.2]) near(map.shareAt(column, map.height / 2), 0.5, 0.02);
});

test("polar data are drawn about their pole, and not mirrored", async () => {
  for (const side of [1, -1]) {
    const { x, y, value } = cells([-180, 60, 180, 90], 1, (lon) => lon);
    const map = await picture({ lon: x, lat: y.map((lat) => side * lat) }, value, { barriers: land });
    near(map.width / map.height, 1);
    // 90°E is to the right at both poles. Greenwich is down from the north pole, and up from the south.
    near(map.shareAt(0.9 * map.width, 0.5 * map.height), 0.75);
    near(map.shareAt(0.5 * map.width, (0.5 + 0.4 * side) * map.height), 0.5);
    assert.is(map.shareAt(5, 5), undefined);
    assert.is(map.isLand(map.width / 2 + 3, map.height / 2), side < 0);
  }
});

test("the conic projection is PROJ's equidistant conic, in both hemispheres", () => {
  for (const side of [1, -1]) {
    const projection = chooseProjection([{ lon: [30, 90], lat: [60 * side, 78 * side] }]);
    const { forward, inverse } = transforms(projection);
    const parallels = `+lat_1=${69 * side} +lat_2=${69 * side} +lat_0=${69 * side}`;
    const reference = proj4(
      `+proj=eqdc ${parallels} +lon_0=60 +a=${180 / Math.PI} +b=${180 / Math.PI} +datum=none`,
    );
    const [origin, point, back]: Point[] = [0, 1, 2].map(() => [0, 0]);
    forward(60, 69 * side, origin);
    forward(85, 62 * side, point);
    reference.forward([85, 62 * side]).forEach((wanted, i) => near(point[i] - origin[i], wanted, 1e-6));
    inverse(...point, back);
    [85, 62 * side].forEach((wanted, i) => near(back[i], wanted, 1e-9));
  }
});

test("a turned grid leaves no holes, and a few scattered sites are dots", async () => {
  const { x, y, value } = cells([-10, -10, 10, 10], 1, (across) => across);
  const turned = {
    x: x.map((one, i) => 0.8 * one - 0.6 * y[i]),
    y: x.map((one, i) => 0.6 * one + 0.8 * y[i]),
  };
  const map = await picture(turned, value);
  for (let step = -100; step < 100; step++)
    assert.type(map.shareAt(map.width / 2 + step, map.height / 2), "number");

  const dots = await picture({ x: [0, 1, 5, NaN, 3], y: [0, 3, 1, 2, 2] }, [1, 2, 3, 4, null]);
  const fills = dots.all("circle").map((circle) => circle.getAttribute("fill"));
  assert.equal([fills.length, fills[0]], [3, "#440154"]);
});

test("one site, a line of sites and a constant field have finite pictures", async () => {
  const line = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
  const cases: [Sites, number[]][] = [
    [{ x: [4e6], y: [4e6] }, [0]],
    [{ lon: [0], lat: [90] }, [1]],
    [{ x: line, y: line.map(() => 2) }, line.map(() => 35)],
    [{ lon: line.map(() => 2), lat: line }, line.map(() => NaN)],
    [{ x: line.map((i) => i * 1e-9), y: line.map((i) => (i * i) / 1e10) }, line.map((i) => i * 1e30)],
  ];
  for (const [sites, values] of cases)
    assert.not.match(await plotMap(sites, values), /NaN|Infinity|undefined/);
});

test("an outlier does not take the colours, and the legend says so", async () => {
  const grid = cells([0, 0, 30, 30], 1, (x) => x);
  const tips = (map: ReturnType<typeof readPicture>) => map.all('path[d$="-5z"]').length;
  assert.is(tips(await picture(grid, grid.value)), 0);
  grid.value[0] = 1e6;
  const map = await picture(grid, grid.value);
  near(map.shareAt(map.width / 2 + 1, map.height / 2), 0.5, 0.03);
  assert.is(tips(map), 1);
});

test("half a million noisy sites and a coast of 200,000 vertices make a small picture", async () => {
  const x = Float64Array.from({ length: 5e5 }, (_, i) => (i * 0.754_877_666_246_69) % 1);
  const y = x.map((_, i) => (i * 0.569_840_290_998_05) % 1);
  const ring = Array.from({ length: 2e5 }, (_, i) =>
    [Math.cos, Math.sin].map((f) => 0.5 + 0.2 * f(i * Math.PI * 1e-5)),
  );
  const values = x.map((_, i) => Math.sin(i * i));
  const svg = await plotMap({ x, y }, values, { barriers: { type: "Polygon", coordinates: [ring] } });
  assert.ok(svg.length < 1.5e6, `${svg.length} characters`);
});

test("bad input is named", async () => {
  const sites = { x: [0, 1], y: [0, 1] };
  const cases: [Parameters<typeof plotMap>, RegExp][] = [
    [[sites, [1]], /2 sites needs as many values, and got 1/],
    [[{ x: [0], y: [] }, [1]], /1 and 0 rows/],
    [[{ x: [], y: [] }, []], /nothing to map/],
    [[{ lon: [70], lat: [120] }, [1]], /row 0 is 120.*swapped/],
    [[sites, [1, 2], { range: [2, 2] }], /range is \[2, 2\]/],
    [[sites, [1, 2], { colorRange: [3, null] }], /range is \[3, 2\]/],
    [[sites, [1, 2], { width: 1e6 }], /width is 1000000/],
    [[sites, [1, 2], { scheme: "jet" as "magma" }], /"jet"/],
  ];
  for (const [args, message] of cases) assert.match(await plotMap(...args).then(() => "", String), message);
});

test.run();
