// The saved model. docs/model-format.md describes it; what it says is promised to every later version.
import { FAMILY_SPECS } from "../../covariance/families.js";
import { InputError } from "../../errors.js";
import { MAX_NEIGHBORS, type IndirectSet } from "../../graph/sets.js";
import {
  ARRAY_TYPES,
  describeArray,
  viewOf,
  restoreArrays,
  replaceArrays,
  type NumberArray,
} from "../../kernels/arrays.js";
import { RESPONSE_FAMILIES } from "../../likelihood/families/index.js";
import type { LaplacePosterior } from "../../likelihood/laplace/refine.js";
import type { ModelState, Reference, ReferenceSites } from "./state.js";

const MAGIC = "BORA-GP\n";
const LATEST_FORMAT = 3;
/** The magic, the version, the length of the header and the length of the file. */
const PREAMBLE = 24;

/** `eyes` is the stored name of `viewpoints`. A graph is stored flat, with its map as a list. */
type StoredReference = Omit<ReferenceSites, "viewpoints"> & { eyes?: Float64Array } & (
    | { m: number; members: Int32Array; indirect: [number, IndirectSet][] }
    | Pick<Extract<Reference, { multiscale: unknown }>, "multiscale">
  );
type Stored = Omit<ModelState, "reference"> & { reference: StoredReference };

function toStored({ viewpoints: eyes, ...reference }: Reference): StoredReference {
  if (!("graph" in reference)) return { ...reference, eyes };
  const { graph, ...sites } = reference;
  return { ...sites, eyes, m: graph.m, members: graph.members, indirect: [...graph.indirect] };
}

function fromStored({ eyes: viewpoints, ...stored }: StoredReference): Reference {
  if ("multiscale" in stored) return { ...stored, viewpoints };
  const { m, members, indirect, ...sites } = stored;
  return { ...sites, viewpoints, graph: { m, members, indirect: new Map(indirect) } };
}

const aligned = (bytes: number): number => 8 * Math.ceil(bytes / 8);

/** The lowest format that can hold the model, so that older versions can open it too. */
function formatOf({ settings, posterior }: ModelState): number {
  if (settings.time || (posterior.kind === "laplace" && posterior.shift)) return 3;
  return settings.method === "auto" ||
    settings.transform ||
    settings.likelihood ||
    (posterior.kind === "response" && posterior.noise)
    ? 2
    : 1;
}

/** Fills in what the first writers of format 1 did not store. */
function upgrade(state: ModelState): ModelState {
  const { parameters, settings } = state;
  const { mean, sd, lower, upper } = parameters.phi;
  const factor = FAMILY_SPECS[settings.covariance].rangeTimesPhi(parameters.nu?.mean ?? 0.5);
  settings.method ??= "paper";
  parameters.range ??= {
    mean: factor / mean,
    sd: (factor * sd) / mean ** 2,
    lower: factor / upper,
    upper: factor / lower,
  };
  return state;
}

export function encode(state: ModelState): Uint8Array {
  const stored: Stored = { ...state, reference: toStored(state.reference) };
  const arrays: [NumberArray, number][] = [];
  let dataBytes = 0;
  const described = replaceArrays(stored, (array) => {
    const offset = dataBytes;
    arrays.push([array, offset]);
    dataBytes += aligned(array.byteLength);
    return describeArray(array, offset);
  });
  const spellOut = (_key: string, value: unknown): unknown =>
    typeof value === "number" && !Number.isFinite(value) ? { $number: String(value) } : value;
  const header = new TextEncoder().encode(JSON.stringify(described, spellOut));

  const dataStart = aligned(PREAMBLE + header.length);
  const bytes = new Uint8Array(dataStart + dataBytes + 4);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode(MAGIC));
  view.setUint32(8, formatOf(state), true);
  view.setUint32(12, header.length, true);
  view.setBigUint64(16, BigInt(bytes.length), true);
  bytes.set(header, PREAMBLE);
  for (const [array, offset] of arrays)
    bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), dataStart + offset);
  view.setUint32(bytes.length - 4, crc32(bytes.subarray(0, -4)), true);
  return bytes;
}

