// Profiles, tracks, stacks of times and grid mappings.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { openCrs } from "../../src/io/crs/system.js";
import { readTable, type TableOptions, toObservations } from "../../src/io/index.js";
import { dateReader } from "../../src/io/netcdf/time.js";
import { allNear, refusal } from "../support/check.js";
import { netcdfOf, withTools } from "./support.js";

const withNetcdf = withTools(test, "ncgen");

/** The first coordinate and the value of each row. */
async function rowsOf(file, options: TableOptions = {}) {
  const { lon, x = lon, value } = toObservations(await readTable(file, options), { value: options.variable });
  return Array.from(x, (one, row) => `${one}:${value[row]}`).join(" ");
}

for (const kind of ["classic", "nc4"]) {
  withNetcdf(`${kind}: an Argo profile is read at its own level, among the accepted flags`, async () => {
    const file = netcdfOf(
      `dimensions: N_PROF = 3; N_LEVELS = 3; STRING2 = 2;
      variables: double LATITUDE(N_PROF); double LONGITUDE(N_PROF); char POSITION_QC(N_PROF); char ID(N_PROF, STRING2);
        double JULD(N_PROF); JULD:units = "days since 1950-01-01 00:00:00 UTC";
        float PRES(N_PROF, N_LEVELS); PRES:units = "decibar"; PRES:_FillValue = 99999.f;
        float PSAL(N_PROF, N_LEVELS); char PSAL_QC(N_PROF, N_LEVELS);
      data: LATITUDE = 1, 2, 3; LONGITUDE = 4, 5, 6; POSITION_QC = "118"; JULD = 0, 10, 40;
        PRES = 4, 10, 13, 9, 20, _, 2, 6, 11; PSAL = 1, 2, 3, 4, 5, _, 7, 8, 9; PSAL_QC = "141", "11 ", "111";`,
      kind,
    );
    assert.is(await rowsOf(file), "4:1 5:4 6:7");
    assert.is(await rowsOf(file, { depth: 10 }), "4:2 5:4 6:9");
    assert.is(await rowsOf(file, { depth: 10, variable: "PSAL", quality: [1] }), "4:3 5:4 NaN:9");
    assert.is(await rowsOf(file, { depth: 20 }), "5:5");
    assert.is(await rowsOf(file, { depth: 10, time: "1950-01" }), "4:2 5:4");
    assert.is(await rowsOf(file, { index: { N_LEVELS: 1 }, variable: "PSAL" }), "4:2 5:5 6:8");
  });
}

const CASTS = `float lat(casts); float lon(casts); float z(obs); z:positive = "down";`;

withNetcdf(
  "ragged profiles are read, whether contiguous, indexed, or with a dimension for each variable",
  async () => {
    const positions = "lat = 1, 2, 3; lon = 4, 5, 6;";
    const contiguous =
      netcdfOf(`dimensions: casts = 3; obs = 6; variables: ${CASTS} float S(obs); int n(casts); n:sample_dimension = "obs";
    data: ${positions} n = 2, 1, 3; z = 0, 10, 10, 0, 5, 10; S = 1, 2, 3, 4, 5, 6;`);
    const indexed =
      netcdfOf(`dimensions: casts = 3; obs = 6; variables: ${CASTS} float S(obs); int i(obs); i:instance_dimension = "casts";
    data: ${positions} i = 0, 1, 2, 0, 2, 2; z = 0, 10, 0, 10, 10, 5; S = 1, 3, 4, 2, 6, 5;`);
    for (const file of [contiguous, indexed]) assert.is(await rowsOf(file, { depth: 10 }), "4:2 5:3 6:6");
    const separate = netcdfOf(`dimensions: casts = 3; obs = 6; S_obs = 5;
    variables: ${CASTS} int n(casts); n:sample_dimension = "obs"; float S(S_obs); int m(casts); m:sample_dimension = "S_obs";
    data: ${positions} n = 2, 1, 3; m = 2, _, 3; z = 0, 10, 10, 0, 5, 10; S = 1, 2, 4, 5, 6;`);
    assert.is(await rowsOf(separate, { depth: 10, variable: "S" }), "4:2 6:6");
  },
);

withNetcdf("ragged time series are not pooled", async () => {
  const file =
    netcdfOf(`dimensions: s = 2; obs = 4; variables: float lat(s); float lon(s); int n(s); n:sample_dimension = "obs";
    int time(obs); time:units = "days since 2020-01-01"; float v(obs); data: lat = 1, 2; lon = 3, 4; n = 2, 2; time = 0, 1, 1, 2; v = 5, 6, 7, 8;`);
  await refusal(() => rowsOf(file), /3 times from 2020-01-01 to 2020-01-03/);
  assert.is(await rowsOf(file, { time: "2020-01-02" }), "3:6 4:7");
  assert.is(await rowsOf(file, { stack: ["time"] }), "3:5 3:6 4:7 4:8");
});

