// One thread's instance of the kernels. Their types and wrappers are generated from assembly/ by scripts/bindings.js.
import { orient2d, orient3d } from "robust-predicates";
import {
  wrapExports,
  wrapHost,
  type Host,
  type KernelExports,
  type ReportContactArguments,
  type WasmExports,
} from "./generated/bindings.js";

/** A place where a line of sight meets an edge: see `reportContact` in assembly/host.ts. */
export type Contact = ReportContactArguments;

/** A place where a shortest path may bend: see assembly/search/corners.ts. */
export interface Corner {
  corner: number;
  point: Float64Array;
}

/** Each `reported` method takes what kernels have reported through assembly/host.ts since it was last called. */
export interface Kernels extends KernelExports {
  reported(): number[];
  reportedContacts(): Contact[];
  reportedCorners(): Corner[];
}

export type Instantiate = (
  module: WebAssembly.Module,
  imports: WebAssembly.Imports,
) => WebAssembly.Instance | Promise<WebAssembly.Instance>;

/** The instance needs `setScratch` before any search. */
export async function bind(
  instantiate: Instantiate,
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
): Promise<Kernels> {
  const numbers: number[] = [];
  const contacts: Contact[] = [];
  const corners: Corner[] = [];
  let view = new Float64Array();

  const host: Host = {
    power: ({ base, exponent }) => base ** exponent,
    exp: Math.exp,
    sinh: Math.sinh,
    cosh: Math.cosh,
    report: (value) => void numbers.push(value),
    reportContact: (contact) => void contacts.push(contact),
    reportCorner: ({ corner, x, y, z }) => void corners.push({ corner, point: Float64Array.of(x, y, z) }),
    exactSide({ sphere, a, b, c }) {
      const [i, j, k] = [a >>> 3, b >>> 3, c >>> 3];
      if (Math.max(i, j, k) + 3 > view.length) view = new Float64Array(memory.buffer);
      const p = view;
      return sphere
        ? orient3d(0, 0, 0, p[i], p[i + 1], p[i + 2], p[j], p[j + 1], p[j + 2], p[k], p[k + 1], p[k + 2])
        : orient2d(p[i], p[i + 1], p[j], p[j + 1], p[k], p[k + 1]);
    },
  };
  const { exports } = await instantiate(module, { env: { memory }, host: wrapHost(host) });
  return {
    ...wrapExports(exports as WasmExports),
    reported: () => numbers.splice(0),
    reportedContacts: () => contacts.splice(0),
    reportedCorners: () => corners.splice(0),
  };
}
