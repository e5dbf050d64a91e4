// Bytes to text.
import { InputError, nameRows, optionName } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { quoted } from "../messages.js";
import type { InputFile } from "../types.js";

/** Bytes 0x80 to 0x9F of Windows-1252, which Node 20's decoder takes for control characters. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Undefined if the bytes are not valid in that encoding. */
export function decodeAs(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    const text = decoder.decode(bytes);
    if (decoder.encoding !== "windows-1252") return text;
    return text.replace(/[\x80-\x9f]/g, (letter) => WINDOWS_1252[letter.charCodeAt(0) - 0x80]);
  } catch (error) {
    if (!(error instanceof RangeError)) return undefined;
    throw new InputError(`${quoted(encoding)} is not a known encoding. Try windows-1250, shift_jis or gbk.`, {
      option: "encoding",
    });
  }
}

/** The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 reveal. */
function markedEncoding({ name, bytes }: InputFile): string | undefined {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe)) {
    throw new InputError(`${name} is in UTF-32. Save it as UTF-8.`);
  }
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if (a === 0xff && b === 0xfe) return "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  sample.forEach((byte, i) => (zeros[i & 1] += byte === 0 ? 1 : 0));
  if (Math.max(...zeros) < sample.length / 4 || Math.min(...zeros) > sample.length / 16) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** Lines that are not UTF-8 are taken as Windows-1252, so a file joined from both kinds keeps its letters. */
function decodeMixed({ name, bytes }: InputFile, warnings: string[]): string {
  const pieces: string[] = [];
  const guessed: number[] = [];
  const [plain, lineEnd] = [new TextDecoder(), bytes.includes(10) ? 10 : 13];
  let example = "";
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(lineEnd, start) + 1 || bytes.length;
    let line = plain.decode(bytes.subarray(start, end));
    if (line.includes("\ufffd")) {
      line = decodeAs("windows-1252", bytes.subarray(start, end)) ?? line;
      example ||= line.split(/[,;\t"\r\n]/).find((cell) => /[\x80-\uffff]/.test(cell)) ?? "";
      guessed.push(pieces.length + 1);
    }
    pieces.push(line);
    start = end;
  }
  warnings.push(
    `${name} is not UTF-8 (${nameRows([...guessed.keys()], guessed)}), and was read as Windows-1252. ` +
      `If ${quoted(example)} is wrong, pass ${optionName("encoding")}.`,
  );
  return pieces.join("");
}

export function decodeText(file: InputFile, warnings: string[], encoding?: string): string {
  const { name, bytes } = file;
  checkLimit(name, bytes.length, LIMITS.textBytes, "bytes of text");
  const known = markedEncoding(file) ?? encoding;
  if (!known && bytes.subarray(0, 4096).filter((byte) => byte < 9).length > 8) {
    throw new InputError(`${name} is not text, nor any other format that can be read.`);
  }
  const text = decodeAs(known ?? "utf-8", bytes);
  if (text === undefined && known && (known !== "utf-8" || encoding)) {
    throw new InputError(`${name} is not valid ${known}: it is damaged, or in another encoding.`);
  }
  // A second mark comes from saving twice, and a final Ctrl-Z from DOS.
  const whole = (text ?? decodeMixed(file, warnings)).replace(/^\ufeff+/, "");
  return whole.endsWith("\x1a") ? whole.slice(0, -1) : whole;
}