withNetcdf("positions with a dimension each are pairs, unless a variable spans them", async () => {
  const made = (variable: string, values: string) =>
    netcdfOf(`dimensions: TIME = 2; LATITUDE = 2; LONGITUDE = 2; DEPTH = 1; variables: float LATITUDE(LATITUDE); float LONGITUDE(LONGITUDE);
      float ${variable}; data: LATITUDE = 1, 2; LONGITUDE = 3, 4; v = ${values};`);
  assert.is(await rowsOf(made("v(TIME, DEPTH)", "5, 6")), "3:5 4:6");
  assert.is(await rowsOf(made("v(LATITUDE, LONGITUDE)", "5, 6, 7, 8")), "3:5 4:6 3:7 4:8");
});

withNetcdf(
  "coordinates that span time are sliced on a grid and at fixed stations, and kept along tracks",
  async () => {
    const made = (dimensions: string, lon: string) =>
      netcdfOf(`dimensions: Time = 2; j = 1; i = 2; variables: float XTIME(Time); XTIME:units = "minutes since 2020-08-01";
      float lat(${dimensions}); float lon(${dimensions}); float v(${dimensions}); data: XTIME = 0, 1440; lat = 0, 0, 0, 0; lon = ${lon}; v = 5, 6, 7, 8;`);
    for (const file of [made("Time, j, i", "1, 2, 1, 2"), made("Time, i", "1, 2, 1, 2")]) {
      await refusal(() => rowsOf(file), /2 times/);
      assert.is(await rowsOf(file, { time: "2020-08-02" }), "1:7 2:8");
    }
    assert.is(await rowsOf(made("Time, i", "1, 2, 3, 4")), "1:5 2:6 3:7 4:8");
  },
);

withNetcdf("a stacked axis is a column, wherever it lies in the variable", async () => {
  const file =
    netcdfOf(`dimensions: t = 3; lat = 1; lon = 2; variables: float lat(lat); float lon(lon); double t(t);
    t:units = "hours since 2020-01-31 12:00"; float v(lon, t, lat); data: lat = 0; lon = 1, 2; t = 0, 24, 48; v = 1, 2, 3, 4, 5, 6;`);
  const options = { stack: ["time"], time: "2020-02" };
  assert.is(await rowsOf(file, options), "1:2 2:5 1:3 2:6");
  assert.equal((await readTable(file, options)).categories("time"), [
    "2020-02-01",
    "2020-02-01",
    "2020-02-02",
    "2020-02-02",
  ]);
});

withNetcdf("a grid mapping gives the system in the unit of the axes, or makes them degrees", async () => {
  const mapped = (unit: string, mapping: string) =>
    readTable(
      netcdfOf(
        `dimensions: x = 1; y = 1; variables: float x(x); x:units = "${unit}"; float y(y); int m; ${mapping} float v(y, x); v:grid_mapping = "m";`,
      ),
    );
  const parameters = `m:grid_mapping_name = "polar_stereographic"; m:straight_vertical_longitude_from_pole = -45.;
    m:latitude_of_projection_origin = 90.; m:standard_parallel = 70.;`;
  const wanted = (await openCrs("EPSG:3413")).toLonLat([1e6, -1.2e6]);
  for (const mapping of ['m:epsg_code = "EPSG:3413";', parameters]) {
    allNear((await openCrs((await mapped("km", mapping)).crs)).toLonLat([1000, -1200]), wanted, 1e-9);
  }
  for (const mapping of ['m:grid_mapping_name = "latitude_longitude";', 'm:crs_wkt = "EPSG:4258";']) {
    assert.equal((await mapped("", mapping)).coordinates, [{ lon: "x", lat: "y" }]);
  }
  assert.match(
    (await mapped("m", 'm:grid_mapping_name = "vertical_perspective";')).warnings[0],
    /"vertical_perspective" is not supported/,
  );
});

test("every unit of time gives the same date", () => {
  const perDay = {
    nanoseconds: 864e11,
    ns: 864e11,
    microseconds: 864e8,
    us: 864e8,
    msec: 864e5,
    s: 86400,
    min: 1440,
    hr: 24,
    Days: 1,
    weeks: 1 / 7,
  };
  for (const [unit, count] of Object.entries(perDay)) {
    assert.is(
      dateReader(`${unit} since 2020-08-01T00:00:00Z`, "")?.(1.5 * count),
      "2020-08-02T12:00:00",
      unit,
    );
  }
  assert.is(dateReader("days since 20200801", "")?.(1.5), "2020-08-02T12:00:00");
  assert.is(dateReader("day as %Y%m%d.%f", "")?.(20200802.5), "2020-08-02T12:00:00");
});

test.run();
