// Air quality stations, a satellite's track, a trawl survey, and a simulated year in the Arctic.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { fit } from "bora-gp";
import { mean, range, stretch, take } from "../../test/support/check.js";
import { dataCsv } from "../../test/support/data.js";
import { figure, inR, medians, slowdown, speedup, withPeer, type Row } from "../measure.js";

const rmse = (found: ArrayLike<number>, values: number[]): number =>
  Math.sqrt(mean(values.map((value, i) => (value - found[i]) ** 2)));
const split = (data, isHeld: (row: number) => boolean) =>
  [false, true].map((held) =>
    take(
      data,
      range(data.value.length).filter((row) => isHeld(row) === held),
    ),
  );
const atMost = (value: number, limit: number): Partial<Row> => ({
  ours: value.toFixed(3),
  target: `≤ ${figure(limit)}`,
  met: value <= limit,
});

/** The covariance is fitted once, to all the stations. Each station is then predicted from the others. */
export async function pm10Rows(): Promise<Row[]> {
  const { station, x, y, day: time, pm10: value } = dataCsv("pm10/observations.csv");
  const { parameters, choice } = await fit({ x, y, time, value }, { spaceTime: true });
  if (parameters.longShare) throw new Error("A second scale was chosen, and cannot be held fixed.");
  // Anisotropy is held fixed as a map of the coordinates.
  const { anisotropyRatio: ratio = { mean: 1 }, anisotropyAngle: angle = { mean: 0 } } = parameters;
  const data = { ...stretch({ x, y }, ratio.mean, angle.mean), time, value };
  const options = { ...choice.options, anisotropy: false, spaceTime: true };
  const names = ["sigma2", "tau2", "phi", "timeRange", "lastingShare", "lastingRange"];
  const fixed = Object.fromEntries(names.map((name) => [name, parameters[name].mean]));
  let [squares, covered] = [0, 0];
  for (const name of new Set(station)) {
    const [train, test] = split(data, (row) => station[row] === name);
    const found = await (await fit(train, { ...options, fixed })).predict(test);
    squares += test.value.length * rmse(found.mean, test.value) ** 2;
    covered += test.value.filter((one, i) => found.lower[i] <= one && one <= found.upper[i]).length;
  }
  const check = `coverage ${figure(covered / value.length)}`;
  return [
    {
      work: "RMSE, PM10",
      against: "whole stations",
      ...atMost(Math.sqrt(squares / value.length), 6.05),
      check,
    },
  ];
}

export async function jasonRows(): Promise<Row[]> {
  const { lon, lat, time, windspeed: value } = dataCsv("jason3/observations.csv");
  const [train, test] = split({ lon, lat, time, value }, (row) => Math.floor(time[row] / 600) % 5 === 0);
  const predict = async (spaceTime: boolean) =>
    (await fit(train, { spaceTime, threads: 2 })).predict(test, { threads: 2 });
  const [seconds] = await medians([() => predict(true)], { rounds: 3 });
  const [error, inSpace] = [
    rmse((await predict(true)).mean, test.value),
    rmse((await predict(false)).mean, test.value),
  ];
  return [
    { work: "RMSPE, Jason-3", against: "ours without time", ...atMost(error, inSpace) },
    await withPeer("GpGp", { work: "its fit and prediction", against: "GpGp" }, async () => {
      const theirs = inR("gpgp", "track", { train, test }, 2);
      const figures = speedup(seconds, theirs.seconds, 3);
      return {
        ...figures,
        met: figures.met && error < theirs.value,
        check: `their RMSPE ${figure(theirs.value)}`,
      };
    }),
  ];
}

/** sdmTMB's field has nu = 1. */
export const codRows = async (): Promise<Row[]> => [...(await codIndex("auto")), ...(await codIndex(1))];

async function codIndex(nu: number | "auto"): Promise<Row[]> {
  const [tows, grid, index] = ["observations", "grid", "published-index"].map((name) =>
    dataCsv(`pcod/${name}.csv`),
  );
  const inYears = (x, y, time) => ({ x, y, time, covariates: { year: time.map(String) } });
  const model = await fit(
    { ...inYears(tows.X, tows.Y, tows.year), value: tows.density },
    { spaceTime: true, likelihood: "tweedie", nu },
  );
  const each = (column) => index.year.flatMap(column);
  const cells = inYears(
    each(() => grid.X),
    each(() => grid.Y),
    each((year) => grid.X.map(() => year)),
  );
  const { series } = await model.total(cells, { weights: cells.x.map(() => 4) });
  const inside = series.filter(
    ({ lower, upper }, k) => lower <= index.est[k] && index.est[k] <= upper,
  ).length;
  const [ours, theirs] = [series.map((one) => one.mean), index.est].map((totals) => {
    const logs = totals.map(Math.log);
    const centred = logs.map((value) => value - mean(logs));
    return centred.map((value) => value / Math.hypot(...centred));
  });
  const correlation = ours.reduce((sum, value, k) => sum + value * theirs[k], 0);
  const check = series
    .map(
      (one) =>
        `${Math.round(one.mean / 1000)} (${Math.round(one.lower / 1000)}–${Math.round(one.upper / 1000)})`,
    )
    .join(", ");
  return [
    {
      work: `years whose interval holds the index, cod, nu ${nu}`,
      against: "sdmTMB",
      ours: String(inside),
      target: "9",
      met: inside === 9,
      check: `tonnes: ${check}`,
    },
    {
      work: "correlation of their logs",
      against: "sdmTMB",
      ours: correlation.toFixed(3),
      target: "≥ 0.95",
      met: correlation >= 0.95,
    },
  ];
}

export async function arcticRows(): Promise<Row[]> {
  const script = fileURLToPath(new URL("arctic-job.ts", import.meta.url));
  const [year, months] = ["together", "apart"].map((mode) =>
    JSON.parse(execFileSync(process.execPath, [...process.execArgv, script, mode], { encoding: "utf8" })),
  );
  return [
    {
      work: `twelve Arctic months, ${figure(year.observations)} observations`,
      against: "one month",
      ...slowdown(year.seconds, months.seconds / 12, 30),
    },
    {
      work: "its peak memory",
      against: "2 GB",
      ours: `${figure(year.bytes / 1e6)} MB`,
      ratio: year.bytes / 2e9,
      target: "< 1",
      met: year.bytes < 2e9,
    },
    {
      work: "its RMSPE in hidden blocks",
      against: "each month alone",
      ours: figure(year.error),
      theirs: figure(months.error),
      ratio: year.error / months.error,
      check: `coverage ${figure(year.coverage)} and ${figure(months.coverage)}`,
    },
  ];
}
