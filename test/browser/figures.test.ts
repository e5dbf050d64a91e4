// The workbench's checks and figures, and the defaults that it chooses.
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { settled, visitor } from "./support.js";
import {
  assertSameTable,
  colorAt,
  download,
  press,
  read,
  readout,
  run,
  startWorkbench,
  text,
  upload,
} from "./user.js";

const { browser, site } = await startWorkbench(test);
const visit = visitor(test, browser, site);

const SALINITY = readFileSync("examples/data/salinity.csv", "utf8").split("\n").slice(0, 151).join("\n");

visit("data at sea get the coast, an extent bounds the grid, and the command says both", "", async (page) => {
  await upload(page, "observations", "sea.csv", SALINITY);
  assert.match(await text(page, "#land-auto"), "at sea");
  await page.click("#model-section summary");
  await page.selectOption("#method", "paper");
  await page.fill("#grid", "20km");
  await page.fill("#extent", "-83, 7, -78, 11");
  await press(page, "Fit and map");
  assert.match(await text(page, "#command"), /--barriers land .*--grid 20km --extent=-83,7,-78,11/);
  assert.match(await text(page, "#parameters"), /smoothness\)[\d.]+chosen/);
  assert.match(await text(page, "#scores-note"), "split at random into 10 folds");
  await download(page, "#downloads [value=csv]", "page.csv");
  run(`${await text(page, "#command")} --skip-checks`);
  assertSameTable("page.csv", "sea-map.csv");

  await page.selectOption("#land", "");
  await settled(page);
  assert.not.match(await text(page, "#command"), "--barriers");
  await page.selectOption("#land", "auto");
  await upload(page, "observations", "inland.csv", "lon,lat,value\n10,50,1\n11,50,2\n10,51,4\n11,51.5,3\n");
  assert.is(await text(page, "#land-auto"), "Auto: none");
});

visit("the checks appear, and no axis label lies over a map", "?example=doors", async (page) => {
  assert.is(
    await page.locator("#charts img").evaluateAll((all) => all.filter((one) => one.naturalWidth > 0).length),
    3,
  );
  const overlapping = await page
    .locator(".frame")
    .first()
    .evaluate((frame) => {
      const map = frame.querySelector(".surface").getBoundingClientRect();
      return [...frame.querySelectorAll(".axes span")].map((label) => {
        const { right, top } = label.getBoundingClientRect();
        return right > map.left + 1 && top < map.bottom - 1;
      });
    });
  assert.ok(overlapping.length > 4);
  assert.not(overlapping.includes(true));

  const [, , withBarriers] = await readout(page, 0.2, 0.4);
  const without = Number(
    /mean (\S+)/.exec(await page.locator(".readout").nth(1).textContent())[1].replace("−", "-"),
  );
  const [x, y] = await readout(page, 0.2, 0.4);
  await press(page, "Difference");
  // One panel is wider than each of two, so the same place is found from its coordinates.
  const [[x0, y0], [x1, y1]] = [await readout(page, 0.4, 0.3), await readout(page, 0.6, 0.7)];
  const [, , difference] = await readout(
    page,
    0.4 + (0.2 * (x - x0)) / (x1 - x0),
    0.3 + (0.4 * (y - y0)) / (y1 - y0),
  );
  assert.ok(
    Math.abs(difference - (withBarriers - without)) < 0.1,
    `${difference} against ${withBarriers} − ${without}`,
  );
  await press(page, "Residual");
  assert.is(await text(page, "#legend b"), "Observed minus predicted");
});

visit(
  "colours change with no new fit, and figures download as the command draws them",
  "?example=doors",
  async (page) => {
    const status = await text(page, "#status");
    await page.click("#figures-section summary");
    await page.selectOption("#scheme", "greys");
    await page.fill("#contours", "auto");
    await page.fill("#dpi", "96");
    await page.getByLabel("Mark the stations").check();
    await settled(page);
    const [red, green, blue] = await colorAt(page, 0.31, 0.27);
    assert.ok(Math.abs(red - green) + Math.abs(green - blue) < 30, `${[red, green, blue]}`);
    assert.is(await text(page, "#status"), status);

    for (const name of ["doors.csv", "doors.geojson"]) await download(page, `#needed >> text=${name}`);
    for (const format of ["svg", "png"])
      await download(page, `#downloads [value=${format}]`, `page.${format}`);
    const command = `${await text(page, "#command")} --skip-checks`;
    run(command);
    run(command.replace("figure.png", "figure.svg"));
    const [ours, theirs] = ["page.svg", "doors-figure.svg"].map((name) =>
      String(read(name)).match(/(?<=>)[^<\n]+(?=<\/text>)/g),
    );
    assert.equal(ours, theirs);
    // The width, the height and the resolution.
    const [first, second] = ["page.png", "doors-figure.png"].map((name) =>
      [16, 20, 41].map((at) => read(name).readUInt32BE(at)),
    );
    assert.equal(first, second);

    await page.selectOption("#colorScale", "log");
    await page.fill("#colorRange", "-1");
    await page.keyboard.press("Enter");
    assert.match(await text(page, "#figures-error"), "above 0");
  },
);

visit("a basin with no observations is hatched", "", async (page) => {
  const rows = Array.from({ length: 60 }, (_, i) => [
    (i * 0.754_877) % 0.4,
    (i * 0.569_84) % 1,
    Math.sin(i / 9),
  ]);
  const box = (left: number, right: number) => [
    [left, right, right, left, left].map((x, k) => [x, [0, 0, 1, 1, 0][k]]),
  ];
  await upload(page, "observations", "left.csv", ["x,y,value", ...rows].join("\n"));
  await upload(
    page,
    "barriers",
    "water.geojson",
    JSON.stringify({ type: "MultiPolygon", coordinates: [box(-0.01, 0.45), box(0.55, 1)] }),
  );
  await page.getByLabel("The role of water.geojson").selectOption("domain");
  await page.fill("#grid", "0.05");
  await press(page, "Fit and map");
  await readout(page, 0.7, 0.5);
  assert.match(await text(page, ".readout"), /\nno path to any observation$/);
  assert.match(await text(page, "#hatches"), "no path");
});

test.run();
