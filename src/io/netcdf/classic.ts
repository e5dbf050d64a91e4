// NetCDF 3. The library reads the header; it can read only whole variables, so blocks are read here.
import { type Attribute, NetCDFReader } from "netcdfjs";
import { type NumberType, product, stridesOf, utf8, type Variable, walk } from "./variable.js";

const TYPES: Record<string, [NumberType, (view: DataView, at: number) => number]> = {
  byte: ["i1", (view, at) => view.getInt8(at)],
  char: ["c1", (view, at) => view.getUint8(at)],
  short: ["i2", (view, at) => view.getInt16(at)],
  int: ["i4", (view, at) => view.getInt32(at)],
  float: ["f4", (view, at) => view.getFloat32(at)],
  double: ["f8", (view, at) => view.getFloat64(at)],
};

function attributesOf(list: Attribute[]): Variable["attributes"] {
  const attributes: Variable["attributes"] = new Map();
  for (const { name, type, value } of list) {
    if (typeof value === "string") attributes.set(name, utf8(value));
    else {
      const values = [value].flat().map((number) => (type === "byte" ? (number << 24) >> 24 : number));
      attributes.set(name, { type: TYPES[type][0], values });
    }
  }
  return attributes;
}

export function openClassic(bytes: Uint8Array): Variable[] {
  const { variables = [], dimensions, recordDimension } = new NetCDFReader(bytes).header;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const records = variables.filter((variable) => variable.record).length;

  return variables.map((variable) => {
    const [type, get] = TYPES[variable.type] ?? ["u0", () => NaN];
    const shape = variable.dimensions.map((id) =>
      id === recordDimension.id ? recordDimension.length : dimensions[id].size,
    );
    const strides = stridesOf(shape).map((stride) => stride * Number(type[1]));
    // Records interleave their variables, padded; a lone record variable has no padding.
    if (variable.record && records > 1) strides[0] = recordDimension.recordStep ?? 0;
    return {
      name: utf8(variable.name),
      type,
      dimensions: variable.dimensions.map((id) => utf8(dimensions[id].name)),
      shape,
      attributes: attributesOf(variable.attributes),
      read(start, count) {
        const values = new Float64Array(product(count));
        const origin = start.reduce(
          (at, index, dimension) => at + index * strides[dimension],
          variable.offset,
        );
        let i = 0;
        walk(count, strides, origin, (at) => (values[i++] = get(view, at)));
        return values;
      },
    };
  });
}
