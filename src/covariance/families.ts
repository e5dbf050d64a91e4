// The covariance families. assembly/tabulate.ts has their formulas.
import { InputError, optionName } from "../errors.js";
import { FAMILY_GAUSSIAN, FAMILY_MATERN, FAMILY_SPHERICAL } from "../kernels/generated/constants.js";

interface FamilySpec {
  /** The kernels' number for it. */
  code: number;
  /** Whether nu describes it. The exponential is the Matérn at nu = 0.5. */
  hasSmoothness: boolean;
  /** Its range times phi. At the range the correlation is near 0.13, or 0 for the spherical. */
  rangeTimesPhi(nu: number): number;
}

const matern = { code: FAMILY_MATERN, hasSmoothness: true, rangeTimesPhi: (nu: number) => Math.sqrt(8 * nu) };

export const FAMILY_SPECS = {
  matern,
  exponential: matern,
  spherical: { code: FAMILY_SPHERICAL, hasSmoothness: false, rangeTimesPhi: () => 1 },
  gaussian: { code: FAMILY_GAUSSIAN, hasSmoothness: false, rangeTimesPhi: () => Math.SQRT2 },
} satisfies Record<string, FamilySpec>;

export type Family = keyof typeof FAMILY_SPECS;
export const FAMILIES = Object.keys(FAMILY_SPECS) as Family[];
export const NU_RANGE = [0.1, 5] as const;

/** The nu that a family runs at: the Matérn's must be given, and the other families take none. */
export function smoothnessOf(family: Family, nu: unknown): number {
  if (family !== "matern") {
    if (nu === undefined || (family === "exponential" && nu === 0.5)) return 0.5;
    throw new InputError(`${optionName("nu")} applies only to the Matérn covariance, not to the ${family}.`, {
      option: "nu",
    });
  }
  if (typeof nu === "number" && nu >= NU_RANGE[0] && nu <= NU_RANGE[1]) return nu;
  throw new InputError(
    `${optionName("nu")} must be a number from ${NU_RANGE[0]} to ${NU_RANGE[1]}; found ${String(nu)}.`,
    { option: "nu" },
  );
}
