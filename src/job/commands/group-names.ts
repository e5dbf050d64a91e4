// What the groups of --by are called: in the observations, in the targets and in the names of files.
import { InputError, optionName } from "../../errors.js";
import type { Table } from "../../io/index.js";
import { extensionOf } from "../files.js";

/** A number short enough for a double to hold exactly, so that different labels have different values. */
const isNumber = (label: string): boolean => /^-?\d+(\.\d+)?$/.test(label) && label.length <= 15;

/** In a column of numbers, 1.0 and 1.00 are the group 1. Other zeros stay: 2020.10 may be October, and 01 a code. */
export function groupsIn(table: Table, by: string): (string | null)[] {
  const labels = table.categories(by);
  if (!labels.every((label) => label === null || isNumber(label))) return labels;
  return labels.map((label) => label && label.replace(/\.0+$/, ""));
}

/** The targets' labels as the observations write them. A number that is written otherwise matches by its value. */
export function matchGroups(labels: (string | null)[], groups: string[]): (string | null)[] {
  const known = new Set(groups);
  const byValue = new Map<number, string | undefined>();
  for (const group of known)
    if (isNumber(group)) byValue.set(Number(group), byValue.has(Number(group)) ? undefined : group);
  return labels.map((label) =>
    label !== null && !known.has(label) && isNumber(label) ? (byValue.get(Number(label)) ?? label) : label,
  );
}

/** map.tif becomes map-GROUP.tif. Characters that mean something in a path are written as %XX. */
export function pathFor(path: string, group: string): string {
  if (path === "-")
    throw new InputError(
      `With ${optionName("by")}, each group has a file of its own, so the output needs a name.`,
    );
  const safe = group.replace(/[^\p{L}\p{N}._+-]/gu, (letter) =>
    [...new TextEncoder().encode(letter)]
      .map((byte) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`)
      .join(""),
  );
  const ending = extensionOf(path);
  return `${path.slice(0, path.length - ending.length)}-${safe}${ending}`;
}
