// The workbench and the report in space and time.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { unzipSync } from "fflate";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { box, near, range, scatter } from "../support/check.ts";
import { clickMap, open, settled, visitor } from "./support.js";
import {
  assertSameTable,
  colorAt,
  download,
  folder,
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

// The value is 10 times the month, plus x and a small wave. In February, ice covers x > 0.6.
const DATES = ["2024-01-15", "2024-02-15", "2024-03-15"];
const { x, y, value: wave } = scatter(90, 1, 0.5);
const SURVEY = [
  "date,x,y,value",
  ...range(90)
    .filter((i) => i % 3 !== 1 || x[i] < 0.55)
    .map((i) => [DATES[i % 3], x[i], y[i], 10 * (1 + (i % 3)) + x[i] + 0.1 * wave[i]].join()),
].join("\n");
const ICE = {
  type: "Feature",
  properties: { start: "2024-02", end: "2024-02" },
  geometry: box(0.6, -1, 2, 2),
};
const ICE_COLOR = [226, 241, 251, 255];

async function openSurvey(page) {
  await upload(page, "observations", "survey.csv", SURVEY);
  await page.fill("#timeColumn", "date");
  await page.fill("#grid", "0.05");
  await page.keyboard.press("Tab");
  await settled(page);
}

visit("the maps step and play through time, and the downloads are the command's", "", async (page) => {
  await openSurvey(page);
  await upload(page, "barriers", "ice.geojson", JSON.stringify(ICE));
  await press(page, "Fit and map");
  const [status, legend] = [await text(page, "#status"), await text(page, "#legend")];
  assert.match(status, "over 3 times");
  assert.match(await text(page, "#parameters"), "timeRange (the range in time, days)");
  for (const [step, date] of DATES.entries()) {
    assert.is(await text(page, "#time-shown"), date);
    const [across, , mean] = await readout(page, 0.4, 0.5);
    near(mean, 10 * (step + 1) + across, 0.3, date);
    assert.is(String(await colorAt(page, 0.7, 0.45)) === String(ICE_COLOR), step === 1);
    assert.is(await text(page, "#legend"), legend);
    await page.click("#time-next");
  }
  await page.click("#time-play");
  await page.locator("#time-shown", { hasText: DATES[1] }).waitFor();
  await page.click("#time-play");
  assert.is(await text(page, "#status"), status);

  await page.fill("#time-slider", "1");
  await clickMap(page, 0.7, 0.45);
  await settled(page);
  assert.match(await text(page, "#hint"), "(2024-02-15) is inside a barrier");
  await page.click("#time-next");
  await clickMap(page, 0.7, 0.45);
  await settled(page);
  assert.match(await text(page, "#hint"), "(2024-03-15), and the observations that predict it");

  await download(page, "#downloads [value=csv]", "page.csv");
  await download(page, "#downloads [value=geotiff]", "page.zip");
  assert.equal(
    Object.keys(unzipSync(read("page.zip"))),
    DATES.map((date) => `survey-map-${date}.tif`),
  );
  run(`${await text(page, "#command")} --skip-checks`);
  assertSameTable("page.csv", "survey-map.csv");
});

test("the report steps by its slider, its buttons and the arrow keys", async () => {
  writeFileSync(join(folder, "a.csv"), SURVEY);
  writeFileSync(join(folder, "a.geojson"), JSON.stringify(ICE));
  run("bora-gp map a.csv --time-column date --barriers a.geojson --grid 0.1 --report a.html --skip-checks");
  const { page, problems } = await open(browser, pathToFileURL(join(folder, "a.html")).href);
  const shown = () => page.locator(".frame:visible").evaluateAll((all) => all.map((one) => one.dataset.time));
  assert.equal(await shown(), [DATES[0]]);
  await page.keyboard.press("ArrowRight");
  assert.equal(await shown(), [DATES[1]]);
  assert.is(await page.locator(".frame:visible .dated use").count(), 6);
  await page.fill(".stepper input", "2");
  await page.click("text=Next");
  assert.equal([await shown(), await text(page, ".stepper output")], [[DATES[2]], DATES[2]]);
  await page.click("text=Previous");
  assert.equal(await shown(), [DATES[1]]);
  assert.equal(problems, []);
  await page.close();
});

visit("a mask blocks at its own times, and any time can be mapped", "", async (page) => {
  const cells = DATES.flatMap((date, step) =>
    range(36).map((i) => [date, (i % 6) / 5, Math.floor(i / 6) / 5, step === 1 && i % 6 > 3 ? 80 : 0].join()),
  );
  await openSurvey(page);
  await upload(page, "barriers", "ice.csv", ["date,x,y,ice", ...cells].join("\n"));
  await page.fill("#maskAbove", "15");
  await page.fill("#atTimes", "2024-02-20,2024-03-10");
  await press(page, "Fit and map");
  assert.match(
    await text(page, "#command"),
    /--mask ice.csv --mask-above 15 .*--at-times 2024-02-20,2024-03-10/,
  );
  assert.equal(await colorAt(page, 0.75, 0.45), ICE_COLOR);
  await page.click("#time-next");
  await settled(page);
  assert.not.equal(await colorAt(page, 0.75, 0.45), ICE_COLOR);
});

test.run();
