// A simulated year at the Arctic's sites, with an ice edge that advances and retreats. A different fifth of the 200 km
// blocks is hidden each month, and predicted. It runs in a process of its own, so that its peak memory is its own.
import { fit, insideBarriers } from "bora-gp";
import { polygon, range, seeded } from "../../test/support/check.js";
import { dated } from "../../test/support/time.js";
import { timed } from "../measure.js";
import { arctic } from "../studies.js";

const [WAVES, RANGE, MONTHLY_CORRELATION, LASTING_SHARE, NOISE] = [500, 500, 0.7, 0.4, 0.05];
const POLE = [500, 9998];
const {
  data: { x, y },
  barriers: land,
} = arctic();
const { uniform, normal } = seeded(1);

// Random waves with the spectrum of a Matérn field at nu = 1. The part that changes is autoregressive.
const fields = range(12).map(() => new Float64Array(x.length));
for (let wave = 0; wave < WAVES; wave++) {
  const scale = Math.sqrt(8) / RANGE / Math.sqrt(-2 * Math.log(uniform()));
  const [a, b] = [scale * normal(), scale * normal()];
  const [cos, sin] = [Math.cos, Math.sin].map((part) =>
    Float64Array.from(x, (_, i) => part(a * x[i] + b * y[i])),
  );
  const lasting = [normal(), normal()];
  let changing = [normal(), normal()];
  for (const field of fields) {
    changing = changing.map(
      (z) => MONTHLY_CORRELATION * z + Math.sqrt(1 - MONTHLY_CORRELATION ** 2) * normal(),
    );
    const [c, s] = changing.map(
      (z, k) => (Math.sqrt(LASTING_SHARE) * lasting[k] + Math.sqrt(1 - LASTING_SHARE) * z) / Math.sqrt(WAVES),
    );
    for (let i = 0; i < field.length; i++) field[i] += c * cos[i] + s * sin[i];
  }
}

const blockOf = (i: number): string => `${Math.floor(x[i] / 200)} ${Math.floor(y[i] / 200)}`;
const fifthOf = new Map(x.map((_, i) => [blockOf(i), 0]));
for (const block of fifthOf.keys()) fifthOf.set(block, Math.floor(5 * uniform()));

const months = [];
for (const month of range(12)) {
  const edge = range(400).map((k) => {
    const angle = (2 * Math.PI * k) / 400;
    const radius =
      1250 +
      350 * Math.cos((Math.PI * month) / 6) +
      120 * Math.sin(7 * angle + month) +
      40 * Math.sin(31 * angle - month);
    return [POLE[0] + radius * Math.cos(angle), POLE[1] + radius * Math.sin(angle)];
  });
  const ice = dated(polygon(edge), month, month);
  const isCovered = await insideBarriers({ x, y }, { barriers: ice });
  const [train, test] = [false, true].map((isHidden) => {
    const rows = range(x.length).filter(
      (i) => !isCovered[i] && (fifthOf.get(blockOf(i)) === month % 5) === isHidden,
    );
    const column = (of) => Float64Array.from(rows, of);
    return {
      x: column((i) => x[i]),
      y: column((i) => y[i]),
      time: column(() => month),
      value: column((i) => fields[month][i] + NOISE * normal()),
    };
  });
  months.push({ train, test, ice: [ice] });
}

const joined = (parts) =>
  Object.fromEntries(
    Object.keys(parts[0]).map((name) => [
      name,
      Float64Array.from(parts.flatMap((part) => Array.from(part[name]))),
    ]),
  );
const spaceTime = process.argv[2] === "together";
const jobs = spaceTime
  ? [
      {
        train: joined(months.map(({ train }) => train)),
        test: joined(months.map(({ test }) => test)),
        ice: months.flatMap(({ ice }) => ice),
      },
    ]
  : months;
const sums = { seconds: 0, observations: 0, count: 0, squares: 0, covered: 0 };
for (const { train, test, ice } of jobs) {
  const [found, seconds] = await timed(async () =>
    (await fit(train, { spaceTime, barriers: [land, ...ice] })).predict(test),
  );
  sums.seconds += seconds;
  sums.observations += train.x.length;
  test.value.forEach((value, i) => {
    sums.count++;
    sums.squares += (value - found.mean[i]) ** 2;
    sums.covered += Number(found.lower[i] <= value && value <= found.upper[i]);
  });
}
const { seconds, observations, count, squares, covered } = sums;
console.log(
  JSON.stringify({
    seconds,
    observations,
    error: Math.sqrt(squares / count),
    coverage: covered / count,
    bytes: 1024 * process.resourceUsage().maxRSS,
  }),
);
