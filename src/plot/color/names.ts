// The names of the colour schemes and scales. They have a file of their own so that listing them loads no plotting code.

export const SCHEMES = [
  "viridis",
  "magma",
  "cividis",
  "plasma",
  "turbo",
  "blues",
  "greens",
  "greys",
  "blue-red",
  "brown-green",
] as const;

export type Scheme = (typeof SCHEMES)[number];

export const SCALE_TYPES = ["linear", "log"] as const;

export type ScaleType = (typeof SCALE_TYPES)[number];
