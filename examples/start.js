// What `npm start` runs: the `map` command on the bundled example, with its results in out/.
import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const [table, report] = ["out/salinity.csv", "out/salinity.html"];
const command = `map examples/data/salinity.csv --value sss --value-unit psu --barriers land --grid 4 --out ${table} --report ${report}`;
// The report may be passed on, so it says for itself that its data are not real.
const title = "Simulated salinity round the real coast of Panama";

console.log("Mapping simulated salinity on both sides of the Isthmus of Panama.\n");
console.log(`  bora-gp ${command} --title "${title}"\n`);
mkdirSync(join(root, "out"), { recursive: true });
const { status, error } = spawnSync(
  process.execPath,
  ["dist/node/cli.js", ...command.split(" "), "--title", title],
  {
    cwd: root,
    stdio: "inherit",
  },
);
if (error) throw error;
if (status !== 0) process.exit(status ?? 1);

console.log(`\nPredictions: ${join(root, table)}`);
console.log(`Report:      ${pathToFileURL(join(root, report))}`);
console.log("For the workbench, run: npm run web");
