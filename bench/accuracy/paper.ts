// The paper's studies, where the paper's method does well already.
import { dataCsv, dataJson } from "../../test/support/data.js";
import { faultReplicates, replicatesOf } from "../paper/comparisons.js";
import { novaya } from "../studies.js";
import { compare, scoresOn, type Finding } from "./scoring.js";

const NO_WORSE = { RMSPE: (paper: number) => ({ atMost: 1.01 * paper }), coverage: {} };

export function novayaZemlya(): Promise<Finding[]> {
  const { data, splits, barriers } = novaya();
  const goals = { RMSPE: { atMost: 0.173 }, CRPS: { atMost: 0.06 }, coverage: {} };
  return compare("Novaya Zemlya", { barriers }, goals, scoresOn(replicatesOf(data, splits)));
}

export async function horseshoes(): Promise<Finding[]> {
  const { x, y, value } = dataCsv("horseshoe/observations.csv");
  const options = { domain: dataJson("horseshoe/domain.geojson") };
  const findings = [];
  for (const [n, splits] of Object.entries<number[][]>(dataJson("horseshoe/splits.json")))
    findings.push(
      ...(await compare(
        `horseshoe, ${n} sites`,
        options,
        NO_WORSE,
        scoresOn(replicatesOf({ x, y, value }, splits)),
      )),
    );
  return findings;
}

export async function faults(): Promise<Finding[]> {
  const barriers = dataJson("faults/faults.geojson");
  return compare("faults", { barriers }, NO_WORSE, scoresOn(await faultReplicates(barriers)));
}
