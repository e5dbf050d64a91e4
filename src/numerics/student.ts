// Student's t, and the normal as its limit. One prediction evaluates the distribution function about a hundred times,
// so it is tabulated: piecewise cubic in s = x / (x + 4), from the integral of the density, accurate to about 1e-10.

const PIECES = 512;
/** The 4 in s. Half of the knots lie below this x. */
const KNOT_SCALE = 4;
/** Gauss–Legendre nodes on [0, 1], and their weights. */
const GAUSS_LEGENDRE = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
];

export class Student {
  /** The density at the last argument of `cdf`. */
  density = 0;
  /** At each knot: the upper tail probability, and its derivative in units of one piece. */
  private readonly knots = new Float64Array(2 * PIECES + 4);

  /** `df` may be Infinity. */
  constructor(readonly df: number) {
    const { knots } = this;
    const integrand = (piece: number): number => {
      const x = (KNOT_SCALE * piece) / (PIECES - piece);
      const log = df === Infinity ? -0.5 * x * x : -0.5 * (df + 1) * Math.log1p((x * x) / df);
      return Math.exp(log) / (PIECES - piece) ** 2;
    };
    for (let piece = PIECES - 1; piece >= 0; piece--) {
      knots[2 * piece] = knots[2 * piece + 2];
      for (const node of GAUSS_LEGENDRE) knots[2 * piece] += node[1] * integrand(piece + node[0]);
      knots[2 * piece + 1] = -integrand(piece);
    }
    const total = 2 * knots[0];
    for (let at = 0; at < knots.length; at++) knots[at] /= total;
  }

  /** The variance: infinite for 2 degrees of freedom or fewer. */
  get variance(): number {
    return this.df === Infinity ? 1 : this.df > 2 ? this.df / (this.df - 2) : Infinity;
  }

  cdf(x: number): number {
    const { knots } = this;
    const inverse = 1 / (Math.abs(x) + KNOT_SCALE);
    const position = PIECES - PIECES * KNOT_SCALE * inverse;
    const piece = Math.floor(position);
    const t = position - piece;
    const value = knots[2 * piece];
    const slope = knots[2 * piece + 1];
    const rise = knots[2 * piece + 2] - value;
    const cubic = slope + knots[2 * piece + 3] - 2 * rise;
    const square = rise - slope - cubic;
    const tail = Math.max(0, value + t * (slope + t * (square + t * cubic)));
    this.density = -(slope + t * (2 * square + 3 * t * cubic)) * PIECES * KNOT_SCALE * inverse * inverse;
    return x > 0 ? 1 - tail : tail;
  }

  quantile(probability: number): number {
    if (probability > 0.5) return -this.quantile(1 - probability);
    // Find the piece, then solve within it by Newton's method.
    let [low, high] = [0, PIECES];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.knots[2 * middle] >= probability) low = middle;
      else high = middle;
    }
    const [near, far] = [(-KNOT_SCALE * low) / (PIECES - low), (-KNOT_SCALE * high) / (PIECES - high)];
    let x = near;
    for (let step = 0; step < 40; step++) {
      const change = (this.cdf(x) - probability) / this.density;
      if (!(Math.abs(change) > 1e-14)) break;
      x = Math.max(far, Math.min(near, x - change));
    }
    return x;
  }
}

let lastUsed: Student | undefined;
let standardNormal: Student | undefined;

/** The distribution. Its table is rebuilt only when `df` has changed. */
export function student(df: number): Student {
  if (df === Infinity) return (standardNormal ??= new Student(df));
  return lastUsed?.df === df ? lastUsed : (lastUsed = new Student(df));
}

export const normal = (): Student => student(Infinity);
