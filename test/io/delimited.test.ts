import fc from "fast-check";
import Papa from "papaparse";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { readTable, type TableOptions, toObservations, toTargets } from "../../src/io/index.js";
import { parseSimpleNumber } from "../../src/io/text/numbers.js";
import { Rows } from "../../src/io/text/split.js";
import { refusal } from "../support/check.js";
import { fileOf } from "./support.js";

const CLEAN = "lon,lat,sss\n-79.125,8.25,31.42\n-79.5,8.125,1030.9\n-80,7.75,33.015\n";
const EXPECTED = [
  [-79.125, -79.5, -80],
  [8.25, 8.125, 7.75],
  [31.42, 1030.9, 33.015],
];
const [HEADER, BODY] = [CLEAN.slice(0, 12), CLEAN.slice(12)];
const EUROPEAN = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
const utf16 = (text: string) => Buffer.from(text, "utf16le");

async function read(content: string | Uint8Array, options?: TableOptions, covariates?: string[]) {
  const table = await readTable(fileOf(content), options);
  const observations = toObservations(table, { value: "sss", covariates });
  const { lon, lat, value } = observations as unknown as Record<string, Float64Array>;
  return { table, observations, columns: [lon, lat, value].map((column) => [...column]) };
}

const ORDINARY: Record<string, string | Uint8Array> = {
  "a byte-order mark": `\ufeff${CLEAN}`,
  "UTF-16 with tabs": utf16(`\ufeff${CLEAN.replaceAll(",", "\t")}`),
  "UTF-16 with no mark": utf16(CLEAN),
  "big-endian UTF-16": utf16(`\ufeff${CLEAN}`).swap16(),
  "Windows line ends": CLEAN.replaceAll("\n", "\r\n"),
  "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
  "no last line end": CLEAN.trimEnd(),
  "semicolons and decimal commas": EUROPEAN,
  "semicolons and decimal points": CLEAN.replaceAll(",", ";"),
  "tabs and decimal commas": EUROPEAN.replaceAll(";", "\t"),
  "quoted decimal commas": EUROPEAN.replace(/[^;\n]+/g, '"$&"').replaceAll(";", ","),
  "grouped thousands": CLEAN.replace("1030.9", '"1,030.9"'),
  "points between thousands": EUROPEAN.replace("1030,9", "1.030,9"),
  "narrow spaces between thousands": EUROPEAN.replace("1030,9", "1\u202f030,9"),
  "aligned columns": CLEAN.replaceAll(",", "   ").replaceAll("\n", " \n  "),
  bars: CLEAN.replaceAll(",", " | "),
  "Excel's separator line": `sep=;\n${EUROPEAN}`,
  "title rows": `Cruise 12, leg 3\nSaved 2020-08-01,,\nBounds,10,20\n\n${CLEAN}`,
  "a long preamble": `${"// 1 2 notes on the instrument, and more\n".repeat(300)}${CLEAN}`,
  comments: `# made by hand, "roughly\n${CLEAN.replace("\n-80", "\n# second day, 3 casts\n-80")}`,
  "NumPy's header": `# ${CLEAN.replaceAll(",", " ")}`,
  "R's row names": '"lon" "lat" "sss"\n"1" -79.125 8.25 31.42\n"2" -79.5 8.125 1030.9\n"3" -80 7.75 33.015\n',
  "an index column": ",lon,lat,sss\n0,-79.125,8.25,31.42\n1,-79.5,8.125,1030.9\n2,-80,7.75,33.015\n",
  "a row of units": `${HEADER}degrees_east,degrees_north,psu\n${BODY}`,
  "a heading over the header": `Position,Position,Water\n${CLEAN}`,
  "empty rows": CLEAN.replaceAll("\n", "\n,,\n \n"),
  "trailing separators": CLEAN.replaceAll("\n", ",,\n"),
  "a repeated header": CLEAN.replace("\n-80", `\n${HEADER}-80`),
  "case, spaces and units in the header": ` Longitude (°E) ,LAT_DEG, SSS [psu]\n${BODY}`,
  "hemispheres and minutes": `${HEADER}79°07'30"W,8°15'N,31.42\nW 79 30,8 07.5 N,1030.9\n80°W,7.75,33.015\n`,
  "semicolons in a column of notes": CLEAN.replaceAll("\n", ",a;1;2\n"),
  "typographic minus signs": CLEAN.replaceAll("-", "−"),
  exponents: CLEAN.replace("1030.9", "1.0309E+03"),
  "years as headings": CLEAN.replace("sss", "sss,2020,2021").replace(/(?<=\.\d+)\n/g, ",1,2\n"),
};
for (const [name, content] of Object.entries(ORDINARY)) {
  test(`a file with ${name} reads as the clean one does`, async () => {
    const { columns, table } = await read(content);
    assert.equal(columns, EXPECTED);
    assert.equal(table.warnings, []);
  });
}

