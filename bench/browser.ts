// The three browser benchmarks, in Chromium: node --import tsx bench/browser.ts [--json]
import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import type { Browser, Page } from "playwright-core";
import type * as Library from "../src/index.js";
import {
  clickMap,
  findChromium,
  host,
  launch,
  open,
  serveWorkbench,
  settled,
} from "../test/browser/support.js";
import { dataCsv, dataJson, dataPath, hasData } from "../test/support/data.js";
import { median } from "./measure.js";

/** A measured figure beside the most that it may be. `found` is null when it could not be measured. */
export interface BrowserFigure {
  work: string;
  found: number | null;
  most: number;
  unit: string;
  detail: string;
}

const ROUNDS = 5;

type Task = { observations: Library.Observations; options: Library.FitOptions };

/** The very same text runs on both sides. */
const TIMED_FIT = `async (library, { observations, options }, threads) => {
  const start = performance.now();
  const model = await library.fit(observations, { ...options, threads });
  return { ms: performance.now() - start, tau2: model.parameters.tau2.mean };
}`;
type Timed = { ms: number; tau2: number };

async function fitAgainstNode(browser: Browser): Promise<BrowserFigure[]> {
  const { x, y, sss } = dataCsv("arctic/observations.csv");
  const options = { barriers: dataJson("arctic/land.geojson"), nu: 1, neighbors: 15 };
  const task: Task = { observations: { x, y, value: sss }, options };
  const library = await import(pathToFileURL("dist/node/index.js").href);
  const inNode = new Function(`return ${TIMED_FIT}`)() as (...args: unknown[]) => Promise<Timed>;
  const script = `<script type="module">
    import * as library from "./bora-gp.min.js";
    const task = fetch("task.json").then((response) => response.json());
    globalThis.timed = async (threads) => (${TIMED_FIT})(library, await task, threads);
  </script>`;
  const site = await host("dist", {
    isolated: true,
    files: { "/index.html": script, "/task.json": JSON.stringify(task) },
  });
  const { page } = await open(browser, site.url);
  try {
    const figures: BrowserFigure[] = [];
    for (const threads of new Set([1, Math.min(8, availableParallelism())])) {
      const [node, chromium]: number[][] = [[], []];
      // The two take turns, so that both meet the same load. Round 0 warms them up.
      for (let round = 0; round <= ROUNDS; round++) {
        const [ours, theirs] = [
          await inNode(library, task, threads),
          await page.evaluate<Timed>(`timed(${threads})`),
        ];
        if (!(Math.abs(theirs.tau2 / ours.tau2 - 1) < 1e-6)) {
          throw new Error(`tau2 is ${theirs.tau2} in Chromium, and ${ours.tau2} in Node.`);
        }
        if (round === 0) continue;
        node.push(ours.ms);
        chromium.push(theirs.ms);
      }
      figures.push({
        work: `Arctic fit in Chromium, ${threads} thread${threads > 1 ? "s" : ""}`,
        found: median(chromium) / median(node),
        most: 1.3,
        unit: "times Node's time",
        detail: `${Math.round(median(chromium))} ms against ${Math.round(median(node))} ms`,
      });
    }
    return figures;
  } finally {
    await page.close().finally(site.close);
  }
}

/** The browser reports tasks of 50 ms and more. */
const SHORTEST_REPORTED = 50;
const CONTROL_MS = 60;

async function longestTask(page: Page): Promise<BrowserFigure> {
  await page.setInputFiles("#observations", dataPath("arctic/observations.csv"));
  await settled(page);
  for (const [id, value] of Object.entries({ surface: "plane", first: "x", second: "y", value: "sss" })) {
    await page.selectOption(`#${id}`, value);
  }
  await page.setInputFiles("#barriers", dataPath("arctic/land.geojson"));
  await settled(page);
  await page.evaluate(`globalThis.tasks = [];
    new PerformanceObserver((list) => tasks.push(...list.getEntries().map((task) => task.duration)))
      .observe({ type: "longtask" })`);
  await page.click("#fit");
  await page.locator("#results").waitFor({ timeout: 120_000 });
  await settled(page);
  const tasks = await page.evaluate<number[]>("tasks.splice(0)");

  // Silence counts only if the observer does report a task that is known to be long.
  await page.evaluate(
    `setTimeout(() => { for (const end = performance.now() + ${CONTROL_MS}; performance.now() < end; ); })`,
  );
  await page.waitForTimeout(500);
  if ((await page.evaluate<number>("tasks.length")) === 0)
    throw new Error("The browser reports no long tasks.");
  return {
    work: "longest main-thread task while the workbench fits and draws the Arctic",
    found: Math.max(SHORTEST_REPORTED, ...tasks),
    most: 100,
    unit: "ms",
    detail:
      tasks.length > 0
        ? `${tasks.length} over ${SHORTEST_REPORTED} ms`
        : "an upper bound: none was that long",
  };
}

async function redraw(page: Page): Promise<BrowserFigure> {
  await page.click("nav >> text=Horseshoe");
  await settled(page);
  await page.check("[value=draw]");
  await page.evaluate(`addEventListener("pointerup", (event) => (globalThis.ended = event.timeStamp), true)`);
  const times: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    // Walls part way across the two arms in turn. The third click ends the line.
    const [from, to] = round % 2 ? [0.9, 0.65] : [0.1, 0.35];
    for (const down of [from, to, to]) await clickMap(page, 0.35 + 0.12 * round, down);
    await settled(page);
    const drawn = `performance.getEntriesByName("maps-drawn").at(-1).startTime - ended`;
    times.push(await page.evaluate<number>(drawn));
  }
  if ((await page.locator("#drawn-list li").count()) !== ROUNDS || !(await page.isVisible("#results"))) {
    throw new Error("The barriers were not drawn and fitted.");
  }
  return {
    work: "from a barrier drawn on the horseshoe to both maps redrawn",
    found: Math.max(...times),
    most: 1000,
    unit: "ms",
    detail: `the slowest of ${ROUNDS}; the median is ${Math.round(median(times))} ms`,
  };
}

const missing = (work: string, detail: string): BrowserFigure => ({
  work,
  found: null,
  most: NaN,
  unit: "",
  detail,
});

/** Needs a build. What cannot be measured here comes back as missing. */
export async function benchBrowser(): Promise<BrowserFigure[]> {
  if (!findChromium()) return [missing("the browser benchmarks", "Chromium is not on the PATH")];
  const [browser, site] = await Promise.all([launch(), serveWorkbench()]);
  const inWorkbench = async (measure: (page: Page) => Promise<BrowserFigure>): Promise<BrowserFigure> => {
    const { page } = await open(browser, site.url);
    return measure(page).finally(() => page.close());
  };
  try {
    const arctic = hasData
      ? [...(await fitAgainstNode(browser)), await inWorkbench(longestTask)]
      : [missing("the Arctic in Chromium", "the reference data are absent")];
    return [...arctic, await inWorkbench(redraw)];
  } finally {
    await browser.close().finally(site.close);
  }
}

function lineOf({ work, found, most, unit, detail }: BrowserFigure): string {
  if (found === null) return `missing  ${work}: ${detail}`;
  return `${found <= most ? "met     " : "MISSED  "} ${work}: ${Number(found.toPrecision(3))} ${unit}, at most ${most} (${detail})`;
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const figures = await benchBrowser();
  console.log(process.argv.includes("--json") ? JSON.stringify(figures) : figures.map(lineOf).join("\n"));
}
