// The grid's posterior as a smooth map from two standard normal scores: the first gives the quantile of phi, the
// second that of alpha given phi. The intervals and the nodes of prediction come from it.
import type { Grid, Row } from "./grid.js";
import { interpolate, quantilesOf } from "./line.js";
import type { Prior } from "../../likelihood/priors.js";
import { normal } from "../../numerics/student.js";

export interface Image {
  t: number;
  v: number;
  logSill: number;
}

/** Each row is tabulated at these scores. */
const REACH = 4;
const LEVELS = 24;

interface Slice {
  logPhi: number;
  v: Float64Array;
  logSill: Float64Array;
}

export class Transport {
  private readonly slices: Slice[];
  private readonly place: (probability: number) => number;
  private readonly start: number;
  private readonly step: number;

  constructor(
    { start, step, samples }: Grid,
    private readonly prior: Prior,
  ) {
    const rows = samples.filter(({ height }) => height > -Infinity);
    this.start = start + step * samples.indexOf(rows[0]);
    this.step = step;
    this.slices = rows.map(sliceOf);
    this.place = quantilesOf(rows);
  }

  at(first: number, second: number): Image {
    const { slices } = this;
    const place = this.place(normal().cdf(first));
    const t = this.start + this.step * place;
    const row = Math.max(0, Math.min(slices.length - 2, Math.floor(place)));
    const [a, b = a] = [slices[row], slices[row + 1]];
    const across =
      b.logPhi > a.logPhi ? (Math.log(this.prior.phiAt(t)) - a.logPhi) / (b.logPhi - a.logPhi) : 0;
    const level = (Math.max(-REACH, Math.min(REACH, second)) + REACH) * (LEVELS / (2 * REACH));
    const k = Math.min(LEVELS - 1, Math.floor(level));
    const along = (values: Float64Array): number => values[k] + (level - k) * (values[k + 1] - values[k]);
    return {
      t,
      v: along(a.v) + across * (along(b.v) - along(a.v)),
      logSill: along(a.logSill) + across * (along(b.logSill) - along(a.logSill)),
    };
  }
}

function sliceOf({ start, step, samples, logPhi }: Row): Slice {
  const usable = samples.filter(({ height }) => height > -Infinity);
  const first = start + step * samples.indexOf(usable[0]);
  const quantile = quantilesOf(usable);
  const logSills = usable.map(({ sill }) => Math.log(sill));
  const places = new Float64Array(LEVELS + 1).map((_, k) =>
    quantile(normal().cdf((2 * REACH * k) / LEVELS - REACH)),
  );
  return {
    logPhi,
    v: places.map((at) => first + step * at),
    logSill: places.map((at) => interpolate(logSills, at)),
  };
}
