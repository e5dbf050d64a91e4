// npm run bench [-- PART... --json]: each comparison as a ratio from one run.
import { figure, needingData, NO_DATA, rowTable, runParts, type Row } from "./measure.js";
import { denseRows, gstatRows, splitRows } from "./speed/jobs.js";
import { likelihoodRows } from "./speed/likelihood.js";
import { autoRows, levitusRows, mapRows, releaseRows, smallRows } from "./speed/maps.js";
import { pathRows } from "./speed/paths.js";
import { latentRows, responseRows } from "./speed/samplers.js";
import { largestRows, repeatRows, sizeRows } from "./speed/scale.js";
import { boraSearchRows, searchRows } from "./speed/search.js";
import { waitRows } from "./speed/waits.js";

const NEED_DATA = {
  likelihood: likelihoodRows,
  search: searchRows,
  paths: pathRows,
  "bora-search": boraSearchRows,
  map: mapRows,
  auto: autoRows,
  release: releaseRows,
  waits: waitRows,
  levitus: levitusRows,
  splits: splitRows,
  gstat: gstatRows,
  response: responseRows,
  latent: latentRows,
};

async function browserRows(): Promise<Row[]> {
  const figures = await (await import("./browser.js")).benchBrowser();
  return figures.map(({ work, found, most, unit, detail }) => {
    const row = { work, against: `its limit, ${most} ${unit}` };
    if (found === null) return { ...row, missing: detail };
    return {
      ...row,
      ours: `${figure(found)} ${unit}`,
      ratio: found / most,
      target: "≤ 1",
      met: found <= most,
      check: detail,
    };
  });
}

const NOISE =
  "On a shared host the same work can take 1.7 times as long from one minute to the next. " +
  "Run a part again if its ratio is within a sixth of its target.";

await runParts<Row>(
  {
    ...needingData(NEED_DATA, (work): Row => ({ work, against: "", missing: NO_DATA })),
    dense: denseRows,
    small: smallRows,
    size: () => sizeRows("paper"),
    "size-auto": () => sizeRows("auto"),
    largest: () => largestRows("paper"),
    "largest-auto": () => largestRows("auto"),
    repeat: repeatRows,
    batch: async () => (await import("./batch.js")).batchBenchmarks(),
    browser: browserRows,
  },
  (rows) => `${rowTable(rows)}\n\n${NOISE}`,
  ["largest", "largest-auto"],
);
