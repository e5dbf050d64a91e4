// Graphs and target sets that the caller supplies, checked and renumbered from rows to sites.
import { blame, counted, InputError, nameRows, type Origin } from "../errors.js";
import { MAX_NEIGHBORS, type NeighborSets } from "./sets.js";

type Lists = readonly (readonly number[])[];

/** `rows` has the caller's row of each site; the result has the site of each of `rowCount` rows, or −1. */
export function sitesByRow(rows: Int32Array, rowCount: number): Int32Array {
  const siteOf = new Int32Array(rowCount).fill(-1);
  rows.forEach((row, site) => (siteOf[row] = site));
  return siteOf;
}

/** The lists of the `owners`, in that order. Rows that are not sites are left out of them. */
export function adoptSets(
  lists: Lists,
  owners: ArrayLike<number>,
  siteOf: Int32Array,
  what: string,
): NeighborSets {
  const isValid = (list: readonly number[]): boolean =>
    Array.isArray(list) &&
    list.every((row) => siteOf[row] !== undefined && Number.isInteger(row)) &&
    new Set(list).size === list.length;
  const faulty = Array.from(owners)
    .filter((owner) => !isValid(lists[owner]))
    .sort((a, b) => a - b);
  if (faulty.length > 0) {
    throw new InputError(
      `In ${what}, each set must list distinct rows from 0 to ${siteOf.length - 1}. It does not for ${nameRows(faulty)}.`,
      faulty,
    );
  }
  const m = Array.from(owners).reduce((most, owner) => Math.max(most, lists[owner].length), 1);
  if (m > MAX_NEIGHBORS)
    throw new InputError(`In ${what}, a set has ${m} neighbours; the maximum is ${MAX_NEIGHBORS}.`);
  const members = new Int32Array(owners.length * m).fill(-1);
  for (let i = 0; i < owners.length; i++) {
    members.set(
      lists[owners[i]].map((row) => siteOf[row]).filter((site) => site >= 0),
      i * m,
    );
  }
  return { m, members, indirect: new Map() };
}

export function adoptGraph(
  given: { order: readonly number[]; reference: Lists },
  rows: Int32Array,
  rowCount: number,
): { order: Int32Array; graph: NeighborSets; warnings: string[] } {
  if (
    !Array.isArray(given?.order) ||
    !Array.isArray(given.reference) ||
    given.reference.length !== rowCount
  ) {
    const found = Array.isArray(given?.reference)
      ? `it has ${counted(given.reference.length, "set")}`
      : "it has none";
    throw new InputError(
      `The graph needs an order, and a reference set for each of the ${counted(rowCount, "row")}; ${found}.`,
    );
  }
  const siteOf = sitesByRow(rows, rowCount);
  const rank = new Int32Array(rowCount).fill(-1);
  given.order.forEach((row: number, i) => {
    if (rank[row] !== -1)
      throw new InputError(`The graph's order must list each row once; entry ${i} is ${row}.`);
    rank[row] = i;
  });
  const refuse = (faulty: Int32Array, problem: string): void => {
    const sorted = Array.from(faulty.sort());
    if (sorted.length > 0) throw new InputError(`The graph ${problem}: ${nameRows(sorted)}.`, sorted);
  };
  refuse(
    rows.filter((row) => rank[row] < 0),
    "leaves some sites out of its order",
  );
  const graph = adoptSets(given.reference, rows, siteOf, "the graph");
  refuse(
    rows.filter((row) => given.reference[row].some((other) => rank[other] >= rank[row])),
    "gives some sites neighbours that do not come before them",
  );

  const absent = given.order.filter((row: number) => siteOf[row] < 0).sort((a, b) => a - b);
  const warning = `The graph has ${counted(absent.length, "row")} that the fit does not (${nameRows(absent)}). Links to them are left out.`;
  const order = Int32Array.from(given.order, (row: number) => siteOf[row]).filter((site) => site >= 0);
  return { order, graph, warnings: absent.length > 0 ? [warning] : [] };
}

/** A link may pass behind an island, as second-order ones do, but no search joins two basins. */
export function crossingWarnings({ m, members }: NeighborSets, basins: Int32Array, origin: Origin): string[] {
  const crossing = new Set<number>();
  for (let at = 0; at < members.length; at++) {
    const site = Math.floor(at / m);
    if (members[at] >= 0 && basins[members[at]] !== basins[site]) crossing.add(site);
  }
  if (crossing.size === 0) return [];
  return [
    `The graph gives ${counted(crossing.size, "site")} neighbours that no path leads to ` +
      `(${blame(origin, [...crossing]).names}). It is used as it is: was it made with these barriers?`,
  ];
}
