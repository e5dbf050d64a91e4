// Slips in calling `bora-gp/io` and `bora-gp/plot`.
import { buffer } from "node:stream/consumers";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fit } from "../../src/index.js";
import * as io from "../../src/io/index.js";
import { plotMap, report } from "../../src/plot/index.js";
import { box, refusal, scatter } from "../support/check.js";

const file = (name: string, text: string) => ({ name, bytes: new TextEncoder().encode(text) });
const csv = file("a.csv", "x,y,value,depth,kind\n0,0,1,5,mud\n1,1,2,6,sand\n");
const data = scatter(30);
const model = await fit(data, { nu: 1 });

test("a misspelt option is refused", async () => {
  const table = await io.readTable(csv);
  await refusal(() => io.readTable(csv, { mising: [-999] }), /Was missing meant/);
  await refusal(() => io.toObservations(table, { covariate: ["depth"] }), /Was covariates meant/);
  await refusal(() => io.toTargets(table, { value: "value" }), /no option value/);
  await refusal(() => plotMap(data, data.value, { barrier: box(0, 0, 1, 1) }), /Was barriers meant/);
  await refusal(() => report({ model, prediction: {} }), /Was predictions meant/);
});

test("a path is not a file, an extent needs its surface, and a layer is not GeoJSON", async () => {
  await refusal(() => io.readTable("a.csv"), /\{ name, bytes \}/);
  await refusal(() => io.readLayer("a.geojson"), /\{ name, bytes \}/);
  await refusal(() => io.makeGrid({ west: -84, south: 6, east: -78, north: 10 }, 10), /needs a surface/);
  const layer = await io.readLayer(file("a.geojson", JSON.stringify(box(2, 2, 3, 3))));
  await refusal(() => fit(data, { barriers: layer }), /alignLayer/);
});

test("targets take covariates by name, as observations do", async () => {
  const { covariates } = io.toTargets(await io.readTable(csv), { covariates: ["depth", "kind"] });
  assert.equal(covariates, { depth: Float64Array.of(5, 6), kind: ["mud", "sand"] });
});

test("rows that do not pair up with their predictions are not written", async () => {
  const predictions = await model.predict({ x: [0, 1], y: [0, 1] }, { quantiles: [0.5] });
  const write = (sites, options) =>
    buffer(io.encodePredictions({ sites, predictions }, { format: "csv", ...options }));
  await refusal(
    () => write({ x: [0, 1, 2], y: [0, 1, 2] }, { quantiles: [0.5] }),
    /2 rows of predictions, and 3/,
  );
  await refusal(() => write({ x: [0, 1], y: [0, 1] }, {}), /must have the quantiles/);
  assert.is(String(await write({ x: [0, 1], y: [0, 1] }, { quantiles: [0.5] })).split("\n").length, 4);
});

test.run();
