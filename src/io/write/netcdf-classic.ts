// The bytes of a NetCDF file in the classic format with 64-bit offsets, which every NetCDF library reads.

type Values = Int8Array | Uint8Array | Int32Array | Float32Array | Float64Array;

/** Text is stored as UTF-8, and a plain number as a double. */
export type Attributes = Record<string, string | number | Values | undefined>;

export interface OutputVariable {
  name: string;
  dimensions: string[];
  attributes: Attributes;
  /** One after another, last dimension fastest. All are of one type; a Uint8Array holds characters. */
  pieces: Values[];
}

const [DIMENSION_LIST, VARIABLE_LIST, ATTRIBUTE_LIST] = [10, 11, 12];
/** A type's code is its place here, counted from 1. */
const TYPES = [Int8Array, Uint8Array, Int16Array, Int32Array, Float32Array, Float64Array];

const typeOf = (values: Values): number => TYPES.findIndex((type) => values instanceof type) + 1;
const padded = (size: number): number => 4 * Math.ceil(size / 4);
const sizeOf = (pieces: Values[]): number => padded(pieces.reduce((sum, piece) => sum + piece.byteLength, 0));

/** Writes the pieces big-endian from `at`, and returns where the next item starts. */
function put(target: Uint8Array, at: number, pieces: Values[]): number {
  const view = new DataView(target.buffer);
  let next = at;
  for (const piece of pieces) {
    const { length } = piece;
    if (piece instanceof Float64Array)
      for (let i = 0; i < length; i++) view.setFloat64(next + 8 * i, piece[i]);
    else if (piece instanceof Float32Array)
      for (let i = 0; i < length; i++) view.setFloat32(next + 4 * i, piece[i]);
    else if (piece instanceof Int32Array)
      for (let i = 0; i < length; i++) view.setInt32(next + 4 * i, piece[i]);
    else target.set(piece, next);
    next += piece.byteLength;
  }
  return at + sizeOf(pieces);
}

const words = (...values: number[]): Int32Array => Int32Array.from(values);
const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);
const nameOf = (name: string): Values[] => [words(utf8(name).length), utf8(name)];
const listOf = (tag: number, items: Values[][]): Values[] => [
  words(items.length > 0 ? tag : 0, items.length),
  ...items.flat(),
];

function attributeList(attributes: Attributes): Values[] {
  const items = Object.entries(attributes).flatMap(([name, value]) => {
    if (value === undefined) return [];
    const values =
      typeof value === "string" ? utf8(value) : typeof value === "number" ? Float64Array.of(value) : value;
    return [[...nameOf(name), words(typeOf(values), values.length), values]];
  });
  return listOf(ATTRIBUTE_LIST, items);
}

/** One record: the values of each variable at one position along the record dimension, in the variables' order. */
export function classicRecord(variables: Values[][]): Uint8Array {
  const bytes = new Uint8Array(variables.reduce((sum, pieces) => sum + sizeOf(pieces), 0));
  variables.reduce((at, pieces) => put(bytes, at, pieces), 0);
  return bytes;
}

/**
 * With a `recordDimension`, the variables along it come last and hold their first record only. The other records are
 * to follow these bytes.
 */
export function classicFile(
  sizes: Map<string, number>,
  attributes: Attributes,
  given: OutputVariable[],
  recordDimension?: string,
): Uint8Array {
  const hasRecords = (one: OutputVariable): number => Number(one.dimensions.includes(recordDimension ?? ""));
  const variables = given.toSorted((a, b) => hasRecords(a) - hasRecords(b));
  const dimensions = [...sizes.keys()];
  const header = (offsets: number[]): Values[] => [
    utf8("CDF\x02"),
    words(sizes.get(recordDimension ?? "") ?? 0),
    ...listOf(
      DIMENSION_LIST,
      [...sizes].map(([name, size]) => [...nameOf(name), words(name === recordDimension ? 0 : size)]),
    ),
    ...attributeList(attributes),
    ...listOf(
      VARIABLE_LIST,
      variables.map((one, i) => [
        ...nameOf(one.name),
        words(one.dimensions.length, ...one.dimensions.map((name) => dimensions.indexOf(name))),
        ...attributeList(one.attributes),
        words(
          typeOf(one.pieces[0]),
          sizeOf(one.pieces),
          Math.floor(offsets[i] / 2 ** 32),
          offsets[i] % 2 ** 32,
        ),
      ]),
    ),
  ];
  const offsets = [header([]).reduce((sum, item) => sum + sizeOf([item]), 0)];
  variables.forEach(({ pieces }, i) => offsets.push(offsets[i] + sizeOf(pieces)));
  const bytes = new Uint8Array(offsets[variables.length]);
  header(offsets).reduce((at, item) => put(bytes, at, [item]), 0);
  variables.forEach(({ pieces }, i) => put(bytes, offsets[i], pieces));
  return bytes;
}
