// Vertical profiles, such as casts and floats, whose levels differ from one to the next. A map takes one level of each.
import { counted, InputError, nameRows, optionName, rounded } from "../../errors.js";
import { quoted } from "../messages.js";
import type { TableOptions } from "../types.js";
import { type Cells, tableOf } from "./cells.js";
import { matchColumns, nameStem, roleOf } from "./names.js";
import { subset } from "./subset.js";

const DEPTH = /^((sample|ctd)?dep(th|h|below)?(water)?(m|met(er|re)s)?|adepzz01)$/;
const PRESSURE = /^((ctd)?(pres|press|pressure|prs)(water)?(db|dbar)?|prespr01)$/;
/** With the coordinates, these tell one profile from another. */
const IDENTIFIER =
  /^(cruise|station|stn|cast|profile|event|platform|cycle|date|time|year|month|day|yyyymmdd|mondayyr|hhmm)/;

const usualTolerance = (depth: number): number => Math.max(5, depth / 10);

/** The profiles of a table that has a column of depths or pressures. */
export function findProfiles(cells: Cells, { stack = [] }: TableOptions): Cells["profiles"] {
  const stems = cells.columns.map(nameStem);
  const depth = [DEPTH, PRESSURE, /^z$/]
    .map((pattern) => stems.findIndex((stem) => pattern.test(stem)))
    .find((column) => column >= 0);
  if (depth === undefined) return undefined;
  const named = [...stack, ...(cells.coordinates ?? []).flatMap(Object.values)];
  const keys = [
    ...[...stems.keys()].filter((column) => IDENTIFIER.test(stems[column]) || roleOf(cells.columns[column])),
    ...named.flatMap((name) => matchColumns(cells.columns, name)),
  ];
  // With nothing to group the rows by, each is a profile of one level.
  return { depth, of: (row) => (keys.length < 2 ? row : keys.map((key) => cells.cell(row, key)).join("\t")) };
}

/** For each profile, its first row and the row whose depth is nearest to the target; -1 if it has no usable row. */
function nearestLevels(
  profileOf: (row: number) => string | number,
  depths: Float64Array,
  target: number,
): { first: number; row: number }[] {
  const levels = new Map<string | number, { first: number; row: number }>();
  depths.forEach((depth, row) => {
    const key = profileOf(row);
    const level = levels.get(key) ?? { first: row, row: -1 };
    levels.set(key, level);
    const best = level.row < 0 ? Infinity : Math.abs(depths[level.row] - target);
    if (Math.abs(depth - target) < best) level.row = row;
  });
  return [...levels.values()];
}

/** One row for each profile: its level nearest to `depth`, or its shallowest, among those that have a value. */
export function atDepth(cells: Cells, options: TableOptions): Cells {
  const { name, columns, profiles, warnings } = cells;
  const { depth, variable, stack = [] } = options;
  if (!profiles || stack.some((one) => matchColumns(columns, one).includes(profiles.depth))) return cells;
  const table = tableOf(cells, options);
  const axis = quoted(columns[profiles.depth]);
  // Heights are negative below the surface.
  const depths = table.numbers(columns[profiles.depth]).map(Math.abs);
  if (depth === undefined && nearestLevels(profiles.of, depths, 0).length === cells.length) return cells;
  if (variable !== undefined && matchColumns(columns, variable).length === 1) {
    table.numbers(variable).forEach((value, row) => (depths[row] = Number.isNaN(value) ? NaN : depths[row]));
  }

  const target = Math.abs(depth ?? 0);
  const levels = nearestLevels(profiles.of, depths, target);
  const found = Float64Array.from(levels, ({ row }) => depths[row] ?? NaN)
    .filter(Number.isFinite)
    .sort();
  // By default, a profile counts as reaching the surface if it starts about where most do.
  const usualTop = depth === undefined ? (found[found.length >> 1] ?? 0) : 0;
  const tolerance = options.depthTolerance ?? usualTop + usualTolerance(usualTop + target);
  const isNear = (level = NaN): boolean => Math.abs(level - target) <= tolerance;
  const kept = levels.filter(({ row }) => isNear(depths[row]));
  const span = (sorted: Float64Array): string =>
    [...new Set([sorted[0], sorted[sorted.length - 1]].map(rounded))].join(" to ");
  const within = `within ${rounded(tolerance)} of ${axis} ${target}`;
  if (kept.length === 0) {
    const nearest = found.length > 0 ? ` Their nearest levels are at ${span(found)}.` : "";
    throw new InputError(
      `No profile of ${name} has a value ${within}.${nearest} Change ${optionName("depth")} or ${optionName("depthTolerance")}.`,
      { option: "depth" },
    );
  }

  const used = span(found.filter((level) => isNear(level)));
  if (depth === undefined) {
    warnings.push(
      `${name} holds profiles. The shallowest level of each was used, at ${axis} ${used}; ${optionName("depth")} chooses another.`,
    );
  } else if (used !== rounded(target)) {
    warnings.push(`Each profile of ${name} was read at its level nearest to ${target}: ${axis} ${used}.`);
  }
  const skipped = [...levels.keys()].filter((profile) => !isNear(depths[levels[profile].row]));
  if (skipped.length > 0) {
    const where = cells.lines
      ? nameRows(
          skipped.map((profile) => levels[profile].first),
          cells.lines,
        )
      : nameRows(skipped);
    warnings.push(
      `${counted(skipped.length, "profile")} of ${name} (${where}) had no value ${within}, and ` +
        `${skipped.length === 1 ? "was" : "were"} left out. ${optionName("depthTolerance")} widens that.`,
    );
  }
  return {
    ...subset(
      cells,
      kept.map(({ row }) => row),
    ),
    auxiliary: [...(cells.auxiliary ?? []), columns[profiles.depth]],
  };
}
