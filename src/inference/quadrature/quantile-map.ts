// A grid's density as a smooth map from two standard normal scores: the first gives the quantile of the first
// coordinate, and the second that of the second given the first. Intervals and the nodes of prediction come from it.
import type { ParameterSpace } from "../../likelihood/marginal.js";
import { normal } from "../../numerics/student.js";
import type { Grid, Row } from "./grid.js";
import { interpolate, quantilesOf } from "./line.js";

export interface MappedPoint {
  first: number;
  second: number;
  /** A smooth function of the conditional, interpolated. */
  statistic: number;
}

/** Each row is tabulated at this many steps between minus and plus the largest score. */
const MAX_SCORE = 4;
const LEVELS = 24;

interface RowTable {
  ridgePosition: number;
  second: Float64Array;
  statistic: Float64Array;
}

export class QuantileMap<Conditional> {
  private readonly tables: RowTable[];
  private readonly rowQuantile: (probability: number) => number;
  private readonly start: number;
  private readonly step: number;

  constructor(
    { start, step, samples }: Grid<Conditional>,
    private readonly space: ParameterSpace,
    statistic: (conditional: Conditional) => number,
  ) {
    const rows = samples.filter(({ logDensity }) => logDensity > -Infinity);
    this.start = start + step * samples.indexOf(rows[0]);
    this.step = step;
    this.tables = rows.map((row) => tabulate(row, statistic));
    this.rowQuantile = quantilesOf(rows);
  }

  at(firstScore: number, secondScore: number): MappedPoint {
    const { tables } = this;
    const position = this.rowQuantile(normal().cdf(firstScore));
    const first = this.start + this.step * position;
    const row = Math.max(0, Math.min(tables.length - 2, Math.floor(position)));
    const [a, b = a] = [tables[row], tables[row + 1]];
    const gap = b.ridgePosition - a.ridgePosition;
    const across = gap > 0 ? (this.space.ridgeScale(first) - a.ridgePosition) / gap : 0;
    const level =
      (Math.max(-MAX_SCORE, Math.min(MAX_SCORE, secondScore)) + MAX_SCORE) * (LEVELS / (2 * MAX_SCORE));
    const k = Math.min(LEVELS - 1, Math.floor(level));
    const along = (values: Float64Array): number => values[k] + (level - k) * (values[k + 1] - values[k]);
    return {
      first,
      second: along(a.second) + across * (along(b.second) - along(a.second)),
      statistic: along(a.statistic) + across * (along(b.statistic) - along(a.statistic)),
    };
  }
}

function tabulate<Conditional>(
  { start, step, samples, ridgePosition }: Row<Conditional>,
  statistic: (conditional: Conditional) => number,
): RowTable {
  const usable = samples.filter(({ logDensity }) => logDensity > -Infinity);
  const first = start + step * samples.indexOf(usable[0]);
  const quantile = quantilesOf(usable);
  const statistics = usable.map(({ conditional }) => statistic(conditional));
  const positions = new Float64Array(LEVELS + 1).map((_, k) =>
    quantile(normal().cdf((2 * MAX_SCORE * k) / LEVELS - MAX_SCORE)),
  );
  return {
    ridgePosition,
    second: positions.map((position) => first + step * position),
    statistic: positions.map((position) => interpolate(statistics, position)),
  };
}
