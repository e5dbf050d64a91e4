// What "unchanged" means: the same version, the same options and the same bytes in every input.
import { createHash } from "node:crypto";
import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { InputError } from "../../errors.js";
import { fileError } from "../disk/input.js";
import type { MapJob } from "./job.js";

const MAX_CACHED_DIGESTS = 64;
/** File times are coarse, so a file that changed this recently could change again without its times changing. */
const SETTLED_MS = 2000;

const block = Buffer.allocUnsafe(1 << 18);
/** The digests of the files that jobs share, the least recently used first. */
const remembered = new Map<string, string>();

export const sha256 = (text: string): string => createHash("sha256").update(text).digest("hex");

function digestOfOpen(file: number): string {
  const hash = createHash("sha256");
  for (let length; (length = readSync(file, block)) > 0;) hash.update(block.subarray(0, length));
  return hash.digest("hex");
}

/** The SHA-256 of a file. It is opened even when remembered, which makes a network file system look again. */
export function digestOf(path: string): string {
  let file: number | undefined;
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    file = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = fstatSync(file);
    if (!stats.isFile() && !stats.isDirectory())
      throw new InputError(`Cannot read ${path}: a job needs a regular file, not a pipe or a device.`);
    const key = [path, stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
    const isSettled = Date.now() - stats.ctimeMs > SETTLED_MS;
    const digest = remembered.get(key) ?? digestOfOpen(file);
    remembered.delete(key);
    if (isSettled) remembered.set(key, digest);
    if (remembered.size > MAX_CACHED_DIGESTS) remembered.delete([...remembered.keys()][0]);
    return digest;
  } catch (error) {
    throw fileError("read", path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export function fingerprintOf({ recipe, inputs }: MapJob): string {
  return sha256(JSON.stringify([recipe, inputs.map(digestOf)]));
}
