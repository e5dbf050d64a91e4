// Makes the files of examples/data. Run it after a build: node examples/make-data.js
// Every value is simulated, with seeds that were picked so that the barriers show in the files that are kept there.
import { writeFileSync } from "node:fs";
import { insideBarriers, simulate } from "bora-gp";
import { naturalEarth } from "bora-gp/io";

const write = (name, text) => writeFileSync(new URL(`data/${name}`, import.meta.url), `${text}\n`);
const round = (value, decimals) => Number(value.toFixed(decimals));
const pick = (columns, keep) =>
  Object.fromEntries(
    Object.entries(columns).map(([name, column]) => [name, column.filter((_, i) => keep(i))]),
  );

function writeTable(name, columns) {
  const cells = Object.values(columns);
  const rows = cells[0].map((_, i) => cells.map((column) => column[i]).join());
  write(name, [Object.keys(columns).join(), ...rows].join("\n"));
}

function writeShapes(name, type, shapes, propertiesOf = () => ({})) {
  const features = shapes.map((coordinates, i) => ({
    type: "Feature",
    properties: propertiesOf(i),
    geometry: { type, coordinates },
  }));
  const geojson = { type: "FeatureCollection", features };
  write(name, JSON.stringify(geojson));
  return geojson;
}

/** Park and Miller's generator of uniform numbers. */
function uniform(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** Random sites in a box, clear of the barriers. `box` has the range of each coordinate. */
async function scatter(count, box, obstacles, random) {
  const column = ([low, high]) =>
    Array.from({ length: 3 * count }, () => round(low + (high - low) * random(), 3));
  const sites = Object.fromEntries(Object.entries(box).map(([name, range]) => [name, column(range)]));
  const inside = await insideBarriers(sites, obstacles);
  return pick(
    pick(sites, (i) => !inside[i]),
    (i) => i < count,
  );
}

async function draw(sites, mean, decimals, options) {
  const [values] = await simulate(sites, options);
  return Array.from(values, (value, i) => round(mean(i) + value, decimals));
}

/** Salinity in the Caribbean and the Pacific, round Natural Earth's coast of Panama and Costa Rica. */
async function salinity() {
  const { geojson: barriers } = await naturalEarth();
  const sites = await scatter(500, { lon: [-87, -76.5], lat: [5.5, 12.5] }, { barriers }, uniform(2024));
  // As in life, the Caribbean is the saltier. It lies north of a line along the isthmus.
  const spine = {
    lon: [-88, -85, -83.5, -82, -80.5, -79.5, -78, -77, -76],
    lat: [14, 11, 9.6, 8.6, 8.6, 9.3, 8.9, 7.5, 6],
  };
  const mean = (i) => {
    const k = spine.lon.findIndex((lon) => lon >= sites.lon[i]);
    const share = (sites.lon[i] - spine.lon[k - 1]) / (spine.lon[k] - spine.lon[k - 1]);
    return sites.lat[i] > spine.lat[k - 1] + share * (spine.lat[k] - spine.lat[k - 1]) ? 35.5 : 32.5;
  };
  const process = { sigma2: 0.6, phi: 1 / 110, nu: 1.5, tau2: 0.005, seed: 2 };
  writeTable("salinity.csv", { ...sites, sss: await draw(sites, mean, 2, { barriers, ...process }) });
}

/** Wood, Bravington and Hedley's test function: the distance along a horseshoe, plus the square of that across. */
async function horseshoe() {
  const [radius, half, arm] = [0.5, 0.4, 3];
  const arc = (x, y, r, from, to) =>
    Array.from({ length: 25 }, (_, i) => {
      const angle = Math.PI * (from + ((to - from) * i) / 24);
      return [round(x + r * Math.cos(angle), 4), round(y + r * Math.sin(angle), 4)];
    });
  const ring = [
    ...arc(0, 0, radius + half, 0.5, 1.5),
    ...arc(arm, -radius, half, -0.5, 0.5),
    ...arc(0, 0, radius - half, 1.5, 0.5),
    ...arc(arm, radius, half, -0.5, 0.5),
  ];
  const domain = writeShapes("horseshoe.geojson", "Polygon", [[[...ring, ring[0]]]]);
  const random = uniform(2008);
  const sites = await scatter(300, { x: [-0.9, 3.4], y: [-0.9, 0.9] }, { domain }, random);
  const value = sites.x.map((x, i) => {
    const y = sites.y[i];
    const along = x < 0 ? radius * Math.atan(-y / x) : Math.sign(y) * ((Math.PI * radius) / 2 + x);
    const across = (x < 0 ? Math.hypot(x, y) : Math.abs(y)) - radius;
    const noise = 0.1 * Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
    return round(along + across ** 2 + noise, 3);
  });
  writeTable("horseshoe.csv", { ...sites, value });
}

/** Two faults in a square, laid out as in section 5.3 of the paper. */
async function faults() {
  const fault = (from, y) => [from, 2.1].map((x) => [x, y]);
  const barriers = writeShapes("faults.geojson", "LineString", [fault(0.3, 0.6), fault(0.7, 1.5)]);
  const sites = await scatter(400, { x: [0, 2], y: [0, 2] }, { barriers }, uniform(53));
  const process = { sigma2: 1, phi: 4, nu: 1.5, tau2: 0.01, neighbors: 15, order: "y", seed: 6 };
  writeTable("faults.csv", { ...sites, value: await draw(sites, () => 1, 3, { barriers, ...process }) });
}

/** Two doors with a gap of one unit, laid out as in section 4 of the paper. */
async function doors() {
  const door = (from, to) => [[from, to, to, from, from].map((x, i) => [x, i === 2 || i === 3 ? 5.4 : 4.6])];
  const barriers = writeShapes("doors.geojson", "Polygon", [door(1.9, 4.5), door(5.5, 8.1)]);
  const steps = Array.from({ length: 15 }, (_, i) => round(2 + (6 * i) / 14, 3));
  const grid = { x: steps.flatMap(() => steps), y: steps.flatMap((y) => steps.map(() => y)) };
  const inside = await insideBarriers(grid, { barriers });
  const sites = pick(grid, (i) => !inside[i]);
  const process = {
    covariance: "exponential",
    sigma2: 1,
    phi: 0.5,
    tau2: 0.01,
    neighbors: 10,
    order: "y",
    seed: 9,
  };
  writeTable("doors.csv", { ...sites, value: await draw(sites, () => 0, 3, { barriers, ...process }) });
}

/** A trawl survey of a shelf with a long peninsula. Catches are Tweedie, with a power of 1.5 and a dispersion of 3. */
async function trawl() {
  const shore = [
    [-5, 95],
    [52, 95],
    [57, 30],
    [63, 30],
    [68, 95],
    [125, 95],
    [125, 110],
    [-5, 110],
    [-5, 95],
  ];
  const barriers = writeShapes("trawl-land.geojson", "Polygon", [[shore]]);
  const random = uniform(1977);
  const tows = await scatter(400, { x: [0, 120], y: [0, 92] }, { barriers }, random);
  const centers = (count) => Array.from({ length: count }, (_, k) => 2 + 4 * k);
  const grid = {
    x: centers(23).flatMap(() => centers(30)),
    y: centers(23).flatMap((y) => centers(30).map(() => y)),
  };
  const inside = await insideBarriers(grid, { barriers });
  const cells = pick(grid, (i) => !inside[i]);

  const all = { x: [...tows.x, ...cells.x], y: [...tows.y, ...cells.y] };
  const depth = all.x.map((x, i) => Math.round(220 - 1.8 * all.y[i] + 30 * Math.sin(x / 12)));
  const process = { barriers, sigma2: 1, phi: 1 / 14, nu: 1, order: "maxmin", seed: 3 };
  const density = (await draw(all, (i) => 6.5 - 0.01 * depth[i], 4, process)).map(Math.exp);
  const swept = tows.x.map(() => round(0.02 + 0.04 * random(), 3));
  const caught = swept.map((area, i) => {
    const root = Math.sqrt(area * density[i]);
    let kg = 0;
    for (let time = -Math.log(random()); time < root / 1.5; time -= Math.log(random()))
      kg -= 1.5 * root * Math.log(random());
    return round(kg, 2);
  });
  const logSwept = swept.map((area) => round(Math.log(area), 4));
  writeTable("trawl.csv", { ...tows, depth: depth.slice(0, 400), log_swept: logSwept, kg: caught });
  const truth = density.slice(400).map((value) => round(value, 1));
  writeTable("trawl-grid.csv", {
    ...cells,
    depth: depth.slice(400),
    area: truth.map(() => 16),
    true_density: truth,
  });
}

/** A year of salinity in the Barents Sea. The ice is farthest south in March, and the water near it is freshest in summer. */
async function ice() {
  const { geojson: land } = await naturalEarth();
  const months = Array.from({ length: 12 }, (_, month) => month);
  const nameOf = (month) => `2024-${String(month + 1).padStart(2, "0")}`;
  const winter = (month) => Math.cos((Math.PI * (month - 2)) / 6);
  const edge = (lon, month) =>
    round(78.6 - lon / 40 - (1.3 + lon / 35) * winter(month) + 0.5 * Math.sin(lon / 4 + month / 2), 2);
  const lons = Array.from({ length: 51 }, (_, i) => 2 * i - 10);
  const ringOf = (month) => [
    ...lons.map((lon) => [lon, edge(lon, month)]),
    [90, 85],
    [-10, 85],
    [-10, edge(-10, month)],
  ];
  const period = (month) => ({ start: nameOf(month), end: nameOf(month) });
  const { features } = writeShapes(
    "ice.geojson",
    "Polygon",
    months.map((month) => [ringOf(month)]),
    period,
  );

  const random = uniform(1596);
  const surveys = [];
  for (const month of months)
    surveys.push(
      await scatter(60, { lon: [12, 68], lat: [71, 80] }, { barriers: [land, features[month]] }, random),
    );
  const sites = { lon: surveys.flatMap(({ lon }) => lon), lat: surveys.flatMap(({ lat }) => lat) };
  const monthOf = surveys.flatMap(({ lon }, month) => lon.map(() => month));
  // The last draw is the part that lasts. The others make a field that keeps 0.8 of itself from month to month.
  const fields = await simulate(sites, {
    barriers: land,
    sigma2: 0.05,
    phi: 1 / 150,
    nu: 1.5,
    draws: 13,
    seed: 4,
  });
  const sss = monthOf.map((month, i) => {
    const changing = fields
      .slice(1, month + 1)
      .reduce((sum, field) => 0.8 * sum + 0.6 * field[i], fields[0][i]);
    const meltwater =
      0.5 * (1.2 - winter(month)) * Math.exp((sites.lat[i] - edge(sites.lon[i], month)) / 2.5);
    const noise = 0.05 * Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
    return round(35.2 - sites.lon[i] / 80 + fields[12][i] + changing - meltwater + noise, 2);
  });
  writeTable("ice.csv", { date: monthOf.map((month) => `${nameOf(month)}-15`), ...sites, sss });
}

// With names, as in `node examples/make-data.js ice`, only those are made.
const names = process.argv.slice(2);
for (const make of [salinity, horseshoe, faults, doors, trawl, ice])
  if (names.length === 0 || names.includes(make.name)) await make();
