// Runs every sh and js block of the manual's worked pages, in order, as a reader would.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import * as assert from "uvu/assert";
import { COMMAND, workspace } from "./support.js";

export const { path, write, read, columns, json } = workspace();
mkdirSync(path("node_modules/.bin"), { recursive: true });
symlinkSync(resolve("."), path("node_modules/bora-gp"));
symlinkSync(COMMAND, path("node_modules/.bin/bora-gp"));
symlinkSync(resolve("examples"), path("examples"));
const env = { ...process.env, PATH: path("node_modules/.bin") + delimiter + process.env.PATH };

/** What the page's blocks print. */
export function follow(page: string): string {
  const blocks = [...readFileSync(page, "utf8").matchAll(/^```(sh|js)\n([^]*?)^```/gm)];
  const outputs = blocks.map(([, language, code]) => {
    write("block.mjs", code);
    const [program, ...words] = language === "sh" ? ["sh", "-ec", code] : [process.execPath, "block.mjs"];
    const { status, stdout, stderr } = spawnSync(program, words, {
      cwd: path(),
      env,
      encoding: "utf8",
      timeout: 60_000,
    });
    assert.is(status, 0, `${code}\n${stderr}`);
    return stdout;
  });
  return outputs.join("");
}
