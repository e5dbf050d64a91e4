// The options of the report and its figures. An entry whose `functions` has "report" is passed on to it.
import * as kinds from "../../model/options/kinds.js";
import type { OptionTable } from "../../model/options/spec.js";
import { OUTPUT, outputFile } from "./output.js";

export const FIGURE_OPTIONS = {
  report: { ...OUTPUT, kind: outputFile, help: "also write an offline HTML report" },
  title: { ...OUTPUT, functions: ["report"], kind: kinds.text, help: "the heading of the report" },
  valueUnit: {
    ...OUTPUT,
    kind: kinds.shownAs("UNIT", kinds.text),
    help: "the unit of the response, for the report",
  },
} satisfies OptionTable;
