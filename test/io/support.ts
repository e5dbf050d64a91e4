// Scratch folders, and the outside programs that tests take as their reference.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";

export function scratch(): (name?: string) => string {
  const folder = mkdtempSync(join(tmpdir(), "bora-gp-test-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return (name = "") => join(folder, name);
}

export const hasTools = (...tools: string[]) =>
  tools.every((tool) => spawnSync("sh", ["-c", `command -v ${tool}`]).status === 0);

/** uvu's `test` when the programs are installed, and a reported skip when they are not. */
export const withTools = <T extends { skip: unknown }>(test: T, ...tools: string[]) =>
  (hasTools(...tools) ? test : test.skip) as T;

export const tool = (name: string, words: (string | number)[], input?: string) =>
  execFileSync(name, words.map(String), { input, encoding: "utf8", stdio: "pipe", maxBuffer: 1e9 });

export const fileAt = (path: string) => ({ name: basename(path), bytes: readFileSync(path) });

export const fileOf = (content: string | Uint8Array, name = "sites.csv") => ({
  name,
  bytes: typeof content === "string" ? new TextEncoder().encode(content) : content,
});

/** From Debian's ferret-datasets. */
export const LEVITUS = "/usr/share/ferret-vis/data/levitus_climatology.cdf";

/** Points moved from one system to another by GDAL. */
export function transformed(points: number[][], from: string, to: string): number[][] {
  const output = tool(
    "gdaltransform",
    ["-s_srs", from, "-t_srs", to, "-output_xy"],
    points.map((point) => `${point.join(" ")}\n`).join(""),
  );
  return output
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
}

/** A NetCDF file that ncgen makes from the body of some CDL. */
export function netcdfOf(body: string, kind = "classic") {
  const path = scratchOnce()("made.nc");
  tool("ncgen", ["-k", kind, "-o", path], `netcdf a { ${body} }`);
  return fileAt(path);
}

let sharedScratch: ReturnType<typeof scratch> | undefined;
const scratchOnce = () => (sharedScratch ??= scratch());
