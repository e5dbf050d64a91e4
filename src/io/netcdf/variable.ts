// A NetCDF variable of either version, and what the CF conventions make of its numbers.
import { counted } from "../../errors.js";

/** As NumPy has them: integer, unsigned, float or character, then the size in bytes. "u0" has no numbers. */
export type NumberType = `${"i" | "u" | "f" | "c"}${number}`;

export interface Variable {
  name: string;
  type: NumberType;
  dimensions: string[];
  shape: number[];
  attributes: Map<string, string | { type: NumberType; values: number[] }>;
  /** The stored numbers of a block, last dimension fastest. */
  read(start: number[], count: number[]): Float64Array;
}

/** What the library writes where no value was, when a variable names no fill value. */
const DEFAULT_FILL: Partial<Record<NumberType, number>> = {
  i2: -32767,
  u2: 65535,
  i4: -2147483647,
  u4: 4294967295,
  i8: -(2 ** 63),
  u8: 2 ** 64,
  f4: 15 * 2 ** 119,
  f8: 15 * 2 ** 119,
};

export const product = (sizes: number[]): number => sizes.reduce((all, size) => all * size, 1);

/** The libraries return text as one letter for each byte, and the bytes are usually UTF-8. */
export function utf8(text: string): string {
  if (/[\u0100-\uff7f]/.test(text)) return text;
  const decoded = new TextDecoder().decode(Uint8Array.from(text, (letter) => letter.charCodeAt(0)));
  return decoded.includes("\ufffd") ? text : decoded;
}

export function textOf(variable: Variable, attribute: string): string {
  const value = variable.attributes.get(attribute);
  return typeof value === "string" ? value.replaceAll("\0", "").trim() : "";
}

export function numbersOf(variable: Variable, attribute: string): number[] {
  const value = variable.attributes.get(attribute) ?? "";
  if (typeof value !== "string") return value.values;
  return value
    .split(/[,\s]+/)
    .map(parseFloat)
    .filter(Number.isFinite);
}

/** A block in the variable's unit, with NaN for fill values and for what lies outside its valid range. */
export function unpack(
  variable: Variable,
  start: number[],
  count: number[],
  warn?: (text: string) => void,
): Float64Array {
  const { type, attributes } = variable;
  const wrap = type[0] === "i" && textOf(variable, "_Unsigned") === "true" ? 256 ** Number(type[1]) : 0;
  const stored = (value: number): number =>
    type === "f4" ? Math.fround(value) : value < 0 ? value + wrap : value;
  const [scale = 1] = numbersOf(variable, "scale_factor");
  const [offset = 0] = numbersOf(variable, "add_offset");

  const [fill = DEFAULT_FILL[type] ?? NaN] = numbersOf(variable, "_FillValue");
  const fills = [fill, ...numbersOf(variable, "missing_value")].map(stored);
  const range = numbersOf(variable, "valid_range");
  const [low = -Infinity] = range.length === 2 ? [range[0]] : numbersOf(variable, "valid_min");
  const [high = Infinity] = range.length === 2 ? [range[1]] : numbersOf(variable, "valid_max");
  // The conventions want the range in stored numbers; a range in floats on packed integers is in the unit instead.
  const bound = attributes.get("valid_range") ?? attributes.get("valid_min") ?? attributes.get("valid_max");
  const inUnit = type[0] !== "f" && typeof bound === "object" && bound.type[0] === "f";
  const slack = Math.abs(scale) / 2;
  const [lowest, highest] = inUnit ? [low - slack, high + slack] : [stored(low), stored(high)];

  let invalid = 0;
  const values = variable.read(start, count).map((number) => {
    const raw = stored(number);
    if (fills.includes(raw)) return NaN;
    const value = raw * scale + offset;
    if (!((inUnit ? value : raw) < lowest || (inUnit ? value : raw) > highest)) return value;
    invalid++;
    return NaN;
  });
  if (invalid > 0) {
    warn?.(
      `${variable.name} has ${counted(invalid, "value")} outside its declared valid range, taken as missing.`,
    );
  }
  return values;
}

/** Calls `visit` with the index in an array of each element of a block, last dimension fastest. */
export function walk(count: number[], strides: number[], origin: number, visit: (at: number) => void): void {
  const along = (dimension: number, at: number): void => {
    if (dimension === count.length) return visit(at);
    for (let i = 0; i < count[dimension]; i++) along(dimension + 1, at + i * strides[dimension]);
  };
  along(0, origin);
}

export function stridesOf(shape: number[]): number[] {
  return shape.map((_, dimension) => product(shape.slice(dimension + 1)));
}
