// The base covariance families, as tables of correlation against phi × distance.
import { InputError } from "../errors.js";
import { addressOf } from "../kernels/address.js";
import {
  FAMILY_GAUSSIAN,
  FAMILY_MATERN,
  FAMILY_SPHERICAL,
  SERIES_LENGTH,
  TABLE_LENGTH,
} from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";

/** The kernels' number for each family. The exponential is the Matérn at nu = 0.5. */
const CODES = {
  matern: FAMILY_MATERN,
  exponential: FAMILY_MATERN,
  spherical: FAMILY_SPHERICAL,
  gaussian: FAMILY_GAUSSIAN,
};
export type Family = keyof typeof CODES;
export const FAMILIES = Object.keys(CODES) as Family[];
export const NU_RANGE = [0.1, 5] as const;

export { TABLE_LENGTH };
const TABLES_KEPT = 12;

const recent = new Map<string, Float64Array>();

/** The nu that a family runs at: the Matérn's must be given, and the other families take none. */
export function smoothnessOf(family: Family, nu: unknown): number {
  if (family !== "matern") {
    if (nu === undefined || (family === "exponential" && nu === 0.5)) return 0.5;
    throw new InputError(`nu belongs to the Matérn covariance, and the ${family} was asked for.`);
  }
  if (typeof nu === "number" && nu >= NU_RANGE[0] && nu <= NU_RANGE[1]) return nu;
  throw new InputError(`nu must be a number from ${NU_RANGE[0]} to ${NU_RANGE[1]}; found ${String(nu)}.`);
}

/** A table in the arena, which can be rewritten for another nu. */
export class Table {
  readonly values: Float64Array;
  private nu = NaN;

  constructor(
    private readonly run: Run,
    private readonly family: Family,
  ) {
    this.values = run.allocate(Float64Array, TABLE_LENGTH + SERIES_LENGTH);
  }

  at(nu: number): Float64Array {
    if (nu === this.nu) return this.values;
    this.nu = nu;
    const { values } = this;
    const key = `${CODES[this.family]} ${nu}`;
    const known = recent.get(key);
    if (known) values.set(known);
    else
      this.run.kernels.tabulate({
        family: CODES[this.family],
        nu,
        table: addressOf(values),
        series: addressOf(values, TABLE_LENGTH),
      });
    // A sampled nu never comes again, so only round ones are kept.
    if (!known && Number(nu.toFixed(3)) === nu) {
      if (recent.size === TABLES_KEPT) recent.clear();
      recent.set(key, values.slice(0, TABLE_LENGTH));
    }
    return values;
  }

  /** The correlation at each distance. */
  correlations(nu: number, phi: number, distances: ArrayLike<number>): Promise<Float64Array> {
    return this.run.scope(async (run) => {
      const numbers = run.zeros(distances.length + 1);
      numbers.set(distances);
      run.kernels.correlate({
        table: addressOf(this.at(nu)),
        phi,
        distances: addressOf(numbers),
        count: distances.length,
        out: addressOf(numbers),
      });
      return numbers.slice(0, distances.length);
    });
  }
}
