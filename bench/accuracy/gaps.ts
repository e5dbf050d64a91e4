// Large gaps, in satellite and climatological data.
import { existsSync, readFileSync } from "node:fs";
import { fit } from "../../src/index.js";
import {
  alignLayer,
  extentOf,
  gridSites,
  makeGrid,
  naturalEarth,
  readTable,
  toObservations,
} from "../../src/io/index.js";
import { scoreModel } from "../../src/model/validation/cross-validate.js";
import { mean, range, take } from "../../test/support/check.js";
import { dataCsv, dataJson } from "../../test/support/data.js";
import { LEVITUS } from "../studies.js";
import { compare, scoresOn, type Finding, type Goals, type Split } from "./scoring.js";

function splitBy(data: object, count: number, isHeld: (row: number) => boolean): Required<Split> {
  return {
    train: take(
      data,
      range(count).filter((row) => !isHeld(row)),
    ),
    test: take(data, range(count).filter(isHeld)),
  };
}

const [NEAR_COVERAGE, FAR_SD] = ["coverage within 50 km of a gap", "mean sd beyond 500 km"];
const HOLDOUT_GOALS: Record<string, Goals> = {
  blocks: { RMSPE: { atMost: 1.65 }, CRPS: { atMost: 0.4 }, coverage: {} },
  random: {
    RMSPE: { atMost: 0.355 },
    CRPS: { atMost: 0.075 },
    coverage: {},
    [NEAR_COVERAGE]: { atLeast: 0.93 },
    [FAR_SD]: { atMost: 0.05 },
  },
  edge: { RMSPE: { atMost: 3.3 }, CRPS: { atMost: 1 }, coverage: { atLeast: 0.9 } },
};

export async function arcticHoldouts(): Promise<Finding[]> {
  const { x, y, sss } = dataCsv("arctic/observations.csv");
  const holdouts = dataCsv("arctic/holdouts.csv");
  const barriers = dataJson("arctic/land.geojson");
  const findings = [];
  for (const [trial, goals] of Object.entries(HOLDOUT_GOALS)) {
    const { train, test } = splitBy({ x, y, value: sss }, x.length, (row) => holdouts[trial][row] === 1);
    const toGap = holdouts.km_to_gap.filter((_, row) => holdouts[trial][row] === 1);
    const found = await compare(`Arctic, ${trial}`, { barriers }, goals, async (options) => {
      const { scores, predictions } = await scoreModel(train, { ...options, holdout: test });
      const { row, observed, lower, upper, sd } = predictions;
      const where = (test: (km: number) => boolean): number[] =>
        range(row.length).filter((i) => test(toGap[row[i]]));
      return {
        ...{ RMSPE: scores.rmspe, CRPS: scores.crps, coverage: scores.coverage },
        [NEAR_COVERAGE]: mean(
          where((km) => km <= 50).map((i) => Number(lower[i] <= observed[i] && observed[i] <= upper[i])),
        ),
        [FAR_SD]: mean(where((km) => km > 500).map((i) => sd[i])),
      };
    });
    findings.push(...found);
  }
  return findings;
}

export async function rawArctic(): Promise<Finding[]> {
  const { lon, lat, sss } = dataCsv("arctic/raw-lonlat.csv");
  const extent = extentOf({ lon, lat });
  const cells = gridSites(makeGrid(extent, 25));
  const options = {
    barriers: await alignLayer(await naturalEarth(), { lon, lat }),
    onBarrier: "snap",
  } as const;
  const measure = "% of means outside −2 to 45 psu";
  return compare("raw Arctic, 25 km grid", options, { [measure]: { atMost: 0.1 } }, async (given) => {
    const predicted = (await (await fit({ lon, lat, value: sss }, given)).predict(cells)).mean.filter(
      Number.isFinite,
    );
    return { [measure]: 100 * mean(predicted.map((psu) => Number(psu < -2 || psu > 45))) };
  });
}

export function jason(): Promise<Finding[]> {
  const { lon, lat, windspeed, time } = dataCsv("jason3/observations.csv");
  const split = splitBy(
    { lon, lat, value: windspeed },
    lon.length,
    (row) => Math.floor(time[row] / 600) % 5 === 0,
  );
  return compare("Jason-3", {}, { RMSPE: {}, CRPS: {}, coverage: { atLeast: 0.9 } }, scoresOn([split]));
}

export async function levitus(): Promise<Finding[]> {
  const data = "Levitus salinity";
  if (!existsSync(LEVITUS))
    return [{ data, measure: "skipped: levitus_climatology.cdf is missing (BORA_GP_LEVITUS)" }];
  const observations = toObservations(
    await readTable({ name: LEVITUS, bytes: readFileSync(LEVITUS) }, { variable: "SALT" }),
    { value: "SALT" },
  );
  const barriers = await alignLayer(await naturalEarth(), observations);
  const goals = {
    sigma2: {},
    "sigma2 with sites on land dropped": {},
    "the larger over the smaller": { atMost: 2 },
    intercept: {},
  };
  return compare(data, { barriers }, goals, async (options) => {
    const { sigma2, beta } = (await fit(observations, options)).parameters;
    const dropped = (await fit(observations, { ...options, onBarrier: "drop" })).parameters.sigma2.mean;
    const values = [
      sigma2.mean,
      dropped,
      Math.max(sigma2.mean / dropped, dropped / sigma2.mean),
      beta.intercept.mean,
    ];
    return Object.fromEntries(Object.keys(goals).map((name, k) => [name, values[k]]));
  });
}
