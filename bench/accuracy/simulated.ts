// Gaussian fields whose true covariance is known.
import { simulate } from "../../src/index.js";
import { range, seeded, take } from "../../test/support/check.js";
import { compare, scoresOn, type Finding, type Split } from "./scoring.js";

const [REPLICATES, TEST_SITES] = [10, 1000];
type Points = { x: number[]; y: number[] };

/** Fields on the unit square that are isotropic in the coordinates that `trueAxes` gives. A sixth of it is a gap. */
async function fields(
  count: number,
  truth: { nu: number; phi: number; tau2: number },
  trueAxes = (sites: Points): Points => sites,
): Promise<{ seen: Split[]; onTrueAxes: Split[] }> {
  const splits = { seen: [], onTrueAxes: [] };
  for (let seed = 1; seed <= REPLICATES; seed++) {
    const { uniform } = seeded(seed);
    const rows = range(count + TEST_SITES);
    const sites = { x: rows.map(uniform), y: rows.map(uniform) };
    const [value] = await simulate(trueAxes(sites), {
      ...truth,
      sigma2: 1,
      order: "maxmin",
      neighbors: 60,
      seed,
    });
    const isInGap = (row: number): boolean =>
      Math.max(Math.abs(sites.x[row] - 0.5), Math.abs(sites.y[row] - 0.5)) < 0.2;
    const split = (at: Points): Split => ({
      train: take(
        { ...at, value },
        range(count).filter((row) => !isInGap(row)),
      ),
      test: take({ ...at, value }, rows.slice(count)),
    });
    splits.seen.push(split(sites));
    splits.onTrueAxes.push(split(trueAxes(sites)));
  }
  return splits;
}

export async function stretched(): Promise<Finding[]> {
  const [cos, sin] = [Math.cos(0.6), Math.sin(0.6)];
  const { seen, onTrueAxes } = await fields(1000, { nu: 1.5, phi: 4, tau2: 0.01 }, ({ x, y }) => ({
    x: x.map((_, i) => cos * x[i] + sin * y[i]),
    y: x.map((_, i) => 10 * (cos * y[i] - sin * x[i])),
  }));
  const best = (await scoresOn(onTrueAxes)({ method: "paper" })).RMSPE;
  const measure = "RMSPE over that of the paper's method on the true axes";
  return compare("a field stretched 10 to 1", {}, { [measure]: { atMost: 1.1 } }, async (options) => ({
    [measure]: (await scoresOn(seen)(options)).RMSPE / best,
  }));
}

export async function stationary(): Promise<Finding[]> {
  const findings = [];
  const measure = "CRPS over that with no calibration";
  for (const [count, nu] of [
    [100, 1.5],
    [600, 2.5],
    [3000, 1],
  ]) {
    const scores = scoresOn((await fields(count, { nu, phi: 10, tau2: 0.02 })).seen);
    const uncalibrated = (await scores({ calibrate: false })).CRPS;
    const goals = { [measure]: { atMost: 1.02 }, coverage: {} };
    const found = await compare(`a stationary field, ${count} sites`, {}, goals, async (options) => {
      const { CRPS, coverage } = await scores(options);
      return { [measure]: CRPS / uncalibrated, coverage };
    });
    findings.push(...found);
  }
  return findings;
}
