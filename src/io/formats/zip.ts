// Zip archives and gzip, unpacked within the limit on their size.
import { Gunzip, unzipSync } from "fflate";
import { joined } from "../bytes.js";
import { checkLimit, LIMITS } from "../limits.js";
import { unreadable } from "../messages.js";
import type { InputFile } from "../types.js";

/** Folders, and what macOS adds beside each file. */
const NO_CONTENT = /\/$|(^|\/)(__MACOSX\/|\._|\.DS_Store$)/;
/** Deflate expands at most about a thousandfold, so a piece of this size cannot pass the limit by much. */
const GZIP_PIECE_BYTES = 65_536;

/** The entries that `isWanted` accepts, by their paths. */
export function unzip(
  { name, bytes }: InputFile,
  isWanted: (path: string) => boolean,
): Record<string, Uint8Array> {
  let [total, count] = [0, 0];
  try {
    // Each entry is unpacked into a buffer of its declared size, so a false size cannot take more memory.
    return unzipSync(bytes, {
      filter(entry) {
        if (++count > bytes.length / 46) throw new Error("its list of entries is damaged");
        if (NO_CONTENT.test(entry.name) || !isWanted(entry.name)) return false;
        total += Math.max(entry.size, entry.originalSize);
        checkLimit(name, total, LIMITS.unzippedBytes, "bytes or more when unzipped");
        return true;
      },
    });
  } catch (error) {
    throw unreadable(name, "a zip archive", error);
  }
}

export function entriesOf(file: InputFile): string[] {
  const paths: string[] = [];
  unzip(file, (path) => paths.push(path) < 0);
  return paths;
}

export function gunzip(file: InputFile): InputFile {
  const { name, bytes } = file;
  const pieces: Uint8Array[] = [];
  let size = 0;
  const stream = new Gunzip((piece) => {
    checkLimit(name, (size += piece.length), LIMITS.unzippedBytes, "bytes or more when unzipped");
    pieces.push(piece);
  });
  try {
    for (let at = 0; at < bytes.length; at += GZIP_PIECE_BYTES) {
      stream.push(bytes.subarray(at, at + GZIP_PIECE_BYTES), at + GZIP_PIECE_BYTES >= bytes.length);
    }
  } catch (error) {
    throw unreadable(name, "gzip", error);
  }
  return { ...file, bytes: joined(pieces) };
}
