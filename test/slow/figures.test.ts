// Figures and reports from the built command.
import { existsSync, readFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import { DOMParser } from "@xmldom/xmldom";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { MAP_LABELS } from "../../src/plot/text/labels.js";
import { csvOf, OBSERVED, WALL, workspace } from "../cli/support.js";

const { path, write, read, succeed, refuse } = workspace();
const STUDY = "sites.csv --barriers wall.geojson --nu 1 --neighbors 8";
write("sites.csv", csvOf({ ...OBSERVED, half: OBSERVED.x.map((_, i) => "ab"[i % 2]) }));
write("wall.geojson", WALL);

/** The size and resolution of an RGBA PNG file, and a test of whether a row is blank. */
function readPng(bytes: Buffer) {
  const chunks: Record<string, Buffer[]> = {};
  for (let at = 8; at < bytes.length; at += 12 + bytes.readUInt32BE(at))
    (chunks[bytes.toString("latin1", at + 4, at + 8)] ??= []).push(
      bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at)),
    );
  const [width, height] = [0, 4].map((at) => chunks.IHDR[0].readUInt32BE(at));
  const data = inflateSync(Buffer.concat(chunks.IDAT));
  // A row of one colour has at most a few distinct bytes, under any of PNG's filters.
  const isBlank = (y: number) =>
    new Set(data.subarray(y * (4 * width + 1), (y + 1) * (4 * width + 1))).size <= 3;
  return { width, height, dpi: Math.round(0.0254 * chunks.pHYs[0].readUInt32BE(0)), isBlank };
}

test("an SVG figure is well-formed, with its panels, its title as text and each id once", () => {
  const title = '<b>"salt" & href="x"';
  succeed(
    `map ${STUDY} --grid 0.05 --figure f.svg --panels mean,sd,observed,difference --contours auto --stations --title`,
    title,
  );
  const onError = (level: string, message: string) => assert.unreachable(`${level}: ${message}`);
  const svg = new DOMParser({ onError }).parseFromString(read("f.svg"), "image/svg+xml");
  const texts = Array.from(svg.getElementsByTagName("text"), (text) => text.textContent);
  for (const wanted of [
    title,
    "(a)",
    "(d)",
    "Mean of value",
    "Observed value",
    "Mean with barriers minus mean without",
  ])
    assert.ok(texts.includes(wanted), wanted);
  const ids = read("f.svg").match(/ id="[^"]*"/g);
  assert.is(new Set(ids).size, ids.length);
  assert.is(read("f.svg").match(/class="stations"/g).length, 3);
});

test("a PNG has the size that was asked for, and draws its text with the font that it brings", () => {
  succeed(`fit ${STUDY} --out m.model`);
  const { stderr } = succeed(
    "predict m.model --grid 0.05 --figure f.png --panels mean --panel-width 127 --dpi 96 --title",
    "Salt 塩",
  );
  const { width, dpi, isBlank } = readPng(readFileSync(path("f.png")));
  assert.equal([width, dpi], [480, 96]);
  assert.equal([2, 16].map(isBlank), [true, false]);
  assert.match(stderr, /has no "塩"/);

  succeed("predict m.model --grid 0.05 --figure saved.svg");
  assert.match(read("saved.svg"), /<use xlink:href="#bora-gp-land/);
});

test("each group gets a figure", () => {
  succeed(`map ${STUDY} --grid 0.1 --by half --figure g.svg`);
  for (const group of "ab") assert.match(read(`g-${group}.svg`), `>half ${group}</text>`);
});

test("a report checks the map unless told not to, and on cv maps the hold-out set", () => {
  const headings = (name: string) =>
    read(name)
      .match(/(?<=<h2>)[^<]+/g)
      .join();
  succeed(`map ${STUDY} --grid 0.1 --report all.html`);
  assert.match(headings("all.html"), "Cross-validation,What the barriers change");
  assert.match(read("all.html"), "which scores 120 observations");
  succeed(`map ${STUDY} --grid 0.1 --report few.html --skip-checks`);
  assert.not.match(headings("few.html"), /Cross|barriers/);

  write("held.csv", "x,y,value\n0.2,0.2,1\n0.8,0.3,2\n0.7,0.9,0\n");
  succeed(`cv ${STUDY} --holdout held.csv --report cv.html`);
  const residualMap = read("cv.html")
    .split("<figure>")
    .find((figure) => figure.includes("Map: Observed minus"));
  assert.is(residualMap.match(/<circle/g).length, 3);
});

test("a figure that cannot be drawn is refused before any fit", () => {
  const map = "map absent.csv --grid 1";
  refuse(`${map} --figure f.pdf`, /must end in \.svg or \.png/);
  refuse(`${map} --figure f.png --panels difference`, /needs --barriers or --domain/);
  refuse(`${map} --figure f.png --dpi 1200 --panel-width 200`, /Lower --dpi or --panel-width/);
  refuse(`${map} --report r.html --sd-scale log --sd-range 0,1`, /--sd-range must be above 0/);
  refuse("predict absent.model --grid 1 --figure f.svg --panels observed", /saved model/);
  assert.not(existsSync(path("r.html")));
});

test("a model in time is reported by whole stations, and once saved draws each time with its own barriers", () => {
  const days = ["2024-03-01", "2024-03-02", "2024-03-03"];
  const rows = days.flatMap((day, step) =>
    OBSERVED.x.slice(0, 12).map((x, i) => [day, x, OBSERVED.y[i], OBSERVED.value[i] + Math.sin(i * step)]),
  );
  write("days.csv", ["day,x,y,value", ...rows].join("\n"));
  write("door.geojson", { type: "Feature", geometry: WALL, properties: { start: days[1], end: days[1] } });
  succeed(
    "fit days.csv --time-column day --barriers door.geojson --barrier-strength 1 --nu 1 --out days.model --report days.html",
  );
  for (const part of [
    "Whole stations were split",
    "from pairs of one time",
    "predictions through time",
    `12 observations at ${days[2]}`,
  ])
    assert.match(read("days.html"), part);

  succeed("map days.csv --time-column day --barriers door.geojson --nu 1 --grid 0.5 --report open.html");
  assert.match(read("open.html"), MAP_LABELS.difference(undefined));

  const { pairs } = JSON.parse(succeed("variogram days.csv --time-column day --cutoff 2 --json").stdout);
  assert.is(
    pairs.reduce((a, b) => a + b),
    3 * 66,
  );

  const { stdout } = succeed("predict days.model --grid 0.1 --figure d-{time}.svg");
  assert.match(stdout, `Wrote ${days.map((day) => `d-${day}.svg`).join(", ")}`);
  assert.equal(
    days.map((day) => read(`d-${day}.svg`).includes("barrier at this time")),
    [false, true, false],
  );
  const { stderr } = succeed("predict days.model --grid 0.2 --at-times first/last/1h --figure hours.svg");
  assert.match(stderr, "The figure shows 24 of the 49 times");
  refuse(`map ${STUDY} --grid 0.1 --figure d-{time}.svg`, /needs a model that is fitted with --time-column/);
});

test.run();
