// The error of Laplace's approximation on binary data, against MCMC on the dense model with the same priors.
import { fit } from "bora-gp";
import { mean, range, scatter, seeded } from "../../test/support/check.js";
import { between, factor } from "../../test/support/dense.js";
import { figure, type Row } from "../measure.js";

const [SITES, PHI, SIGMA, DATA_SETS, ITERATIONS] = [150, 5, 1.5, 4, 40_000];
const logistic = (eta: number): number => 1 / (1 + Math.exp(-eta));

/** Elliptical slice sampling of the field (Murray, Adams and MacKay 2010), with Metropolis steps for sigma and the intercept. */
function sample(value: number[], drawField: () => number[], { uniform, normal }) {
  const center = Math.log(mean(value) / (1 - mean(value)));
  const logDensity = ({ field, logSigma, intercept }) => {
    const sigma = Math.exp(logSigma);
    let product = 1;
    for (let i = 0; i < SITES; i++) product *= logistic((2 * value[i] - 1) * (intercept + sigma * field[i]));
    return Math.log(product) + logSigma - sigma / 2 - 0.5 * ((intercept - center) / 10) ** 2;
  };
  let state = { field: drawField(), logSigma: 0, intercept: center };
  const sums = { sigma: 0, probabilities: value.map(() => 0) };
  for (let iteration = -ITERATIONS / 10; iteration < ITERATIONS; iteration++) {
    const [other, level] = [drawField(), logDensity(state) + Math.log(uniform())];
    let angle = 2 * Math.PI * uniform();
    for (
      const bracket = [angle - 2 * Math.PI, angle];
      ;
      angle = bracket[0] + (bracket[1] - bracket[0]) * uniform()
    ) {
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const next = { ...state, field: state.field.map((own, i) => cos * own + sin * other[i]) };
      bracket[Number(angle > 0)] = angle;
      if (logDensity(next) <= level) continue;
      state = next;
      break;
    }
    for (const name of ["logSigma", "intercept"]) {
      const next = { ...state, [name]: state[name] + 0.4 * normal() };
      if (Math.log(uniform()) < logDensity(next) - logDensity(state)) state = next;
    }
    if (iteration < 0) continue;
    const sigma = Math.exp(state.logSigma);
    sums.sigma += state.logSigma / ITERATIONS;
    state.field.forEach(
      (own, i) => (sums.probabilities[i] += logistic(state.intercept + sigma * own) / ITERATIONS),
    );
  }
  return { sigma2: Math.exp(2 * sums.sigma), probabilities: sums.probabilities };
}

export async function biasRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const intercept of [0, -2.5]) {
    const [shares, ratios, errors] = [[], [], []];
    for (const seed of range(DATA_SETS)) {
      const random = seeded(50 + seed);
      const { x, y } = scatter(SITES, seed + 1);
      const { lower } = factor(between({ x, y }, { x, y }, { nu: 0.5, phi: PHI }));
      const drawField = () => {
        const scores = x.map(random.normal);
        return lower.map((row, i) => {
          let sum = 0;
          for (let j = 0; j <= i; j++) sum += row[j] * scores[j];
          return sum;
        });
      };
      const value = drawField().map((own) => Number(random.uniform() < logistic(intercept + SIGMA * own)));
      const exact = sample(value, drawField, random);
      const model = await fit(
        { x, y, value },
        { likelihood: "binomial", covariance: "exponential", fixed: { phi: PHI } },
      );
      const { mean: found } = await model.predict({ x, y }, { of: "mean" });
      // The geometric mean of a lognormal with this mean and standard deviation.
      const { mean: sigma2, sd } = model.parameters.sigma2;
      ratios.push(sigma2 / Math.hypot(1, sd / sigma2) / exact.sigma2);
      errors.push(mean(exact.probabilities.map((probability, i) => Math.abs(found[i] - probability))));
      shares.push(mean(value));
    }
    rows.push({
      work: `sigma2 from ${SITES} binary values, ${Math.round(100 * mean(shares))}% of them 1`,
      against: "MCMC",
      ratio: mean(ratios),
      check: `from ${figure(Math.min(...ratios))} to ${figure(Math.max(...ratios))}; probabilities differ by ${figure(mean(errors))} on average`,
    });
  }
  return rows;
}
