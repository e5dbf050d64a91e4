// One binary fit of the size that the command line names, in a process of its own, so that its peak memory is its own.
import { fit, simulate } from "bora-gp";
import { mean, range, seeded } from "../../test/support/check.js";
import { timed } from "../measure.js";

// The sites are as dense at every size.
const count = Number(process.argv[2]);
const { uniform } = seeded(1);
const column = () => range(count).map(() => Math.sqrt(count) * uniform());
const [x, y] = [column(), column()];
const [field] = await simulate({ x, y }, { sigma2: 2, phi: 0.08, nu: 1, order: "maxmin" });
const chances = Array.from(field, (eta) => 1 / (1 + Math.exp(-eta)));
const value = chances.map((chance) => Number(uniform() < chance));

const [model, seconds] = await timed(() =>
  fit({ x, y, value }, { likelihood: "binomial", method: "auto", nu: 1 }),
);
const found = await model.predict({ x: x.slice(0, 5000), y: y.slice(0, 5000) }, { of: "mean" });
const coverage = mean(
  chances.slice(0, 5000).map((chance, i) => Number(found.lower[i] <= chance && chance <= found.upper[i])),
);
console.log(JSON.stringify({ seconds, bytes: 1024 * process.resourceUsage().maxRSS, coverage }));
