// NetCDF 4, which is HDF5 with named dimensions.
import { Dataset, File, Group, type Metadata, ready } from "h5wasm";
import { LIMITS } from "../limits.js";
import { type NumberType, product, utf8, type Variable } from "./variable.js";

const [INTEGER, FLOAT, STRING] = [0, 1, 3];
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset. Others are plug-ins that the library lacks. */
const LAST_FILTER = 6;
const MAX_OBJECTS = 20_000;
/** "GCOL" */
const HEAP_SIGNATURE = 0x47434f4c;
const PATH = "/bora-gp.nc";

function typeOf({ type, signed, size }: Metadata): NumberType {
  if (type === STRING && size === 1) return "c1";
  return type === FLOAT ? `f${size}` : type === INTEGER ? `${signed ? "i" : "u"}${size}` : "u0";
}

function asNumbers(value: unknown): Float64Array {
  return Float64Array.from(
    typeof value === "object" ? (value as ArrayLike<number | bigint>) : [value],
    Number,
  );
}

function attributesOf(dataset: Dataset): Variable["attributes"] {
  const attributes: Variable["attributes"] = new Map();
  for (const [name, attribute] of Object.entries(dataset.attrs)) {
    const type = typeOf(attribute.metadata);
    if (attribute.metadata.type === STRING) attributes.set(name, utf8([attribute.value].flat().join(" ")));
    else if (type !== "u0") attributes.set(name, { type, values: [...asNumbers(attribute.value ?? [])] });
  }
  return attributes;
}

function datasetsOf(root: Group): Dataset[] {
  const groups = [root];
  const datasets: Dataset[] = [];
  for (const group of groups) {
    for (const entry of group.keys().map((key) => group.get(key))) {
      if (entry instanceof Dataset) datasets.push(entry);
      else if (entry instanceof Group) groups.push(entry);
    }
    if (groups.length + datasets.length > MAX_OBJECTS || group.path.split("/").length > LIMITS.nesting) {
      throw new Error("it has too many variables or groups");
    }
  }
  return datasets;
}

/** The HDF5 library loops for ever on a global heap whose objects have damaged sizes, so each heap is walked first. */
function checkHeaps(bytes: Uint8Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  // Only files with lengths of eight bytes, which is all but a few, have the layout that is assumed here.
  if (bytes[bytes[8] < 2 ? 14 : 10] !== 8) return;
  const sizeAt = (at: number): number => Number(view.getBigUint64(at + 8, true));
  for (
    let heap = bytes.indexOf(0x47);
    heap >= 0 && heap + 16 <= bytes.length;
    heap = bytes.indexOf(0x47, heap + 1)
  ) {
    if (view.getUint32(heap) !== HEAP_SIGNATURE || view.getUint32(heap + 4, true) !== 1) continue;
    const end = heap + sizeAt(heap);
    for (let at = heap + 16; at + 16 <= end;) {
      // Object 0 is the free space, and its size includes its header.
      const size = view.getUint16(at, true) === 0 ? sizeAt(at) : 16 + 8 * Math.ceil(sizeAt(at) / 8);
      if (size < 16 || (at += size) > end) throw new RangeError();
    }
  }
}

export async function openHdf5(bytes: Uint8Array): Promise<Variable[]> {
  checkHeaps(bytes);
  const library = await ready;
  library.activate_throwing_error_handler();

  /** The file is open only during a call, so a table needs no closing. */
  function withOpenFile<T>(use: (file: File) => T): T {
    library.FS.writeFile(PATH, bytes, { canOwn: true } as object);
    let file: File | undefined;
    try {
      file = new File(PATH, "r");
      return use(file);
    } finally {
      file?.close();
      library.FS.unlink(PATH);
    }
  }

  function describe(dataset: Dataset): Variable[] {
    const { path } = dataset;
    const attributes = attributesOf(dataset);
    if (String(attributes.get("NAME")).startsWith("This is a netCDF dimension but not")) return [];
    const shape = dataset.shape ?? [];
    const type = typeOf(dataset.metadata);
    // Plain HDF5 names no dimensions: there, those of equal size are taken to be the same.
    const dimension = (size: number, i: number): string =>
      attributes.get("CLASS") === "DIMENSION_SCALE" && i === 0
        ? path.slice(1)
        : (dataset.get_attached_scales(i)[0]?.slice(1) ?? `size_${size}`);
    const read = (start: number[], count: number[]): Float64Array =>
      withOpenFile((file) => {
        const reopened = file.get(path) as Dataset;
        const unknown = reopened.filters.find(({ id }) => id > LAST_FILTER);
        if (unknown)
          throw new Error(`it is compressed with filter ${unknown.id}; convert it with nccopy -F none`);
        if (product(count) === 0) return new Float64Array();
        const block = reopened.slice(start.map((first, i) => [first, first + count[i]]));
        if (type !== "c1") return asNumbers(block);
        return Float64Array.from([block].flat(), (letter) => String(letter).charCodeAt(0));
      });

    return [{ name: path.slice(1), type, dimensions: shape.map(dimension), shape, attributes, read }];
  }

  return withOpenFile((file) => datasetsOf(file).flatMap(describe));
}
