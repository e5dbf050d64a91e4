// The files in a zip archive that can hold shapes.
import { unzipSync } from "fflate";
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { reason } from "../messages.js";
import type { InputFile } from "../types.js";

const WANTED = /\.(shp|prj|(geo|topo)?json)$/i;
/** What macOS adds beside each file. */
const RESOURCE_FORK = /(^|\/)(__MACOSX\/|\._)/;

export function unzip({ name, bytes }: InputFile): InputFile[] {
  let total = 0;
  try {
    // Each entry is unpacked into a buffer of its declared size, so a false size cannot take more memory.
    const entries = unzipSync(bytes, {
      filter(entry) {
        if (!WANTED.test(entry.name) || RESOURCE_FORK.test(entry.name)) return false;
        total += Math.max(entry.size, entry.originalSize);
        checkLimit(name, total, LIMITS.unzippedBytes, "bytes or more when unzipped");
        return true;
      },
    });
    return Object.entries(entries).map(([path, content]) => ({ name: `${name}/${path}`, bytes: content }));
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`${name} cannot be unzipped: ${reason(error)}.`);
  }
}
