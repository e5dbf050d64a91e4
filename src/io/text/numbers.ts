// Numbers and missing values, as people and spreadsheets write them.

export type DecimalMark = "." | ",";

/** Spellings of a missing value in any column. */
const MISSING_TEXT = /^(|na|n\/a|#n\/a|<na>|[+-]?nan|null|\\n)$/i;
/** Further spellings in a column of numbers. Among categories, "none" or "-" may be one. */
const MISSING_NUMBER =
  /^(none|nil|missing|no ?data|n\.?[ad]\.?|n\/d|#na|#nv|[-–—.?*]{1,4}|#(div\/0|value|ref|num|null)!|#name\?)$/i;
const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED: Record<DecimalMark, RegExp> = {
  ".": /^[+-]?[1-9]\d{0,2}((,\d{3})+|( \d{3})+|(['’]\d{3})+|(,\d\d)+,\d{3})(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|(['’]\d{3})+)(,\d*)?$/,
};
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

export const isMissingText = (cell: string): boolean => MISSING_TEXT.test(cell);
export const isMissingNumber = (cell: string): boolean =>
  MISSING_TEXT.test(cell) || MISSING_NUMBER.test(cell);
export const isPlainNumber = (cell: string): boolean => PLAIN.test(cell);

/** The cell in the form "-1234.5", with the digits as written, or undefined when it is no number. */
export function plainForm(cell: string, mark: DecimalMark): string | undefined {
  if (mark === "." && PLAIN.test(cell)) return cell;
  // Full-width digits, any kind of space and typographic minus signs; but not "10²", which is no 102.
  let text = cell
    .replace(/[\uff0b-\uff19]/g, (letter) => letter.normalize("NFKC"))
    .replace(/\s/g, " ")
    .replace(/[−–]/g, "-");
  if (GROUPED[mark].test(text)) text = text.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "");
  if (mark === ",") text = text.includes(".") ? "" : text.replace(",", ".");
  return PLAIN.test(text) ? text : undefined;
}

export function isNumber(cell: string): boolean {
  return plainForm(cell, ".") !== undefined || plainForm(cell, ",") !== undefined;
}

/** The decimal mark that a cell proves; "either" for 1,234 and 1.234; undefined when it has no bearing. */
export function decimalMarkOf(cell: string): DecimalMark | "either" | undefined {
  if (!/[.,．，]/.test(cell)) return undefined;
  const [point, comma] = [plainForm(cell, "."), plainForm(cell, ",")];
  if (point === undefined) return comma === undefined ? undefined : ",";
  return comma === undefined ? "." : "either";
}

/**
 * The common case, read in place: a sign, at most 15 digits and a decimal mark. Both the digits and the power of
 * ten are then exact, so their quotient is the correctly rounded number. NaN for anything else.
 */
export function parseSimpleNumber(text: string, start: number, end: number, mark: number): number {
  const negative = text.charCodeAt(start) === 45;
  let whole = 0;
  let digits = 0;
  let point = -1;
  for (let at = negative ? start + 1 : start; at < end; at++) {
    const code = text.charCodeAt(at);
    if (code >= 48 && code <= 57) {
      whole = 10 * whole + (code - 48);
      digits++;
    } else if (code === mark && point < 0) point = digits;
    else return NaN;
  }
  if (digits === 0 || digits > 15) return NaN;
  const size = point < 0 ? whole : whole / POWERS_OF_TEN[digits - point];
  return negative ? -size : size;
}
