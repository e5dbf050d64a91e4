// Coordinate systems against gdaltransform: one for each projection method, and for each way to go wrong.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { openCrs } from "../../src/io/crs/system.js";
import { tool, transformed, withTools } from "../io/support.js";
import { refusal } from "../support/check.js";

const withGdal = withTools(test, "gdaltransform", "gdalsrsinfo");

/** The code, a place in its area, and the metres allowed: a datum that GDAL shifts by a grid needs several. */
const SYSTEMS: [code: string, lon: number, lat: number, metres?: number][] = [
  ["EPSG:32640", 58, 72],
  ["EPSG:2053", 29.5, -31.5], // axes to the west and south
  ["EPSG:5513", 16, 49.5, 15], // Krovak, south and west
  ["EPSG:5514", 16, 49.5, 15],
  ["EPSG:4807", 5, 46, 5], // grads from Paris
  ["EPSG:27572", 5, 46, 5], // parameters in grads
  ["EPSG:27200", 175, -39, 10],
  ["EPSG:27700", -1, 53, 10],
  ["EPSG:28992", 5, 52, 2],
  ["EPSG:31467", 9.5, 50, 5], // northing first
  ["EPSG:2056", 8, 47, 2],
  ["EPSG:2263", -73.8, 40.8, 3], // US feet
  ["EPSG:3167", 102, 4, 100], // chains
  ["EPSG:3376", 115, 5],
  ["EPSG:3413", -3, 76],
  ["EPSG:3031", 100, -70],
  ["EPSG:32661", 30, 85],
  ["EPSG:3035", 20, 60],
  ["EPSG:3577", 140, -30],
  ["EPSG:3857", 100, 60],
  ["EPSG:3994", 170, -45],
  ["EPSG:4087", 100, 60],
  ["EPSG:6933", 100, 60],
  ["EPSG:8857", 100, 60],
  ["EPSG:5880", -45, -10],
  ["EPSG:7844", 140, -30],
  ["EPSG:4979", 10, 55],
  ["EPSG:7405", -1, 53, 10], // compound
  ["ESRI:54009", 100, 60],
  ["ESRI:54003", 100, 60],
  ["ESRI:54029", 100, 60],
];

for (const [code, lon, lat, metres = 0.05] of SYSTEMS) {
  withGdal(`${code} agrees with GDAL as a code, as ESRI's WKT and as WKT 2`, async () => {
    const [point] = transformed([[lon, lat]], "EPSG:4326", code);
    // Without its own code, WKT has to be understood, and cannot be looked up.
    const wkt = (form: string) =>
      tool("gdalsrsinfo", ["--single-line", "-o", form, code])
        .trim()
        .replace(/,ID\[[^\]]*\]\]$/, "]");
    for (const text of [code, wkt("wkt_esri"), wkt("wkt2")]) {
      const system = await openCrs(text);
      const back = system.toLonLat(point);
      const apart = (a: number[], b: number[]) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      assert.ok(111e3 * apart(back, [lon, lat]) < 2 * metres, `${back} from ${text}`);
      const forward =
        apart(system.fromLonLat([lon, lat]), point) * (system.geographic ? 111e3 : system.metres);
      assert.ok(forward < 2 * metres, `${forward} m in ${text}`);
    }
  });
}

test("URNs, URLs and compound codes name the horizontal system", async () => {
  const names = [
    "urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5799",
    "http://www.opengis.net/def/crs/EPSG/0/25832",
    "EPSG:25832+5799",
    "+init=epsg:25832",
  ];
  for (const name of names) assert.is((await openCrs(name)).epsg, 25832, name);
});

withGdal("what cannot be got right is refused by name", async () => {
  const esri = (code: string) => tool("gdalsrsinfo", ["--single-line", "-o", "wkt_esri", code]);
  await refusal(() => openCrs(esri("ESRI:54042")), /"Winkel_Tripel" is not supported/);
  await refusal(() => openCrs(esri("EPSG:32640").replace("Scale_Factor", "Tilt")), /parameter "Tilt"/);
  await refusal(() => openCrs("EPSG:4978"), /geocent/);
  await refusal(() => openCrs("+proj=ortho +lat_0=60 +datum=WGS84"), /orthographic/);
  for (const term of ["+units=furlong", "+ellps=mine", "+datum=mine", "+pm=mars", "+lon_0=10d30"]) {
    await refusal(() => openCrs(`+proj=tmerc ${term}`), new RegExp(term.slice(1)));
  }
});

test.run();
