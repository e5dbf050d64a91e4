// How often 95% intervals hold the truth, over simulated surveys round a headland.
import { fit, insideBarriers, simulate } from "bora-gp";
import { box, mean, range, seeded, take } from "../../test/support/check.js";
import { samplers } from "../../test/support/latent.js";
import type { Row } from "../measure.js";

const [DATA_SETS, SITES, SIDE] = [200, 200, 12];
const barriers = box(0.46, -1, 0.54, 0.7);
const PROCESS = { barriers, sigma2: 1, nu: 1, phi: 7, order: "maxmin", neighbors: 30 };
const INVERSES = { poisson: Math.exp, binomial: (eta) => 1 / (1 + Math.exp(-eta)) };

async function inWater(sites) {
  const inside = await insideBarriers(sites, { barriers });
  return take(
    sites,
    range(inside.length).filter((row) => !inside[row]),
  );
}

async function coverageOf(likelihood, grid, seed) {
  const random = seeded(seed);
  const scattered = await inWater({
    x: range(2 * SITES).map(random.uniform),
    y: range(2 * SITES).map(random.uniform),
  });
  const sites = take(scattered, range(SITES));
  const [field] = await simulate(
    { x: [...sites.x, ...grid.x], y: [...sites.y, ...grid.y] },
    { ...PROCESS, seed },
  );
  const value = range(SITES).map((i) => samplers(random)[likelihood](field[i]));
  const truth = Array.from(field.subarray(SITES), INVERSES[likelihood]);
  const model = await fit({ ...sites, value }, { likelihood, barriers });
  const { lower, upper } = await model.predict(grid, { of: "mean" });
  const total = await model.total(grid, { seed });
  const sum = truth.length * mean(truth);
  return {
    expectation: mean(truth.map((one, j) => Number(lower[j] <= one && one <= upper[j]))),
    total: Number(total.lower <= sum && sum <= total.upper),
  };
}

export async function coverageRows(): Promise<Row[]> {
  const steps = range(SIDE).map((k) => (k + 0.5) / SIDE);
  const grid = await inWater({ x: steps.flatMap(() => steps), y: steps.flatMap((y) => steps.map(() => y)) });
  const rows: Row[] = [];
  for (const likelihood of Object.keys(INVERSES)) {
    const found = [];
    for (const k of range(DATA_SETS)) found.push(await coverageOf(likelihood, grid, k + 1));
    for (const what of ["expectation", "total"]) {
      const share = mean(found.map((one) => one[what]));
      rows.push({
        work: `coverage of the ${what}, ${likelihood}`,
        against: `the truth of ${DATA_SETS} data sets`,
        ours: share.toFixed(3),
        target: "0.92 to 0.97",
        met: share >= 0.92 && share <= 0.97,
      });
    }
  }
  return rows;
}
