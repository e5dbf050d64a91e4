// Few stations, winding shores and clustered readings.
import { fit } from "../../src/index.js";
import { range, seeded } from "../../test/support/check.js";
import { dataCsv, dataJson } from "../../test/support/data.js";
import { replicatesOf } from "../paper/comparisons.js";
import { compare, rootMeanSquare, scoresOn, type Finding } from "./scoring.js";

export function sparseHorseshoe(): Promise<Finding[]> {
  const { x, y, value } = dataCsv("horseshoe/observations.csv");
  const { uniform } = seeded(1);
  const splits = range(30).map(() => {
    const keys = x.map(uniform);
    return range(x.length)
      .sort((a, b) => keys[a] - keys[b])
      .slice(0, 25);
  });
  const goals = { RMSPE: { atMost: 0.19 }, coverage: { atLeast: 0.92 } };
  const options = { domain: dataJson("horseshoe/domain.geojson") };
  return compare("horseshoe, 25 sites", options, goals, scoresOn(replicatesOf({ x, y, value }, splits)));
}

/** One of the made-up inputs beside the reference data, against its noise-free field. */
function againstTruth(name: string, atMost: number, barriers?: string): Promise<Finding[]> {
  const [observations, at] = ["obs", "at"].map((file) => dataCsv(`../inputs/${name}/${file}.csv`));
  const options = { barriers: barriers && dataJson(`../inputs/${name}/${barriers}`) };
  return compare(name, options, { RMSE: { atMost } }, async (given) => {
    const { mean } = await (await fit(observations, given)).predict(at, { of: "mean" });
    return { RMSE: rootMeanSquare(at.truth.map((truth, i) => truth - mean[i])) };
  });
}

export const spit = (): Promise<Finding[]> => againstTruth("spit", 0.8, "spit.geojson");

export async function clusters(): Promise<Finding[]> {
  return [...(await againstTruth("mooring", 0.23)), ...(await againstTruth("tracks", 0.11))];
}

export async function chesapeake(): Promise<Finding[]> {
  const { lon, lat, fold, ...values } = dataCsv("chesapeake/observations.csv");
  const options = {
    domain: dataJson("chesapeake/water-lonlat.geojson"),
    groups: fold,
    folds: new Set(fold).size,
  };
  const findings = [];
  for (const [name, atMost] of Object.entries({ log_tn: 0.121, log_tp: 0.205, log_chla: 0.5 })) {
    const train = { lon, lat, value: values[name] };
    findings.push(
      ...(await compare(
        `Chesapeake, ${name}`,
        options,
        { RMSPE: { atMost }, coverage: {} },
        scoresOn([{ train }]),
      )),
    );
  }
  return findings;
}

export function aral(): Promise<Finding[]> {
  const { lon, lat, chl } = dataCsv("aral/observations.csv");
  const options = { domain: dataJson("aral/water-lonlat.geojson"), blocks: 30 };
  const goals = { RMSPE: (paper: number) => ({ atMost: paper }), CRPS: {} };
  return compare("Aral Sea, 30 km blocks", options, goals, scoresOn([{ train: { lon, lat, value: chl } }]));
}
