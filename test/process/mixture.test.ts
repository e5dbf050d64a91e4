import { test } from "uvu";
import { Mixture } from "../../src/numerics/mixture.ts";
import { Student } from "../../src/numerics/student.ts";
import { near, seeded } from "../support/check.ts";

test("quantiles equal those of bisection, whether the components are alike or not", () => {
  const { uniform, normal } = seeded(1);
  for (const df of [3, 20, Infinity]) {
    const shape = new Student(df);
    for (let trial = 0; trial < 300; trial++) {
      const shares = Float64Array.from({ length: 1 + (trial % 5) }, uniform);
      const weights = shares.map((share) => share / shares.reduce((a, b) => a + b));
      const [mixture, gap] = [new Mixture(weights, shape), 10 ** (-3 * uniform())];
      mixture.centers.set(weights.map(() => 5 + gap * normal()));
      mixture.scales.set(weights.map(() => Math.exp(0.5 * gap * normal())));
      mixture.summarize();
      for (const probability of [0.001, 0.025, 0.3, 0.5, 0.975]) {
        const cdf = (x) =>
          weights.reduce(
            (sum, weight, k) => sum + weight * shape.cdf((x - mixture.centers[k]) / mixture.scales[k]),
            0,
          );
        let x = 0;
        for (let step = 256; step > 1e-10; step /= 2) x += cdf(x) < probability ? step : -step;
        near(
          mixture.quantile(probability, shape.quantile(probability)),
          x,
          1e-5 * mixture.spread,
          `df ${df}, trial ${trial}, at ${probability}`,
        );
      }
    }
  }
});

test.run();
