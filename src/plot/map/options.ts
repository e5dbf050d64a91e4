// The options that set how results are mapped. The command and the workbench list them, so this file loads no plotting code.
import { InputError } from "../../errors.js";
import * as kinds from "../../model/options/kinds.js";
import { SCALE_TYPES, SCHEMES, type ScaleType, type Scheme } from "../color/names.js";

/** The values at the two ends of the colours. An end that is null comes from the data. */
type Range = readonly [number | null, number | null];

export interface MapStyle {
  /** The colours of the mean and the observations. Default: "viridis". */
  scheme?: Scheme;
  /** Whether they run from the scheme's end to its start. */
  reverseScheme?: boolean;
  colorRange?: Range;
  /** Default: "log" for a model with a log transform, and otherwise "linear". */
  colorScale?: ScaleType;
  sdRange?: Range;
  /** Default: "log" if most values would share the lowest colours, and otherwise "linear". */
  sdScale?: ScaleType;
  /** The levels at which to contour the mean, or "auto" for round ones. */
  contours?: "auto" | readonly number[];
  /** Whether to mark the observations' sites on the maps of predictions. */
  stations?: boolean;
  /** Hatch the targets at which the observations explain less than this share of the variance. Default: 0.25. */
  hatchBelow?: number;
}

export const PANELS = ["mean", "sd", "lower", "upper", "observed", "difference"] as const;

export type PanelName = (typeof PANELS)[number];

const MAX_CONTOUR_LEVELS = 100;
const levelList = kinds.list("A,B", kinds.number);
const levels: kinds.Kind<number[]> = {
  ...levelList,
  wanted: `a list of up to ${MAX_CONTOUR_LEVELS} numbers`,
  accepts: (value): value is number[] => levelList.accepts(value) && value.length <= MAX_CONTOUR_LEVELS,
};

export const STYLE_KINDS = {
  scheme: kinds.choice(SCHEMES),
  reverseScheme: kinds.toggle,
  colorRange: kinds.bounds,
  colorScale: kinds.choice(SCALE_TYPES),
  sdRange: kinds.bounds,
  sdScale: kinds.choice(SCALE_TYPES),
  contours: kinds.orAuto(levels),
  stations: kinds.toggle,
  hatchBelow: kinds.shownAs("SHARE", kinds.between(0, 1)),
} satisfies Record<keyof MapStyle, kinds.Kind>;

/** Refuses any of the named options whose value is not of its kind. */
export function checkKinds(options: object, kindsByName: Readonly<Record<string, kinds.Kind>>): void {
  for (const [option, value] of Object.entries(options)) {
    const kind = Object.hasOwn(kindsByName, option) ? kindsByName[option] : undefined;
    if (value !== undefined && kind && !kind.accepts(value))
      throw new InputError(`${option} must be ${kind.wanted}; found ${JSON.stringify(value)}.`, { option });
  }
}
