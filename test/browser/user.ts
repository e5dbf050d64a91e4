// What a user does with the workbench, and with the files that go into it and come out.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "playwright-core";
import type { Test } from "uvu";
import * as assert from "uvu/assert";
import { CLI, launch, onMap, serveWorkbench, settled } from "./support.js";

export const folder = mkdtempSync(join(tmpdir(), "bora-gp-workbench-"));
export const read = (name: string) => readFileSync(join(folder, name));
export const text = async (page: Page, selector: string) =>
  (await page.locator(selector).first().textContent()) ?? "";
export const numbersIn = (line: string) =>
  (line.replaceAll("−", "-").match(/-?\d+\.?\d*/g) ?? []).map(Number);

/** Starts a browser and the workbench's server. Both end after the tests, and `folder` is removed. */
export async function startWorkbench(test: Test) {
  const [browser, site] = await Promise.all([launch(), serveWorkbench()]);
  test.after(async () => {
    await browser.close();
    site.close();
    rmSync(folder, { recursive: true });
  });
  return { browser, site };
}

export async function upload(page: Page, slot: string, name: string, content: string | Uint8Array) {
  writeFileSync(join(folder, name), content);
  await page.setInputFiles(`#${slot}`, join(folder, name));
  await settled(page);
}

export async function press(page: Page, label: string) {
  await page
    .getByText(label, { exact: true })
    .first()
    .locator("xpath=ancestor-or-self::*[self::label or self::button]")
    .last()
    .click();
  await settled(page);
}

export async function download(page: Page, selector: string, name?: string) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click(selector)]);
  await file.saveAs(join(folder, name ?? file.suggestedFilename()));
}

/** The numbers under the pointer on the first map: x and y, then what the layer shows. */
export async function readout(page: Page, across: number, down: number) {
  await page.mouse.move(...(await onMap(page, across, down)));
  await settled(page);
  return numbersIn(await text(page, ".readout:not(:empty)"));
}

/** Red, green, blue and opacity on the first map. */
export function colorAt(page: Page, across: number, down: number): Promise<number[]> {
  return page
    .locator(".surface canvas")
    .first()
    .evaluate(
      (canvas: HTMLCanvasElement, [x, y]) => {
        const pen = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
        pen.drawImage(canvas, -x * canvas.offsetWidth, -y * canvas.offsetHeight);
        return [...pen.getImageData(0, 0, 1, 1).data];
      },
      [across, down],
    );
}

export function run(command: string) {
  const script = command.replace(/^bora-gp/, '"$NODE" "$CLI"');
  execFileSync("sh", ["-c", script], { cwd: folder, env: { NODE: process.execPath, CLI }, stdio: "pipe" });
}

/** Cell by cell, up to the last digits that differ between engines. */
export function assertSameTable(first: string, second: string) {
  const [found, wanted] = [first, second].map((name) => String(read(name)).split(/[,\n]/));
  assert.is(found.length, wanted.length);
  const isClose = (a: string, b: string) => a === b || Math.abs(parseFloat(a) - parseFloat(b)) < 1e-7;
  const at = wanted.findIndex((cell, i) => !isClose(found[i], cell));
  assert.is(found[at], wanted[at]);
}
