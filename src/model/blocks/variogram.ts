// The variogram of the least-squares residuals, and the paper's priors from it.
import { counted, InputError, optionName, withCommas } from "../../errors.js";
import { boxOf, diagonal } from "../../geometry/boxes.js";
import { embedAll, pickPoints, pickValues } from "../../geometry/surface.js";
import { Run } from "../../kernels/run.js";
import { FAMILY_SPECS, smoothnessOf, type Family } from "../../covariance/families.js";
import { CorrelationTable } from "../../covariance/table.js";
import { Random } from "../../numerics/random.js";
import type { Regression } from "../../process/regression.js";
import { binPairs, fitCurve } from "../../process/variogram.js";
import { readObservations, regress } from "../input/observations.js";
import { checkOptions } from "../options/index.js";
import type { Plan } from "../fit/plan.js";
import type { FitOptions, Observations, Priors, Variogram, VariogramOptions } from "../types.js";

/** The time grows with the square of the number of sites, and more than this hardly change the result. */
const MAX_VARIOGRAM_SITES = 12_000;
const CURVE_POINTS = 101;
/** A prior needs a positive mean. Where the fitted nugget or sill is 0, the paper uses this share of the variance. */
const MIN_VARIANCE_SHARE = 0.01;

/** The semivariogram by straight-line distance, whatever the barriers, with gstat's default bins and weights. */
export async function variogram(
  observations: Observations,
  options: VariogramOptions = {},
): Promise<Variogram> {
  checkOptions("variogram", options);
  const sample = readObservations(observations, options);
  const { surface, x, y, rows, times } = sample.selection;
  const result = await Run.of(options, async (run) =>
    fitVariogram(run, embedAll(surface, x, y), await regress(run, sample, rows), options, times?.values),
  );
  const { errorVariances } = sample;
  return {
    ...result,
    ...(options.transform && { transform: options.transform }),
    ...(times && { spaceTime: true }),
    ...(errorVariances && {
      errorVariance: rows.reduce((sum, row) => sum + errorVariances[row], 0) / rows.length,
    }),
    warnings: [...sample.warnings, ...result.warnings],
  };
}

async function fitVariogram(
  run: Run,
  points: Float64Array,
  { residual, scale }: Regression,
  options: VariogramOptions,
  times?: Float64Array,
): Promise<Variogram> {
  const { bins = 15, cutoff = 0.33333 * diagonal(boxOf(points)) } = options;
  const family: Family = options.covariance ?? "matern";
  const nu = smoothnessOf(family, options.nu ?? (family === "matern" ? 1 : undefined));

  const all = Array.from(residual.keys());
  const chosen = Int32Array.from(
    all.length > MAX_VARIOGRAM_SITES ? new Random(run, 1).shuffle(all).slice(0, MAX_VARIOGRAM_SITES) : all,
  );
  const values = pickValues(residual, chosen).map((value) => scale * value);
  const empirical = await binPairs(run, {
    points: pickPoints(points, chosen),
    values,
    bins,
    cutoff,
    times: times && pickValues(times, chosen),
  });
  const filled = empirical.distance.filter((distance) => distance > 0).length;
  if (filled < 2)
    throw new InputError(
      `A variogram needs pairs of sites${times ? " of one time" : ""} in at least two bins, and has ${filled}. Raise ${optionName("cutoff")}.`,
      { option: "cutoff" },
    );

  const table = new CorrelationTable(run, family);
  const fitted = await fitCurve(table, nu, empirical);
  const distance = Array.from({ length: CURVE_POINTS }, (_, k) => (cutoff * k) / (CURVE_POINTS - 1));
  const gamma = Array.from(
    await table.correlations(nu, fitted.phi, distance),
    (one) => fitted.tau2 + fitted.sigma2 * (1 - one),
  );
  const samplingWarning = `The variogram uses a fixed random sample of ${withCommas(MAX_VARIOGRAM_SITES)} of the ${counted(all.length, "observation")}.`;
  return {
    ...empirical,
    fitted: { ...fitted, nu: FAMILY_SPECS[family].hasSmoothness ? nu : null },
    curve: { distance, gamma },
    warnings: chosen.length < all.length ? [samplingWarning] : [],
  };
}

/** Inverse gamma priors of shape 2 whose means are the fitted sill and nugget; phi uniform within 50% of its fitted value. */
export async function variogramPriors(
  run: Run,
  points: Float64Array,
  regression: Regression,
  plan: Plan,
  { fixed = {} }: FitOptions,
): Promise<Priors> {
  const nu = plan.covariance === "matern" && plan.nu !== "auto" ? plan.nu : undefined;
  const { sigma2, tau2, phi } = (
    await fitVariogram(run, points, regression, { covariance: plan.covariance, nu })
  ).fitted;
  const minVariance = MIN_VARIANCE_SHARE * regression.scale ** 2;
  return {
    sigma2: fixed.sigma2 === undefined ? [2, Math.max(sigma2, minVariance)] : undefined,
    tau2:
      fixed.tau2 === undefined && fixed.alpha === undefined ? [2, Math.max(tau2, minVariance)] : undefined,
    phi: fixed.phi === undefined ? [0.5 * phi, 1.5 * phi] : undefined,
  };
}
