// Predictions by a generalised linear model with no field: what a spatial model of that family has to beat.
import { maximize } from "../../inference/optimize/maximize.js";
import type { Run } from "../../kernels/run.js";
import type { ResponseFamilyName } from "../../likelihood/families/index.js";
import { fitPlain, startingFit, type PlainFit } from "../../likelihood/laplace/plain.js";
import { sumOfConstants } from "../../likelihood/laplace/response.js";
import { familyTerm } from "../../likelihood/laplace/space.js";
import { dot, solveLower } from "../../numerics/dense.js";
import { TAIL } from "../../numerics/mixture.js";
import { inDataUnits, ResponseSummarizer, SCORE_WIDTH } from "../../predict/laplace/summary.js";
import { toStandard } from "../../process/regression.js";
import { clampOf } from "../fitted/predict.js";
import { readCoordinates } from "../input/columns.js";
import { fillRow, matchCovariates } from "../input/covariates.js";
import { regress, type Sample } from "../input/observations.js";
import { responseData } from "../input/response.js";
import type { Targets } from "../types.js";
import type { CrossValidateOptions } from "./types.js";
import { PROBABILITIES, type Distributions } from "./scores.js";

export async function predictByGeneralizedModel(
  run: Run,
  likelihood: ResponseFamilyName,
  { sample, rows }: { sample: Sample; rows: readonly number[] },
  {
    targets,
    observed,
    offsets,
    trials,
  }: { targets: Targets; observed: Float64Array } & Pick<Sample, "offsets" | "trials">,
  options: Pick<CrossValidateOptions, "clamp">,
): Promise<Distributions> {
  const regression = await regress(run, sample, Int32Array.from(rows));
  const data = responseData(sample, likelihood, Int32Array.from(rows), regression);
  const { family, meanResponse } = data;
  const { coefficients: start, priorPrecision } = startingFit(data, true);
  const fitAt = (free: Float64Array): PlainFit => {
    const distribution = family.at(family.constrain(free, meanResponse));
    const fit = fitPlain(data, distribution, priorPrecision, start);
    return { ...fit, objective: fit.objective + sumOfConstants(data, distribution) };
  };
  const { logPrior } = familyTerm(data, 1);
  let free: Float64Array = Float64Array.from(family.parameters, ({ priorMean }) => priorMean);
  if (free.length > 0) free = await maximize((at) => fitAt(at).objective + logPrior(at), free);
  const { coefficients, root } = fitAt(free);

  const probabilities = [TAIL, 1 - TAIL, ...PROBABILITIES];
  const familyValues = inDataUnits(family.constrain(free, meanResponse), regression.scale);
  const summarizer = new ResponseSummarizer(
    { of: "y", likelihood, familyValues, probabilities, thresholds: [] },
    Float64Array.of(1),
  );
  const covariates = matchCovariates(targets.covariates, regression.terms, readCoordinates(targets));
  const columns = Array.from(
    { length: 2 + probabilities.length + SCORE_WIDTH },
    () => new Float64Array(observed.length),
  );
  const [row, out] = [new Float64Array(coefficients.length), new Float64Array(columns.length)];
  await run.forRanges(observed.length, 16, (from, to) => {
    for (let i = from; i < to; i++) {
      toStandard(regression, fillRow(covariates, i, row));
      summarizer.mixture.centers[0] =
        (offsets?.[i] ?? 0) + dot(row, regression.offset) + regression.scale * dot(row, coefficients);
      summarizer.mixture.scales[0] = regression.scale * Math.sqrt(dot(solveLower(root, row), row));
      summarizer.write(trials?.[i] ?? 1, out, 0);
      summarizer.score(observed[i], out, out.length - SCORE_WIDTH);
      columns.forEach((column, c) => (column[i] = out[c]));
    }
  });
  const [low, high] = clampOf(options);
  const scores = columns.splice(-SCORE_WIDTH);
  const [mean, sd, lower, upper, ...quantiles] = columns.map((column, c) =>
    c === 1 ? column : column.map((value) => Math.max(low, Math.min(high, value))),
  );
  return { mean, sd, lower, upper, quantiles, scores };
}
