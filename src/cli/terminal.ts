// Standard error: a progress bar when it is a terminal, warnings and errors always.
import type { Progress } from "../model/types.js";
import { withoutPasswords } from "./queue/secrets.js";

const STAGES: Record<Progress["stage"], string> = {
  neighbors: "Finding neighbours",
  fit: "Fitting",
  predict: "Predicting",
};
const REDRAW_MS = 80;
const BAR_WIDTH = 30;
const CLEAR_LINE = "\r\x1b[K";

let drawnAt = -Infinity;
let isDrawn = false;

/** Text from users' files, with the control characters that could drive a terminal made visible. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n]/gu,
    (letter) => `\\x${letter.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export function showProgress({ stage, fraction }: Progress): void {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === "dumb" || performance.now() - drawnAt < REDRAW_MS) return;
  const share = Math.max(0, Math.min(1, fraction));
  const width = Math.max(0, Math.min(BAR_WIDTH, (stderr.columns || 80) - 27));
  const bar = "█".repeat(Math.round(share * width)).padEnd(width, "░");
  stderr.write(
    `${CLEAR_LINE}${STAGES[stage].padEnd(19)} ${bar} ${String(Math.floor(100 * share)).padStart(3)}%`,
  );
  [drawnAt, isDrawn] = [performance.now(), true];
}

export function clearProgress(): void {
  if (isDrawn) process.stderr.write(CLEAR_LINE);
  isDrawn = false;
}

export function printMessage(kind: "Note" | "Warning" | "Error", message: string): void {
  clearProgress();
  process.stderr.write(`${kind}: ${printable(withoutPasswords(message))}\n`);
}
