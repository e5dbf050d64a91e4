// Counts with an offset in the workbench, against the command in Node.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { range, scatter, seeded } from "../support/check.js";
import { samplers } from "../support/latent.js";
import { visitor } from "./support.js";
import { assertSameTable, download, press, run, startWorkbench, text, upload } from "./user.js";

const { browser, site } = await startWorkbench(test);
const visit = visitor(test, browser, site);

visit("a Poisson map with an offset is the command's, and has a log score", "", async (page) => {
  const { x, y, value } = scatter(80, 1, 0);
  const { poisson } = samplers(seeded(2));
  const rows = range(80).map((i) => [x[i], y[i], poisson(1 + value[i] + (i % 2)), i % 2].join());
  await upload(page, "observations", "birds.csv", ["x,y,value,effort", ...rows].join("\n"));
  await page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))");
  await page.getByLabel("Likelihood").first().selectOption("poisson");
  await page.getByLabel("Offset").first().selectOption("effort");
  await page.fill("#grid", "0.1");
  await press(page, "Fit and map");
  assert.match(await text(page, "#scores"), "Log score");
  await download(page, "#downloads [value=csv]", "page.csv");
  run("bora-gp map birds.csv --likelihood poisson --offset effort --grid 0.1 --out command.csv");
  assertSameTable("page.csv", "command.csv");
});

test.run();
