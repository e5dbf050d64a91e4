import fc from "fast-check";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { readTable, type TableOptions } from "../../src/io/index.js";
import { dateReader } from "../../src/io/netcdf/time.js";
import { near, refusal } from "../support/check.js";
import { fileAt, fileOf, LEVITUS, scratch, tool, withTools } from "./support.js";

const path = scratch();
const withNetcdf = withTools(test, "ncgen", "nccopy", "ncdump");
const OCEAN = readFileSync("test/fixtures/ocean.cdl", "utf8");

function generated(cdl: string, kind: string) {
  tool("ncgen", ["-k", kind === "deflated" ? "nc4" : kind, "-o", path("made.nc")], cdl);
  if (kind === "deflated") tool("nccopy", ["-d", 5, "-s", path("made.nc"), path("deflated.nc")]);
  return fileAt(path(kind === "deflated" ? "deflated.nc" : "made.nc"));
}

for (const kind of ["classic", "64-bit-offset", "nc4", "nc7", "deflated"]) {
  withNetcdf(`${kind}: coordinates, packing, fill values and slices`, async () => {
    const file = generated(OCEAN, kind);
    const column = async (name: string, options?: TableOptions) => [
      ...(await readTable(file, options)).numbers(name),
    ];
    const table = await readTable(file, { time: "2020-02" });
    assert.equal(table.coordinates, [{ lon: "i", lat: "j" }]);
    assert.equal([...table.numbers("i")], [350, 355, 360, 350, 355, 360]);
    assert.equal([...table.numbers("j")], [60, 60, 60, 50, 50, 50]);
    assert.equal([...table.numbers("SALT")], [39, NaN, 40, 40.5, 41, 18.5]);
    assert.is(table.unit("salt"), "‰");
    assert.equal([...table.numbers("ice")], [1, 2, 3, 200, NaN, 6]);
    assert.equal([...table.numbers("turned")], [1, 2, 3, 4, NaN, NaN]);
    assert.equal([...table.numbers("ranged")], [0, 10, NaN, NaN, 5, 5]);
    assert.match(table.warnings.join("\n"), /2 levels. The one at 0.494025 m[^]*2 values outside/);

    assert.equal(
      await column("salt", { time: "2020-03-01 12:00", depth: 10 }),
      [42, 42.5, 43, 43.5, 44, 44.5],
    );
    assert.equal(await column("salt", { time: 0, depth: 0.5 }), [33, 33.5, 34, 34.5, 35, 35.5]);
    assert.equal(await column("spread", { index: { member: 1 } }), [7, 8, 9, 10, 11, 12]);
    await refusal(() => column("salt"), /3 times from 2020-01-01 to 2020-03-01T12:00:00.*`time/);
    await refusal(() => column("salt", { time: "2020-04" }), /no time 2020-04/);
    await refusal(() => column("salt", { time: 0, depth: 5 }), /no level at 5.*10, 0.494025 m/);
    await refusal(() => column("spread"), /`index: {"member":"N"}`, from 0 to 1/);
    await refusal(() => column("spread", { index: { run: 0 } }), /no dimension run/);
  });

  withNetcdf(`${kind}: a file that is cut short is refused`, async () => {
    const { bytes } = generated(OCEAN, kind);
    for (const length of [20, 300, bytes.length - 30]) {
      const read = async () =>
        (await readTable(fileOf(bytes.subarray(0, length), "cut.nc"), { time: "2020-03" })).numbers("salt");
      await refusal(read, /cut.nc cannot be read as NetCDF/);
    }
  });
}

for (const kind of ["classic", "nc4"]) {
  withNetcdf(`${kind}: a lone record variable has no padding`, async () => {
    const cdl = `netcdf a { dimensions: t = UNLIMITED; lat = 1; lon = 3;
      variables: float lat(lat); float lon(lon); short v(t, lat, lon); data: lat = 0; lon = 1, 2, 3; v = 1, 2, 3, 4, 5, 6; }`;
    assert.equal([...(await readTable(generated(cdl, kind), { index: { t: 1 } })).numbers("v")], [4, 5, 6]);
  });

  withNetcdf(`${kind}: stations, curved grids and staggered grids`, async () => {
    const cdl = `netcdf a { dimensions: station = 2; eta = 2; xi = 2; xi_u = 1;
      variables: double lon(station); double lat(station); double tide(station);
        double lon_rho(eta, xi); lon_rho:units = "degree_east"; double lat_rho(eta, xi); lat_rho:units = "degree_north";
        double lon_u(eta, xi_u); lon_u:units = "degree_east"; double lat_u(eta, xi_u); lat_u:units = "degree_north";
        double h(eta, xi); double u(eta, xi_u);
      data: lon = 1, 2; lat = 3, 4; tide = 5, 6; lon_rho = 7, 8, 9, 10; lat_rho = 11, 12, 13, 14; h = 15, 16, 17, 18;
        lon_u = 19, 20; lat_u = 21, 22; u = 23, 24; }`;
    const file = generated(cdl, kind);
    const cells = async (variable: string) => {
      const table = await readTable(file, { variable });
      return [...Object.values(table.coordinates[0]), variable].flatMap((name) => [...table.numbers(name)]);
    };
    assert.equal(await cells("tide"), [1, 2, 3, 4, 5, 6]);
    assert.equal(await cells("h"), [7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]);
    assert.equal(await cells("u"), [19, 20, 21, 22, 23, 24]);
  });
}

withNetcdf("groups and 64-bit integers are read, and a huge declared grid is refused", async () => {
  const cdl = `netcdf a { dimensions: lat = 1; lon = 2; variables: float lat(lat); float lon(lon); data: lat = 0; lon = 1, 2;
    group: sea { variables: int64 count(lat, lon); data: count = 5, _; } }`;
  assert.equal([...(await readTable(generated(cdl, "nc4"))).numbers("sea/count")], [5, NaN]);
  const huge =
    "netcdf a { dimensions: lat = 90000; lon = 90000; variables: float lat(lat); float lon(lon); byte v(lat, lon); }";
  await refusal(() => readTable(generated(huge, "nc4")), /8,100,000,000 cells, and the limit/);
});

withNetcdf("a damaged heap, on which the HDF5 library would never return, is refused", async () => {
  const file = generated(OCEAN, "nc4");
  const heap = file.bytes.indexOf("GCOL");
  file.bytes.fill(0, heap + 16, heap + 32);
  await refusal(() => readTable(file), /damaged or incomplete/);
});

withTools(test, "gdal_translate")("a projected file from GDAL brings its coordinate system", async () => {
  writeFileSync(
    path("a.asc"),
    "ncols 2\nnrows 2\nxllcorner 500000\nyllcorner 8000000\ncellsize 1000\n1 2\n3 4\n",
  );
  tool("gdal_translate", ["-a_srs", "EPSG:32640", "-of", "netCDF", path("a.asc"), path("a.nc")]);
  const table = await readTable(fileAt(path("a.nc")));
  assert.match(table.crs ?? "", /UTM zone 40N/);
  const row = table.numbers("Band1").indexOf(2);
  assert.equal([table.numbers("x")[row], table.numbers("y")[row]], [501500, 8001500]);
});

(existsSync(LEVITUS) ? withNetcdf : test.skip)(
  "surface salinity of Levitus is what ncdump prints",
  async () => {
    const salt = (await readTable(fileAt(LEVITUS))).numbers("SALT");
    const printed = tool("ncdump", ["-v", "SALT", LEVITUS]).split("SALT =")[1].split(",", salt.length);
    assert.is(salt.filter(Number.isFinite).length, 42_164);
    printed.forEach((cell, i) =>
      cell.trim() === "_" ? assert.ok(Number.isNaN(salt[i])) : near(salt[i], Number(cell), 1e-5),
    );
  },
);

test("dates agree with the language's calendar", () => {
  const date = dateReader("seconds since 1970-01-01 00:00:00 UTC", "proleptic_gregorian");
  const property = fc.property(fc.integer({ min: -6e10, max: 2e11 }), (seconds) => {
    assert.is(date?.(seconds), new Date(1000 * seconds).toISOString().slice(0, 19));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

withNetcdf("dates in other calendars agree with ncdump's", () => {
  const days = [0, 59, 365, 1000, 711_858, 737_000];
  for (const calendar of ["standard", "julian", "noleap", "all_leap", "360_day"]) {
    generated(
      `netcdf a { dimensions: t = 6; variables: double t(t); t:units = "days since 0001-01-01";
        t:calendar = "${calendar}"; data: t = ${days}; }`,
      "classic",
    );
    const printed = tool("ncdump", ["-t", path("made.nc")])
      .split("data:")[1]
      .match(/\d{4}-\d\d-\d\d/g);
    assert.equal(
      days.map((day) => dateReader("days since 1-1-1", calendar)?.(day).slice(0, 10)),
      printed,
      calendar,
    );
  }
});

test.run();
