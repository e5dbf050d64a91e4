// The options that make grids of sites: the targets, and the latent model's reference set.
import { isObject } from "../../checks.js";
import * as kinds from "../../model/options/kinds.js";
import { FIT_COMMANDS, type OptionTable } from "../../model/options/spec.js";

/** A plain number is in the unit of the sites' distances. */
export type Step = number | { degrees: number } | { metres: number };

const METRES: Record<string, number> = { km: 1000, m: 1, nmi: 1852 };
const RASTER_PATH = /\.(tiff?|nc4?|cdf|grd|gz|zip)($|[\\/])/i;

const step: kinds.Kind<Step> = {
  ...kinds.kindOf("STEP", "a number above 0, such as 10, 10km, 500m or 0.25deg", (value: unknown) =>
    kinds.positive.accepts(isObject(value) ? (value.degrees ?? value.metres) : value),
  ),
  convert(given) {
    if (isObject(given))
      return "metres" in given ? given : { degrees: kinds.positive.convert(given.degrees) };
    const unit = typeof given === "string" ? /(deg|°|km|m|nmi)$/.exec(given)?.[0] : undefined;
    const size = kinds.positive.convert(unit ? String(given).slice(0, -unit.length) : given);
    if (!unit || typeof size !== "number") return unit ? given : size;
    return unit in METRES ? { metres: size * METRES[unit] } : { degrees: size };
  },
};

/** A step as it is typed. */
export function typedStep(value: Record<string, unknown>): string | undefined {
  if (typeof value.degrees === "number") return `${value.degrees}deg`;
  return typeof value.metres === "number" ? `${value.metres / 1000}km` : undefined;
}

const isRasterPath = (value: unknown): boolean => typeof value === "string" && RASTER_PATH.test(value);
const stepOrRaster: kinds.Kind<Step | string> = {
  ...kinds.kindOf(
    "STEP|FILE",
    `${step.wanted}; or a .tif or .nc file`,
    (value: unknown) => isRasterPath(value) || step.accepts(value),
  ),
  convert: (given) => (isRasterPath(given) ? given : step.convert(given)),
  file: "any",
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

const TARGETS = { commands: ["map", "predict", "total"], group: "Targets" } as const;

export const GRID_OPTIONS = {
  grid: {
    ...TARGETS,
    kind: stepOrRaster,
    help: "a grid: its step, as 10km, 500m, 2nmi, 0.25deg or a number (km for longitude and latitude); or a GeoTIFF or NetCDF to match",
    field: { label: "Grid step", id: "grid" },
  },
  extent: {
    ...TARGETS,
    kind: box,
    help: "the box that the grid covers (default: the domain's or the data's)",
    field: { label: "Extent", id: "extent" },
  },
  referenceGrid: {
    commands: FIT_COMMANDS,
    group: "Model",
    kind: step,
    help: "a grid over the data, less its cells in barriers, as the reference set",
    impliesPaper: true,
    conflicts: ["reference"],
  },
} satisfies OptionTable;
