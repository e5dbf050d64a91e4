// One binary fit of the size that the command line names, in a process of its own, so that its peak memory is its own.
import { fit } from "bora-gp";
import { mean, range, seeded } from "../../test/support/check.js";
import { timed } from "../measure.js";

// The sites are as dense at every size.
const count = Number(process.argv[2]);
const { uniform } = seeded(1);
const column = () => range(count).map(() => Math.sqrt(count) * uniform());
const [x, y] = [column(), column()];
const waves = range(40).map(() => [
  2 * Math.PI * uniform(),
  0.08 * Math.sqrt(1 / uniform() - 1),
  2 * Math.PI * uniform(),
]);
const chances = x.map((_, i) => {
  const field = waves.reduce(
    (sum, [angle, size, phase]) =>
      sum + Math.cos(size * (Math.cos(angle) * x[i] + Math.sin(angle) * y[i]) + phase),
    0,
  );
  return 1 / (1 + Math.exp(-0.3 * field));
});
const value = chances.map((chance) => Number(uniform() < chance));

const [model, seconds] = await timed(() =>
  fit({ x, y, value }, { likelihood: "binomial", method: "auto", nu: 1 }),
);
const found = await model.predict({ x: x.slice(0, 5000), y: y.slice(0, 5000) }, { of: "mean" });
const coverage = mean(
  chances.slice(0, 5000).map((chance, i) => Number(found.lower[i] <= chance && chance <= found.upper[i])),
);
console.log(JSON.stringify({ seconds, bytes: 1024 * process.resourceUsage().maxRSS, coverage }));
