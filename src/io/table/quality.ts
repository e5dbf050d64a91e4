// Quality flags: the column that says how far to trust each value of another.
import { counted, InputError, optionName } from "../../errors.js";
import { listed, quoted, warnOnce } from "../messages.js";
import type { TableOptions } from "../types.js";
import type { Cells } from "./cells.js";
import { nameStem, roleOf } from "./names.js";

const SUFFIXES = ["qc", "qcflag", "flag", "flagw", "wodflag", "qf", "quality", "qualityflag"];
/** Ocean Data View puts a column of flags right after its variable. */
const FOLLOWS_ITS_VARIABLE = /^(QV:|QF$|QF:)/i;
/** "Probably bad" and "bad" in the scheme of Argo, OceanSITES and SeaDataNet. */
const USUALLY_BAD = ["3", "4"];

export const isFlagName = (name: string): boolean =>
  FOLLOWS_ITS_VARIABLE.test(name) || /[_ .](qc|qf|(qc_?|wod)?flag(_w)?)$/i.test(name);

export function flagColumn(cells: Cells, column: number): number | undefined {
  const { columns } = cells;
  if (FOLLOWS_ITS_VARIABLE.test(columns[column + 1] ?? "")) return column + 1;
  const stem = nameStem(columns[column]);
  const names = SUFFIXES.map((suffix) => stem + suffix);
  if (roleOf(columns[column])) names.push("positionqc");
  const named = columns.findIndex((name) => names.includes(nameStem(name)));
  return named >= 0 ? named : cells.flagsOf?.(column);
}

/** Makes missing the values whose flag is not accepted. With no list of flags it only points out likely bad ones. */
export function applyQuality(
  cells: Cells,
  column: number,
  values: Float64Array,
  accepted: TableOptions["quality"],
): Float64Array {
  const flags = flagColumn(cells, column);
  if (flags === undefined) return values;
  const wanted = accepted?.map(String);
  const found = new Set<string>();
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    const flag = String(cells.cell(row, flags));
    if (wanted ? wanted.includes(flag) : !USUALLY_BAD.includes(flag)) continue;
    if (wanted) values[row] = NaN;
    found.add(flag === "" || flag === "NaN" ? "(none)" : flag);
    count++;
  }
  if (count === 0) return values;
  const which =
    `Column ${quoted(cells.columns[column])} of ${cells.name} has ${counted(count, "value")} flagged ` +
    `${listed([...found].sort())} in ${quoted(cells.columns[flags])}`;
  warnOnce(
    cells.warnings,
    wanted
      ? `${which}, taken as missing.`
      : `${which}, which often means bad. To use only some flags, list them, as in ${optionName("quality", [1, 2])}.`,
  );
  return values;
}

/** A list of flags that filters nothing would let bad values through in silence. */
export function checkHasFlags(cells: Cells, column: number | undefined): void {
  const candidates = column === undefined ? [...cells.columns.keys()].slice(0, 200) : [column];
  if (candidates.some((one) => flagColumn(cells, one) !== undefined)) return;
  const subject = column === undefined ? "" : ` for ${quoted(cells.columns[column])}`;
  throw new InputError(
    `${cells.name} has no column of quality flags${subject}, such as one whose name ends in _QC, for ${optionName("quality")} to use.`,
    { option: "quality" },
  );
}
