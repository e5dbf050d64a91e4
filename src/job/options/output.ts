// The options that say what to write, and where.
import * as kinds from "../../model/options/kinds.js";
import { ALL_COMMANDS, type OptionTable } from "../../model/options/spec.js";

/** To spread into the entry of an option of the files that a job writes. */
export const OUTPUT = { commands: ["map", "fit", "predict", "cv"], group: "Output" } as const;

export const outputFile = kinds.shownAs("FILE", kinds.text);

export const OUTPUT_OPTIONS = {
  out: {
    ...OUTPUT,
    commands: [...OUTPUT.commands, "total"],
    kind: outputFile,
    helpFor: {
      fit: "where to save the model",
      total: "where to write the total, or that of each time: .csv or -",
      cv: "where to write each held-out row with its predictions: .csv, .geojson or -",
    },
    help: "where to write the predictions: .csv, .geojson, .tif, .nc or -; optional with --report or --figure",
  },
  format: {
    ...OUTPUT,
    commands: ["map", "predict"],
    kind: kinds.choice(["csv", "geojson", "geotiff", "netcdf"]),
    help: "the format, whatever the file is called",
  },
  compress: {
    ...OUTPUT,
    commands: ["map", "predict"],
    kind: kinds.choice(["deflate", "none"]),
    help: "the compression of a GeoTIFF (default: deflate, up to 500 MB of cells)",
  },
  statusBand: {
    ...OUTPUT,
    commands: ["map", "predict"],
    kind: kinds.toggle,
    help: "add a band to the GeoTIFF: 0 ok, 1 barrier, 2 missing, 3 unreachable",
  },
  json: {
    commands: ALL_COMMANDS,
    group: "Running",
    kind: kinds.toggle,
    help: "print the results as one JSON object",
  },
} satisfies OptionTable;
