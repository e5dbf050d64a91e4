// Natural Earth's land as TopoJSON, read from the installed package.
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";

export async function loadAtlas(scale: "50m" | "10m"): Promise<unknown> {
  const path = createRequire(import.meta.url).resolve(`world-atlas/land-${scale}.json`);
  return JSON.parse(await readFile(path, "utf8"));
}
