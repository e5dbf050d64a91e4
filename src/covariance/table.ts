// A covariance family as a table of correlation against phi × distance (see assembly/correlate.ts).
import { addressOf } from "../kernels/address.js";
import { SERIES_LENGTH, TABLE_LENGTH } from "../kernels/generated/constants.js";
import type { Run } from "../kernels/run.js";
import { FAMILY_SPECS, type Family } from "./families.js";
import type { Covariance, CovarianceParameters } from "./parameters.js";

const MAX_CACHED_TABLES = 12;

const cachedTables = new Map<string, Float64Array>();

/** One table in the arena, which is rewritten whenever another nu is asked for. */
export class CorrelationTable {
  private readonly values: Float64Array;
  private nu = NaN;
  private long: CorrelationTable | undefined;

  constructor(
    private readonly run: Run,
    private readonly family: Family,
  ) {
    this.values = run.allocate(Float64Array, TABLE_LENGTH + SERIES_LENGTH);
  }

  /** The parameters with their tables. The result is valid until this table is used at another nu. */
  bind<Given extends CovarianceParameters>(parameters: Given): Given & Covariance {
    if (parameters.longShare) this.long ??= new CorrelationTable(this.run, "exponential");
    const longTable = parameters.longShare ? this.long?.at(0.5) : undefined;
    return { ...parameters, table: this.at(parameters.nu), longTable };
  }

  /** The correlation at each distance. */
  correlations(nu: number, phi: number, distances: ArrayLike<number>): Promise<Float64Array> {
    return this.run.scope(async (run) => {
      const numbers = run.zeros(distances.length + 1);
      numbers.set(distances);
      const [table, out] = [addressOf(this.at(nu)), addressOf(numbers)];
      run.kernels.correlate({ table, phi, distances: out, count: distances.length, out });
      return numbers.slice(0, distances.length);
    });
  }

  private at(nu: number): Float64Array {
    const { values } = this;
    if (nu === this.nu) return values;
    this.nu = nu;
    const family = FAMILY_SPECS[this.family].code;
    const key = `${family} ${nu}`;
    const cached = cachedTables.get(key);
    if (cached) {
      values.set(cached);
      return values;
    }
    this.run.kernels.tabulate({
      family,
      nu,
      table: addressOf(values),
      series: addressOf(values, TABLE_LENGTH),
    });
    // A sampled nu is never asked for again, so only round values are cached.
    if (Number(nu.toFixed(3)) === nu) {
      if (cachedTables.size === MAX_CACHED_TABLES) cachedTables.clear();
      cachedTables.set(key, values.slice(0, TABLE_LENGTH));
    }
    return values;
  }
}

/** Several sets of parameters with their tables, all valid at once. */
export function bindAll<Given extends CovarianceParameters>(
  run: Run,
  family: Family,
  all: readonly Given[],
): (Given & Covariance)[] {
  const tables = new Map<number, CorrelationTable>();
  return all.map((parameters) => {
    const table = tables.get(parameters.nu) ?? new CorrelationTable(run, family);
    tables.set(parameters.nu, table);
    return table.bind(parameters);
  });
}
