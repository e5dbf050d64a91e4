// The workbench as a user drives it. Its numbers are checked against the command and the library in Node.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fromFile } from "geotiff";

import { test } from "uvu";
import * as assert from "uvu/assert";
import { load } from "../../dist/node/index.js";
import { clickMap, host, onMap, open, settled, visitor } from "./support.js";
import {
  assertSameTable,
  colorAt,
  download,
  folder,
  numbersIn,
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

/** A field that jumps by 4 across the line y = 0.5, right of x = 0.3. */
function rows(count: number, separator = ","): string {
  return Array.from({ length: count }, (_, i) => {
    const [x, y] = [((i + 1) * 0.754_877_666) % 1, ((i + 1) * 0.569_840_291) % 1];
    const value = x + (y > 0.5 ? 2 : -2) * Math.min(1, Math.max(0, 5 * (x - 0.3))) + ((i * i) % 13) / 200;
    return [x, y, value, i % 7].map((cell) => cell.toFixed(5)).join(separator);
  }).join("\n");
}

const WALL = JSON.stringify({ type: "LineString", coordinates: [0.3, 1.1].map((x) => [x, 0.5]) });
const MARKED = '<img src=x>it\'s $5, "ok"';

visit(
  "upload, pick, fit, click and download give what the copied command gives",
  "",
  async (page) => {
    assert.ok(await page.evaluate("crossOriginIsolated"));
    const heading = `"${MARKED.replaceAll('"', '""')}"`;
    await upload(
      page,
      "observations",
      "<b>my data.csv",
      `a;b;${heading};other\n${rows(200, ";").replaceAll(".", ",")}`,
    );
    await press(page, "Fit and map");
    assert.match(await text(page, "#columns-error"), "Choose the two coordinates");
    for (const [id, value] of Object.entries({ surface: "plane", first: "a", second: "b", value: MARKED })) {
      await page.selectOption(`#${id}`, value);
    }
    await page.fill("#grid", "0.02");
    await upload(page, "barriers", "wall.geojson", WALL);
    await press(page, "Fit and map");
    assert.is(await text(page, "#legend b"), `Mean of ${MARKED}`);
    assert.is(await page.locator("main img:not(#charts img), form img, .files b").count(), 0);
    const [withBarriers, without] = (await page.locator("#scores td:nth-child(2)").allTextContents()).map(
      Number,
    );
    assert.ok(withBarriers < without / 2, `${withBarriers} against ${without}`);

    for (const [product, name] of [
      ["csv", "page.csv"],
      ["model", "page.model"],
      ["report", "page.html"],
      ["geotiff", "page.tif"],
    ]) {
      await download(page, `#downloads [value=${product}]`, name);
    }
    await press(page, "Copy the command");
    run(await page.evaluate("navigator.clipboard.readText()"));
    assertSameTable("page.csv", "<b>my data-map.csv");
    run("bora-gp predict page.model --grid 0.02 --out again.tif");
    const [ours, theirs] = await Promise.all(
      ["page.tif", "again.tif"].map(async (name) => (await fromFile(join(folder, name))).getImage()),
    );
    assert.equal(ours.getBoundingBox(), theirs.getBoundingBox());
    run("bora-gp predict page.model --grid 0.02 --out again.csv");
    assertSameTable("page.csv", "again.csv");
    assert.match(String(read("page.html")), /Cross-validation/);

    const model = load(read("page.model"));
    const [x, y, mean] = await readout(page, 0.75, 0.45);
    const predicted = await model.predict({ x: [x], y: [y] });
    assert.ok(y > 0.5 && Math.abs(mean - predicted.mean[0]) < 0.05, `${mean} against ${predicted.mean[0]}`);

    await clickMap(page, 0.75, 0.45);
    await settled(page);
    const [siteX, siteY] = numbersIn(await text(page, "#hint"));
    const { kinds } = await model.neighbors({ x: [siteX], y: [siteY] });
    const count = (kind: string) => kinds.targets[0].filter((one) => one === kind).length;
    assert.equal(numbersIn(await text(page, "#kinds")), ["first-order", "second-order", "detour"].map(count));
    const [toX, toY, shown] = await readout(page, 0.75, 0.6);
    const [wanted] = await model.correlation({ x: [siteX], y: [siteY] }, { x: [toX], y: [toY] });
    assert.ok(Math.abs(shown - wanted) < 0.03, `${shown} against ${wanted}`);
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

visit("covariates need a file of targets, whose columns lead the predictions", "", async (page) => {
  await upload(page, "observations", "with.csv", `x,y,value,depth\n${rows(60)}`);
  await page.click("#covariates-box summary");
  await page.getByLabel("depth", { exact: true }).check();
  await settled(page);
  assert.match(await text(page, "#targets-error"), "A grid has no values of the covariates");
  await upload(page, "targets", "at.csv", "name,x,y,depth\n=A1,0.2,0.3,1\nb,0.7,0.7,\n");
  await press(page, "Fit and map");
  await download(page, "#downloads [value=csv]", "page.csv");
  run(await text(page, "#command"));
  assertSameTable("page.csv", "with-map.csv");
});

visit(
  "a drawn barrier refits the field, and erasing it brings the old one back",
  "?example=horseshoe",
  async (page) => {
    // Viridis ends in yellow on the high arm, and starts in purple on the low one.
    const [[, high], [, low]] = [await colorAt(page, 0.9, 0.35), await colorAt(page, 0.9, 0.65)];
    assert.ok(high > 200 && low < 60, `The greens are ${high} and ${low}.`);
    const before = await text(page, "#parameters");
    await press(page, "Draw barrier");
    for (const down of [0.1, 0.49, 0.49]) await clickMap(page, 0.6, down);
    await settled(page);
    assert.is.not(await text(page, "#parameters"), before);

    for (const name of ["horseshoe.csv", "horseshoe.geojson", "drawn.geojson"])
      await download(page, `#needed >> text=${name}`);
    await download(page, "#downloads [value=csv]", "page.csv");
    run(await text(page, "#command"));
    assertSameTable("page.csv", "horseshoe-map.csv");

    await press(page, "Erase");
    await clickMap(page, 0.6, 0.3);
    await settled(page);
    assert.is(await text(page, "#parameters"), before);
  },
);

visit("the keyboard alone reads, zooms, inspects, draws and deletes", "?example=doors", async (page) => {
  const keys = async (...names: string[]) => {
    for (const name of names) await page.keyboard.press(name);
    await settled(page);
  };
  const readAfter = async (...names: string[]) =>
    keys(...names).then(async () => numbersIn(await text(page, ".readout:not(:empty)")));
  await page.focus("#compare");
  const [x, y] = await readAfter("Tab");
  assert.ok(Math.hypot(x - 5, y - 5) < 0.02, `${x}, ${y}`);
  const [panned] = await readAfter("Shift+ArrowRight");
  const [zoomed] = await readAfter("0", "+", "Shift+ArrowRight");
  assert.ok(Math.abs((panned - x) / (zoomed - x) - 1.5) < 0.05);

  assert.ok((await readAfter("0", "Enter"))[2] > 0.5);
  assert.ok(await page.isVisible("#kinds"));
  await keys("Escape");
  assert.not(await page.isVisible("#kinds"));

  await page.focus("[value=inspect]");
  await keys("ArrowRight");
  await page.focus(".surface");
  await keys("ArrowDown", "Enter", "ArrowRight", "ArrowRight", "Enter", "Enter");
  assert.match(await text(page, "#command"), "drawn.geojson");
  await page.getByLabel("Remove Drawn line 1").focus();
  await keys("Enter");
  assert.not.match(await text(page, "#command"), "drawn.geojson");
});

visit("dragging pans, and the wheel zooms about the pointer", "?example=faults", async (page) => {
  const [grabbed, other] = [
    await readout(page, 0.3, 0.3),
    await readout(page, 0.3, 0.3).then(() => onMap(page, 0.5, 0.6)),
  ];
  await page.mouse.down();
  await page.mouse.move(...other, { steps: 3 });
  await page.mouse.up();
  await page.mouse.wheel(0, -200);
  const [held, beside] = [await readout(page, 0.5, 0.6), await readout(page, 0.7, 0.6)];
  assert.ok(Math.hypot(held[0] - grabbed[0], held[1] - grabbed[1]) < 0.01);
  assert.ok(beside[0] > held[0] && beside[0] - held[0] < 0.35, `${beside[0] - held[0]}`);
  assert.not(await page.isVisible("#kinds"));
});

visit("cancel stops a long fit, shows no result, and leaves the page fit for the next", "", async (page) => {
  await upload(page, "observations", "long.csv", `x,y,value,depth\n${rows(20_000)}`);
  await page.click("#model-section summary");
  await page.selectOption("#inference", "mcmc");
  await page.click("#fit");
  await page.locator("#status", { hasText: "fitting" }).waitFor();
  await page.click("#cancel");
  await settled(page);
  assert.is(await text(page, "#status"), "Cancelled.");
  assert.not(await page.isVisible("#results"));
  await press(page, "Sliding doors");
  assert.match(await text(page, "#status"), /^Fitted \d+ observations/);
});

visit(
  "each bad input is named beside its cause, and takes the old results away",
  "?example=doors",
  async (page) => {
    const errors = async () =>
      (
        await page
          .locator(".error:not(:empty)")
          .evaluateAll((all) => all.map((e) => `${e.id}: ${e.textContent}`))
      ).join("\n");
    await upload(page, "barriers", "broken.geojson", '{"type": "Polygon", "coordinates": [[');
    assert.match(await errors(), /^barriers-error: broken.geojson.* not valid JSON[^\n]*$/);
    assert.not(await page.isVisible("#results"));
    await page.getByLabel("Remove broken.geojson").click();
    await settled(page);
    assert.ok(await page.isVisible("#results"));

    await page.click("#model-section summary");
    await page.fill("#neighbors", "0");
    await press(page, "Fit and map");
    assert.match(await errors(), /^model-error: “Neighbours” is "0", and must be/);

    await upload(page, "observations", "empty.csv", "");
    assert.is(await errors(), "observations-error: empty.csv is empty.");
    await upload(page, "observations", "words.csv", `x,y,value,depth\n${rows(40)}\n0.5,0.5,<i>oops</i>,1`);
    await page.selectOption("#value", "value");
    await settled(page);
    assert.match(await errors(), /^columns-error: .*<i>oops<\/i>/);
    await upload(page, "observations", "cells.csv", "a,b,<u>c</u>\n1,2,<i>x</i>\n3,4,y\n");
    assert.match(await text(page, "#rows"), "Lineab<u>c</u>212<i>x</i>");
  },
);

visit("files dropped together are told apart", "", async (page) => {
  const files = { "wall.json": WALL, "sites.txt": `x,y,value,depth\n${rows(50)}` };
  await page.evaluate((all) => {
    const dataTransfer = new DataTransfer();
    for (const [name, content] of Object.entries(all)) dataTransfer.items.add(new File([content], name));
    document.querySelector("main")?.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }, files);
  await page.locator("#status", { hasText: "Read 50 rows" }).waitFor();
  assert.equal(await page.locator(".files .name").allTextContents(), ["sites.txt", "wall.json"]);
});

test("from a folder of a plain host, the coast fits on a phone with nothing off the screen", async () => {
  cpSync("dist/web", join(folder, "host", "tools"), { recursive: true });
  const plain = await host(join(folder, "host"));
  const phone = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
  const { page, problems } = await open(browser, `${plain.url}tools/?example=coast`, phone).catch((error) => {
    plain.close();
    throw error;
  });
  try {
    await page.locator("#results").waitFor();
    assert.is(await page.evaluate("crossOriginIsolated"), false);
    assert.is(await page.evaluate("document.documentElement.scrollWidth"), 360);
    await page.touchscreen.tap(...(await onMap(page, 0.7, 0.25)));
    await page.locator("#kinds").waitFor();
    assert.match(await text(page, "#hint"), /°N, .*°W/);
    assert.equal(problems, []);
  } finally {
    await page.close().finally(plain.close);
  }
});

test.run();
