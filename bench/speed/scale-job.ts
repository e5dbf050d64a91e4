// A child process of scale.ts, so that its memory is its own: node scale-job.ts (size COUNT METHOD | repeat)
import { setTimeout } from "node:timers/promises";
import { fit, insideBarriers, type FitOptions } from "../../src/index.js";
import { engine } from "../../src/kernels/engine.js";
import { range, scatter, seeded } from "../../test/support/check.js";
import { timed } from "../measure.js";

/** A hundred ragged islands in the unit square. More vertices draw the same islands in finer detail. */
function islands(vertices: number): FitOptions["barriers"] {
  const { uniform } = seeded(1);
  const coordinates = range(100).map((i) => {
    const [x, y] = [
      ((i % 10) + 0.3 + 0.4 * uniform()) / 10,
      (Math.floor(i / 10) + 0.3 + 0.4 * uniform()) / 10,
    ];
    const waves = range(9).map((octave) => [
      Math.round(2 * 1.9 ** octave),
      0.3 * 0.62 ** octave,
      7 * uniform(),
    ]);
    const ring = range(vertices / 100).map((k) => {
      const angle = (200 * Math.PI * k) / vertices;
      const radius =
        0.025 * waves.reduce((sum, [turns, size, phase]) => sum + size * Math.sin(turns * angle + phase), 1);
      return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
    });
    return [[...ring, ring[0]]];
  });
  return { type: "MultiPolygon", coordinates };
}

const OCTAVES = range(6);

async function atSea(
  count: number,
  seed: number,
  barriers: FitOptions["barriers"],
): Promise<Record<"x" | "y" | "value", Float64Array>> {
  const { uniform, normal } = seeded(seed);
  const [x, y] = [0, 1].map(() => new Float64Array(1.5 * count).map(uniform));
  const inside = await insideBarriers({ x, y }, { barriers });
  const [east, north] = [x, y].map((column) => column.filter((_, i) => !inside[i]).slice(0, count));
  const field = (u: number, v: number): number =>
    OCTAVES.reduce(
      (sum, k) => sum + (Math.sin(5 * 2.5 ** k * u + k) * Math.cos(4 * 2.5 ** k * v)) / 2.2 ** k,
      0,
    );
  return { x: east, y: north, value: east.map((u, i) => field(u, north[i]) + 0.02 * normal()) };
}

async function size(count: number, method: string): Promise<object> {
  const barriers = islands(Math.min(count / 5, 200_000));
  const [data, targets] = [await atSea(count, 2, barriers), await atSea(count, 3, barriers)];
  // The longest that the event loop goes without a turn is the longest that a signal could wait.
  let [last, longest] = [performance.now(), 0];
  const timer = setInterval(
    () => ([last, longest] = [performance.now(), Math.max(longest, performance.now() - last)]),
    1,
  );
  const cpu = process.cpuUsage();
  const [found, seconds] = await timed(async () =>
    (await fit(data, { barriers, nu: method === "paper" ? 1 : undefined })).predict(targets),
  );
  const { user, system } = process.cpuUsage(cpu);
  clearInterval(timer);
  const covered = targets.value.filter(
    (value, i) => found.lower[i] <= value && value <= found.upper[i],
  ).length;
  return {
    seconds,
    cpuSeconds: (user + system) / 1e6,
    pause: longest / 1000,
    coverage: covered / count,
    bytes: 1024 * process.resourceUsage().maxRSS,
  };
}

/** The seconds per fit and the bytes still held, for each hundred fits. */
async function repeat(): Promise<object> {
  const barriers = islands(2000);
  const hundreds = [];
  for (let hundred = 0; hundred < 10; hundred++) {
    const [, seconds] = await timed(async () => {
      for (let k = 0; k < 100; k++)
        await fit(scatter(500, 100 * hundred + k), { barriers, nu: 1, neighbors: 15, onBarrier: "snap" });
    });
    // Array buffers are freed a turn after the collection that finds them.
    for (let pass = 0; pass < 2; pass++) await setTimeout(20, globalThis.gc?.());
    const { heapUsed, external, rss } = process.memoryUsage();
    const { arena } = await engine();
    hundreds.push({
      seconds: seconds / 100,
      bytes: heapUsed + external + arena.memory.buffer.byteLength,
      rss,
    });
  }
  return hundreds;
}

console.log(
  JSON.stringify(
    await (process.argv[2] === "size" ? size(Number(process.argv[3]), process.argv[4]) : repeat()),
  ),
);