const REFUSED: [string, string | Uint8Array, RegExp][] = [
  ["a stray word", CLEAN.replace("1030.9", "see log"), /"sss".*line 3.*"see log"/],
  ["a stray word in the first row", CLEAN.replace("-79.125", "west"), /"lon".*line 2.*"west"/],
  ["a bound", CLEAN.replace("31.42", "<0.5"), /line 2.*"<0.5"/],
  ["a hexadecimal number", CLEAN.replace("31.42", "0x1F"), /line 2/],
  ["an overflow", CLEAN.replace("31.42", "1e999"), /line 2/],
  ["mixed decimal marks", EUROPEAN.replace("31,42", "31.42"), /mixes decimal/],
  ["bare decimal commas", CLEAN.replace("31.42", "31,42"), /line 2: 4 cells under a header of 3/],
  ["commas that may be thousands", 'lon,lat,sss\n1,2,"1,234"\n3,4,"2,345"\n', /line 2.*`decimal/],
  ["points that may be thousands", "lon;lat;sss\n10.125;57.125;33,35\n", /"10.125".*`decimal/],
  ["a latitude among longitudes", CLEAN.replace("-79.5", "79.5°N"), /line 3.*"79.5°N"/],
  ["a row with another separator", CLEAN.replace("-80,7.75,", "-80 7.75 "), /line 4/],
  ["an open quote", CLEAN.replace("8.125", '"8.125'), /line 3: a quote opens/],
  ["a gap among aligned columns", CLEAN.replaceAll(",", " ").replace("8.125", ""), /line 3: fewer cells/],
  ["two columns of one name", "lon,lat,SSS,Sss\n1,2,3,4\n", /2 columns that could be "sss"/],
  ["two kinds of coordinates", "lon,lat,x,y,sss\n1,2,3,4,5\n", /"lat":"lat"}` or `coordinates: {"x"/],
  ["no coordinates", "a,b,sss\n1,2,3\n", /No coordinates.*"a", "b"/],
  ["no rows", HEADER, /no rows/],
  ["nothing", "", /is empty/],
  ["a web page", "<!DOCTYPE html><p>Not found", /web page/],
  ["noise", Uint8Array.from({ length: 3000 }, (_, i) => (i * 7) % 251), /not text/],
  ["an old workbook", Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0, 0, 0), /Save the sheet as .xlsx or CSV/],
  ["too many columns", `${"1,".repeat(30_000)}\n`, /limit/],
];
for (const [name, content, message] of REFUSED) {
  test(`a file with ${name} is refused by its cause`, () => refusal(() => read(content), message));
}

test("the decimal option settles an ambiguous file", async () => {
  const content = 'lon,lat,sss\n1,2,"1,234"\n';
  assert.equal((await read(content, { decimal: "point" })).columns[2], [1234]);
  assert.equal((await read(content, { decimal: "comma" })).columns[2], [1.234]);
});

test("lines are counted through titles, empty rows and line breaks in cells", async () => {
  const { table } = await read('Title\n\nlon,lat,sss,note\n1,2,3,"two\r\nlines"\n\n4,5,6,\n');
  assert.equal(Array.from(table.lines ?? []), [4, 7]);
});

