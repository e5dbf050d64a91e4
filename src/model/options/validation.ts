// The options of the checks on a model: cross-validation and the variogram.
import * as kinds from "./kinds.js";
import type { OptionTable } from "./spec.js";

const VALIDATION = { functions: ["crossValidate"], commands: ["cv"], group: "Validation" } as const;
const BINS = { functions: ["variogram"], commands: ["variogram"], group: "Bins" } as const;

export const VALIDATION_OPTIONS = {
  folds: {
    ...VALIDATION,
    kind: kinds.shownAs("K", kinds.whole(2)),
    help: "the number of folds (default: 10)",
  },
  blocks: {
    ...VALIDATION,
    kind: kinds.shownAs("SIDE", kinds.positive),
    help: "hold out square blocks of this side instead of single rows",
  },
  groups: {
    ...VALIDATION,
    kind: kinds.labelColumn,
    help: "hold out together the rows that share a label, such as a station or a cruise",
    conflicts: ["blocks"],
  },
  leaveOut: {
    ...VALIDATION,
    kind: kinds.choice(["stations", "times", "future"]),
    help: "hold out whole places, whole times, or later periods that are predicted from earlier times",
    conflicts: ["blocks", "groups", "holdout"],
  },
  holdout: {
    ...VALIDATION,
    kind: kinds.file,
    help: "fit once, and score these observations",
    conflicts: ["folds", "blocks", "groups"],
  },
  bins: { ...BINS, kind: kinds.whole(1, 1000), help: "the number of bins (default: 15)" },
  cutoff: {
    ...BINS,
    kind: kinds.shownAs("DISTANCE", kinds.positive),
    help: "the longest distance (default: a third of the sites' diagonal)",
  },
} satisfies OptionTable;
