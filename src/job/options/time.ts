// The options of a fit in space and time, and of masks, which are barriers that may move.
import * as kinds from "../../model/options/kinds.js";
import { FIT_COMMANDS, type OptionTable } from "../../model/options/spec.js";

const commands = [...FIT_COMMANDS, "predict", "total", "variogram"] as const;
const DATES = { functions: ["readTable"], commands, group: "Reading" } as const;
const MASK = { commands: FIT_COMMANDS, group: "Barriers" } as const;

const TARGET_TIMES = "the targets' times (default: the column that the observations had)";

const columnName = kinds.shownAs("COLUMN", kinds.text);
const isPercentage = (value: unknown): boolean =>
  typeof value === "string" &&
  value.endsWith("%") &&
  kinds.number.accepts(kinds.number.convert(value.slice(0, -1)));
const level: kinds.Kind<number | string> = {
  ...kinds.kindOf(
    "LEVEL",
    "a number, or a percentage such as 15%",
    (value: unknown) => kinds.number.accepts(value) || isPercentage(value),
  ),
  convert: kinds.number.convert,
};

export const TIME_OPTIONS = {
  timeColumn: {
    commands,
    group: "Columns",
    kind: columnName,
    help: "fit in space and time: a column of numbers or dates, a NetCDF time axis, or parts such as year,month",
    helpFor: {
      predict: TARGET_TIMES,
      total: TARGET_TIMES,
      variogram: "pair only observations of one time, by this column",
    },
    alias: "spaceTime",
    field: { label: "Time column", id: "timeColumn" },
  },
  dateOrder: {
    ...DATES,
    kind: kinds.choice(["dmy", "mdy", "ymd", "none"]),
    help: "the order of day, month and year, where dates do not show it; none keeps 20050314 a number",
    field: {
      label: "Date order",
      unset: "Detect",
      choices: {
        dmy: "Day, month, year",
        mdy: "Month, day, year",
        ymd: "Year, month, day",
        none: "Numbers, not dates",
      },
    },
  },
  firstYear: {
    ...DATES,
    kind: kinds.shownAs("YEAR", kinds.whole(100, 9900)),
    help: "the earliest year that two digits can stand for (default: 1969)",
    field: { label: "First year", unset: "1969" },
  },
  atTimes: {
    commands: ["map", "predict", "total"],
    group: "Targets",
    kind: kinds.list("TIMES", kinds.text),
    help: "the times to predict at: a list, FROM/TO/STEP or observed (default: the targets' own, or up to 24 observed)",
    field: { label: "At times", id: "atTimes" },
  },
  mask: {
    ...MASK,
    kind: kinds.file,
    help: "a grid whose cells block, perhaps over time: NetCDF, GeoTIFF or a table",
    field: { label: "mask, in the menu beside a barrier file", id: "barriers" },
  },
  maskColumn: {
    ...MASK,
    kind: columnName,
    help: "the mask's variable or column; alone, a column of observations that lie on a grid",
    field: { label: "Mask column", unset: "e.g. ice" },
  },
  maskAbove: {
    ...MASK,
    kind: level,
    help: "the mask blocks above this level, such as 15%",
    field: { label: "Mask above", unset: "e.g. 15%" },
  },
  maskBelow: {
    ...MASK,
    kind: level,
    help: "the mask blocks below this level",
    field: { label: "Mask below" },
  },
  maskEmpty: {
    ...MASK,
    kind: kinds.choice(["open", "barrier", "nearest"]),
    help: "what the mask's cells with no value are (default: like the nearest, or open if no cell is 0)",
    field: {
      label: "Empty mask cells",
      choices: { open: "Open", barrier: "Barrier", nearest: "Like the nearest" },
    },
  },
} satisfies OptionTable;
