// The options that make grids of sites: the targets, and the latent model's reference set.
import { isObject } from "../../checks.js";
import * as kinds from "../../model/options/kinds.js";
import { FIT_COMMANDS, type OptionTable } from "../../model/options/spec.js";

const step: kinds.Kind<number | { degrees: number }> = {
  ...kinds.kindOf("STEP", "a number above 0, such as 10 or 0.25deg", (value: unknown) =>
    kinds.positive.accepts(isObject(value) ? value.degrees : value),
  ),
  convert(given) {
    const degrees = isObject(given) ? given.degrees : /^(.+?)\s*(deg|°)$/.exec(String(given))?.[1];
    return degrees === undefined
      ? kinds.positive.convert(given)
      : { degrees: kinds.positive.convert(degrees) };
  },
};

const numbers = kinds.list("W,S,E,N", kinds.number);
const box: kinds.Kind<number[]> = {
  ...kinds.kindOf(
    numbers.placeholder,
    "four numbers: west, south, east, north",
    (value: unknown) => numbers.accepts(value) && value.length === 4,
  ),
  convert: numbers.convert,
};

const TARGETS = { commands: ["map", "predict"], group: "Targets" } as const;

export const GRID_OPTIONS = {
  grid: {
    ...TARGETS,
    kind: step,
    help: "a grid over the data: in the coordinates' unit, km on the sphere, or as 0.25deg",
    field: { label: "Grid step", id: "grid" },
  },
  extent: { ...TARGETS, kind: box, help: "the box that the grid covers (default: the data's)" },
  referenceGrid: {
    commands: FIT_COMMANDS,
    group: "Model",
    kind: step,
    help: "a grid as the reference set",
    conflicts: ["reference"],
  },
} satisfies OptionTable;