test("missing values keep their rows, and a likely code is pointed out", async () => {
  const cells = ["", "NA", "n/a", "NaN", "null", "#N/A", "-", "#DIV/0!", "-999.0", "bad", "5", "6"];
  const content = HEADER + cells.map((cell, i) => `${i},1,${cell}\n`).join("");
  const { columns, table } = await read(content, { missing: [-999, "BAD"] });
  assert.equal(columns[2], [...Array(10).fill(NaN), 5, 6]);
  assert.equal(table.warnings, []);
  assert.match((await read(content, { missing: ["bad"] })).table.warnings[0], /line 10.*`missing: \[-999]/);
});

test("totals, short rows and commented rows are never passed over in silence", async () => {
  const { columns, table } = await read(`${CLEAN}1,2\nSource: the ship's log\nTotal,,1095.335\n`);
  assert.equal(columns[2], [...EXPECTED[2], NaN]);
  assert.match(table.warnings.join("\n"), /line 5: fewer cells[^]*lines 6, 7: skipped/);
  assert.match((await read("id,lon,lat,sss\nA,1,2,3\n#B,4,5,6\n")).table.warnings[0], /line 3: read as data/);
});

test("a code page is read as Windows-1252 with a warning, or as the option says", async () => {
  const content = Buffer.from("lon,lat,sss,sea\n1,2,3,\x8a\xe9\x80\n", "latin1");
  const guessed = await read(content, {}, ["sea"]);
  assert.equal(guessed.observations.covariates, { sea: ["Šé€"] });
  assert.match(guessed.table.warnings[0], /line 2.*`encoding/);
  const told = await read(content, { encoding: "windows-1251" }, ["sea"]);
  assert.equal([told.observations.covariates, told.table.warnings], [{ sea: ["ЉйЂ"] }, []]);
});

test("text is a category, but numbers with a stray cell are an error", async () => {
  const content =
    "lon,lat,sss,ice,depth\n1,2,3,none,10\n2,3,4, thin ,deep\n3,4,5,NA,30\n4,5,6,1,40\n5,6,7,thin,9\n";
  const { observations, table } = await read(content, {}, ["ICE"]);
  assert.equal(observations.covariates, { ice: ["none", "thin", null, "1", "thin"] });
  await refusal(() => read(content, {}, ["depth"]), /"depth".*line 3.*"deep"/);
  const { covariates } = toTargets(table, { covariates: [{ name: "sss", levels: [] }] });
  assert.equal(covariates, { sss: ["3", "4", "5", "6", "7"] });
});

test("longitudes headed as west are turned to east", async () => {
  const { columns, table } = await read("Longitude (°W),Latitude (°N),sss\n79.5,8,1\n");
  assert.equal(columns.slice(0, 2), [[-79.5], [8]]);
  assert.match(table.warnings[0], /sign was changed/);
});

test("the value is found when only one column could be it", async () => {
  const find = async (content: string) => toObservations(await readTable(fileOf(content))).valueName;
  assert.is(await find("name,x,y,t\nA,1,2,3\n"), "t");
  assert.is(await find("x,y,w,Value\n1,2,3,4\n"), "Value");
  await refusal(() => find("x,y,a,b\n1,2,3,4\n"), /`value`.*"a", "b"/);
});

test("columns of a file with no header go by number", async () => {
  const table = await readTable(fileOf(BODY));
  assert.equal([...table.numbers("3")], EXPECTED[2]);
  assert.match(table.warnings[0], /no header/);
});

test("cells come back as Papa Parse wrote them", () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab1 ,;\t"\n\r#é') });
  const rows = fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }), { minLength: 1, maxLength: 5 });
  const property = fc.property(
    rows,
    fc.constantFrom(",", ";", "\t"),
    fc.boolean(),
    (cells, delimiter, quotes) => {
      const data = cells.map((row) => ["x", ...row]);
      const found = new Rows(Papa.unparse(data, { delimiter, quotes }), delimiter, "file");
      const wanted = data.map((row) => row.map((one) => one.trim()));
      assert.equal(
        Array.from({ length: found.count }, (_, row) => found.cells(row)),
        wanted,
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("the quick reading of a number has the bits of the language's own", () => {
  const written = fc.stringMatching(/^-?[0-9]{1,8}(\.[0-9]{0,7})?$/);
  const property = fc.property(written, (text) =>
    Object.is(parseSimpleNumber(text, 0, text.length, 46), Number(text)),
  );
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test("any numbers survive any separator and decimal mark", async () => {
  const number = fc.double({ min: -1e9, max: 1e9, noNaN: true }).map((value) => value + 0);
  const dialect = fc.constantFrom([",", "."], [";", ","], [";", "."], ["\t", ","], [" ", "."], ["|", "."]);
  const property = fc.asyncProperty(
    fc.array(fc.tuple(number, number, number)),
    dialect,
    async (more, [gap, mark]) => {
      const rows = [[0.5, 0.5, 0.5], ...more];
      const lines = [["lon", "lat", "sss"], ...rows].map((row) => row.join(gap).replaceAll(".", mark));
      assert.equal(
        (await read(lines.join("\n"))).columns,
        [0, 1, 2].map((i) => rows.map((row) => row[i])),
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test("any text is either read or refused as input", async () => {
  const piece = fc.constantFrom(
    "lon",
    "lat",
    "sss",
    "1",
    "2.5",
    ",",
    ",",
    ";",
    " ",
    "\t",
    "\n",
    "\n",
    '"',
    "#",
    "NA",
  );
  const property = fc.asyncProperty(fc.string({ unit: piece, maxLength: 40, size: "max" }), (text) =>
    read(text).then(
      () => true,
      (error) => error.name === "InputError",
    ),
  );
  await fc.assert(property, { seed: 1, numRuns: 2000 });
});

test.run();
