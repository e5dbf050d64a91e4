// Maximum likelihood, plain or restricted: the mode, with Wald intervals on the log scale.
import type { Basis } from "../../process/regression.js";
import { exactly, TAIL, type Estimate } from "../../numerics/mixture.js";
import type { Mode } from "../../inference/optimize/newton.js";
import type { Point, Response } from "../../likelihood/gaussian.js";
import { normal } from "../../numerics/student.js";
import { summarizeBeta, type Summary } from "./summary.js";

/** A step along an axis, in standard deviations, for the derivatives of the delta method. */
const PROBE = 0.05;
/** Below this share of the sill, an estimated nugget is as good as none. */
const NO_NUGGET = 1e-7;

export async function summarizeEstimate(
  response: Response,
  { point, axes }: Mode,
  basis: Basis,
): Promise<{ summary: Summary; warnings: string[] }> {
  const { prior, shape } = response;
  const probes: Point[] = [];
  for (const [t, v] of axes)
    probes.push(await response.at(point.nu, point.t + PROBE * t, point.v + PROBE * v));
  const edge = -normal().quantile(TAIL);

  const wald = (of: (at: Point) => number, ownVariance: number): Estimate => {
    const mean = of(point);
    if (mean === 0) return exactly(0);
    const variance = probes.reduce(
      (sum, probe) => sum + (Math.log(of(probe) / mean) / PROBE) ** 2,
      ownVariance,
    );
    const factor = Math.exp(edge * Math.sqrt(variance));
    return { mean, sd: mean * Math.sqrt(variance), lower: mean / factor, upper: mean * factor };
  };

  const unit = basis.scale ** 2;
  const freedom = shape.criterion === "ml" ? shape.n : shape.n - shape.p;
  const sillVariance = prior.sill(point.alpha).known === undefined ? 2 / freedom : 0;
  const summary = {
    sigma2: wald(({ sill }) => unit * sill, sillVariance),
    tau2: wald(({ sill, alpha }) => unit * sill * alpha, sillVariance),
    phi: wald(({ phi }) => phi, 0),
    nu: exactly(point.nu),
    beta: summarizeBeta([point], Float64Array.of(1), basis),
  };

  const bounded = [
    ...(prior.phi === undefined && Math.abs(point.t) > 3 ? ["phi"] : []),
    ...(prior.alpha === undefined && Math.abs(Math.log(point.alpha)) > -Math.log(NO_NUGGET)
      ? ["tau2 / sigma2"]
      : []),
  ];
  const warning = (name: string): string =>
    `The estimate of ${name} is at the end of its range, where its standard error and interval cannot be trusted.`;
  return { summary, warnings: bounded.map(warning) };
}