export function decode(bytes: Uint8Array, name = "The file"): ModelState {
  const damaged = (how: string): InputError =>
    new InputError(`${name} is a damaged bora-gp model: ${how}. Fit it again, or restore a copy.`);
  if (bytes.length === 0 || !MAGIC.startsWith(String.fromCharCode(...bytes.subarray(0, MAGIC.length)))) {
    throw new InputError(`${name} is not a bora-gp model${bytes.length === 0 ? ": it is empty" : ""}.`);
  }
  if (bytes.length < PREAMBLE + 4) throw damaged("it is cut short");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const version = view.getUint32(8, true);
  if (version > LATEST_FORMAT) {
    throw new InputError(
      `${name} is a model of the newer format ${version}, and this bora-gp reads up to ${LATEST_FORMAT}. Upgrade bora-gp.`,
    );
  }
  const length = Number(view.getBigUint64(16, true));
  if (length !== bytes.length) throw damaged(`it has ${bytes.length} bytes and should have ${length}`);
  if (view.getUint32(length - 4, true) !== crc32(bytes.subarray(0, -4)))
    throw damaged("its checksum is wrong");

  try {
    const headerEnd = PREAMBLE + view.getUint32(12, true);
    const revive = (_key: string, value: { $number?: unknown } | null): unknown =>
      typeof value?.$number === "string" ? Number(value.$number) : value;
    const described: unknown = JSON.parse(
      new TextDecoder().decode(bytes.subarray(PREAMBLE, headerEnd)),
      revive,
    );
    const stored = restoreArrays(described, (place) => {
      const start = aligned(headerEnd) + place.offset;
      const copy = new Uint8Array(
        bytes.subarray(start, start + place.length * ARRAY_TYPES[place.$array].BYTES_PER_ELEMENT),
      );
      return viewOf(copy.buffer, { ...place, offset: 0 });
    }) as Stored;
    const state = { ...stored, reference: fromStored(stored.reference) };
    if (isConsistent(state)) return upgrade(state);
  } catch {
    // Whatever went wrong, the header does not describe a model.
  }
  throw damaged("its contents do not fit together");
}

/** The kernels trust these lengths and site numbers. */
function isConsistent({ reference, posterior, basis, settings }: ModelState): boolean {
  const { rows, points, viewpoints = points, order } = reference;
  const n = rows.length;
  const p = basis.offset.length;
  const posteriorFits =
    posterior.kind === "response"
      ? posterior.columns.length === p + 1 &&
        [...posterior.columns, ...Object.values(posterior.noise ?? {})].every(
          (column) => column.length === n,
        ) &&
        posterior.nodes.length === posterior.weights.length
      : posterior.kind === "latent"
        ? posterior.fields.length === n * posterior.draws.length
        : isLaplaceConsistent(posterior, n, p);
  const sitesFit =
    points.length === 3 * n &&
    viewpoints.length === 3 * n &&
    order.length === n &&
    reference.times?.length === (settings.time && n);
  const isSetSize = (m: number): boolean => Number.isInteger(m) && m >= 1 && m <= MAX_NEIGHBORS;
  const linksFit =
    "graph" in reference
      ? reference.graph.members.length === n * reference.graph.m &&
        reference.graph.members.every((site) => site >= -1 && site < n)
      : reference.multiscale.spacings.length === n &&
        [reference.multiscale.setSize, reference.multiscale.targetSetSize].every(isSetSize);
  return posteriorFits && sitesFit && linksFit && order.every((site) => site >= 0 && site < n);
}

function isLaplaceConsistent(
  { likelihood, nodes, weights, spreads }: LaplacePosterior,
  n: number,
  p: number,
): boolean {
  return (
    nodes.length === weights.length &&
    (spreads.length === 1 || spreads.length === nodes.length) &&
    nodes[0].familyValues?.length === RESPONSE_FAMILIES[likelihood].parameters.length &&
    nodes.every(({ field, coefficients }) => field.length === n && coefficients.length === p) &&
    spreads.every(
      ({ precisions, sensitivities }) =>
        sensitivities.length === p && [precisions, ...sensitivities].every(({ length }) => length === n),
    )
  );
}

/** The CRC-32 of zip and PNG. */
function crc32(bytes: Uint8Array): number {
  const table = new Int32Array(256).map((_, byte) => {
    let bits = byte;
    for (let k = 0; k < 8; k++) bits = (bits >>> 1) ^ (bits & 1 ? 0xedb88320 : 0);
    return bits;
  });
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 0xff];
  return ~crc >>> 0;
}
