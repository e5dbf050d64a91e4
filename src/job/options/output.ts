// The options that say what to write, and where.
import * as kinds from "../../model/options/kinds.js";
import { ALL_COMMANDS, type OptionTable } from "../../model/options/spec.js";

/** To spread into the entry of an option of the files that a job writes. */
export const OUTPUT = { commands: ["map", "fit", "predict"], group: "Output" } as const;

export const outputFile = kinds.shownAs("FILE", kinds.text);

export const OUTPUT_OPTIONS = {
  out: {
    ...OUTPUT,
    kind: outputFile,
    help: "where to write: predictions to .csv, .geojson, .tif or -; for fit, the model",
  },
  format: {
    ...OUTPUT,
    commands: ["map", "predict"],
    kind: kinds.choice(["csv", "geojson", "geotiff"]),
    help: "the format, whatever the file is called",
  },
  json: {
    commands: ALL_COMMANDS,
    group: "Running",
    kind: kinds.toggle,
    help: "print the results as one JSON object",
  },
} satisfies OptionTable;
