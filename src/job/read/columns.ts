// Options that name a column of a file, where the library takes the column's cells.
import { optionName } from "../../errors.js";
import { quoted } from "../../io/messages.js";
import { matchColumns } from "../../io/table/names.js";
import type { Table } from "../../io/types.js";
import type { LibraryFunction } from "../../model/options/spec.js";
import { entriesOf } from "../../model/options/table.js";
import type { JobRun } from "../context.js";
import { type JobOptions, OPTIONS, valueOf } from "../options/table.js";

/** The name of each option's column. */
export type ColumnNames = Record<string, string>;

/** The cells of each option's column, as the library takes them. */
export type OptionColumns = Record<string, ArrayLike<unknown>>;

export function columnNames(taker: LibraryFunction, options: JobOptions): ColumnNames {
  const named = entriesOf(taker, OPTIONS).filter(([name, { kind }]) => kind.column && valueOf(options, name));
  return Object.fromEntries(named.map(([name]) => [name, String(valueOf(options, name))]));
}

export function readColumns(table: Table, names: ColumnNames): OptionColumns {
  const cells = (option: string, column: string): ArrayLike<unknown> =>
    OPTIONS[option].kind.column === "numbers" ? table.numbers(column) : table.categories(column);
  return Object.fromEntries(Object.entries(names).map(([option, column]) => [option, cells(option, column)]));
}

/** The targets' own values of the columns that predictions can use. A grid has no `table`, and so no columns. */
export function readTargetColumns(table: Table | undefined, names: ColumnNames, run: JobRun): OptionColumns {
  const found = Object.entries(columnNames("model.predict", names)).filter(([option, column]) => {
    if (table && matchColumns(table.columns, column).length > 0) return true;
    run.warn(
      `${table?.name ?? "A grid"} has no column ${quoted(column)}, so the predictions are made without ${optionName(option)}.`,
    );
    return false;
  });
  return table ? readColumns(table, Object.fromEntries(found)) : {};
}
