// Bundles hold other people's code and data, so their licences go with them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { INLINED_DATA } from "./inline-data.js";

/** Our licence, and that of each package that esbuild's metafile names. */
export function licences(metafile) {
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  const notices = [".", ...[...new Set([...folders, ...INLINED_DATA])].sort()].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|unlicense|notice)/i.test(file));
    const texts = files.map((file) => readFileSync(join(folder, file), "utf8").trim());
    return [`${name} ${version}`, ...(texts.length > 0 ? texts : [`Licence: ${license}`])].join("\n\n");
  });
  return `${notices.join(`\n\n${"=".repeat(80)}\n\n`)}\n`;
}
