// Plain data with its typed arrays replaced by descriptors, for sending to a worker or saving in a file.

export const ARRAY_TYPES = { Float64Array, Int32Array, Uint16Array, Uint8Array };
export type NumberArray = Float64Array | Int32Array | Uint16Array | Uint8Array;
export type ArrayTypeName = keyof typeof ARRAY_TYPES;

export interface ArrayType<T extends NumberArray> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** Where an array lies in some buffer. */
export interface ArrayDescriptor {
  $array: ArrayTypeName;
  offset: number;
  length: number;
}

export function describeArray(array: NumberArray, offset: number): ArrayDescriptor {
  return { $array: array[Symbol.toStringTag], offset, length: array.length };
}

export function viewOf(buffer: ArrayBufferLike, { $array, offset, length }: ArrayDescriptor): NumberArray {
  return new (ARRAY_TYPES[$array] as ArrayType<NumberArray>)(buffer, offset, length);
}

/** A copy of plain data with each typed array replaced by the descriptor that `put` returns for it. */
export function replaceArrays(data: unknown, put: (array: NumberArray) => ArrayDescriptor): unknown {
  return ArrayBuffer.isView(data)
    ? put(data as NumberArray)
    : mapChildren(data, (child) => replaceArrays(child, put));
}

/** The inverse of `replaceArrays`. */
export function restoreArrays(data: unknown, get: (descriptor: ArrayDescriptor) => NumberArray): unknown {
  const isDescriptor = typeof (data as Partial<ArrayDescriptor> | null)?.$array === "string";
  return isDescriptor
    ? get(data as ArrayDescriptor)
    : mapChildren(data, (child) => restoreArrays(child, get));
}

function mapChildren(data: unknown, change: (child: unknown) => unknown): unknown {
  if (typeof data !== "object" || data === null) return data;
  if (Array.isArray(data)) return data.map(change);
  return Object.fromEntries(Object.entries(data).map(([key, child]) => [key, change(child)]));
}
