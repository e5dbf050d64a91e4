// The automatic method: neighbours by path at mixed scales, a covariance chosen on held-out sites, and local calibration.
import { prepareLayers } from "../../graph/multiscale/layers.js";
import {
  MultiscaleReferenceSet,
  searchAmong,
  type MultiscaleRule,
} from "../../graph/multiscale/reference-set.js";
import type { MultiscaleSearch } from "../../graph/multiscale/search.js";
import { extent, spacing } from "../../graph/spacing.js";
import { pointsInSpace } from "../../graph/time/places.js";
import type { Run } from "../../kernels/run.js";
import type { PosteriorNode, WeightedNodes } from "../../likelihood/posterior.js";
import { RepeatedSites } from "../../likelihood/repeats.js";
import type { CovarianceLikelihood } from "../../likelihood/space.js";
import { remember } from "../cache.js";
import { estimate } from "../estimate/estimate.js";
import type { Candidate } from "../estimate/problem.js";
import { fitSmoothness, startFor, tryCandidate, type SmoothnessFits } from "../estimate/smoothness.js";
import { summarizeBeta } from "../estimate/summary.js";
import {
  baseSpace,
  evaluationCounter,
  problemContext,
  type FitInput,
  type FitResult,
} from "../fit/method.js";
import { neighborCount, reporter } from "../fit/region.js";
import type { FitOptions } from "../types.js";
import { fitCalibration } from "./calibrate.js";
import { explain } from "./explain.js";
import { autoPlanOf, type AutoPlan } from "./plan.js";
import { poolingRadius } from "./pooling.js";
import { poolNearby, poolRepeats, type PooledSites } from "./sites.js";
import { summarizeStrengths } from "./strengths.js";
import { nodeOf, StructureSearch, type Evidence, type Structure } from "./structure.js";
import { settleNeighbors } from "./time.js";
import { trainingLikelihood, withAllSites, type TrainingData } from "./training.js";
import { Validation } from "./validation.js";

const EXPECTED_EVALUATIONS = 250;
/**
 * The lower bound of phi × extent. A range far past the extent cannot be told from a trend, and leaves sigma2 and the
 * intercept all but arbitrary. Few sites may need one to follow a trend, and many sites do not.
 */
export const minPhiTimesExtent = (siteCount: number): number => Math.max(0.25, Math.min(3, siteCount / 4000));
/**
 * The upper bound of sigma2, over the variance of the data. Many close sites fix only sigma2 × phi^(2 nu), and where the
 * field is not quite a Matérn one they can push sigma2 up without end, and with it the sd and the means far from data.
 */
const maxSill = (siteCount: number): number => Math.max(4, 40_000 / siteCount);
/** The exponential of heavier tails than this would have absurd moments. */
const MIN_DF_WITH_TRANSFORM = 10;
/** Only the fallback's means are used, and further steps hardly move them. */
const FALLBACK_STEPS = 4;

/** In maxmin order few neighbours give an accurate likelihood, and a fit takes it hundreds of times. Odd sizes suit the kernels. */
export function multiscaleRule(
  options: FitOptions,
  siteCount: number,
  placeCount: number,
  anisotropic: boolean,
): MultiscaleRule {
  const given = options.neighbors === undefined ? undefined : neighborCount(options, siteCount);
  // Where places recur in time, their histories take much of a target's set.
  const needsMore = siteCount <= 300 || siteCount >= 2 * placeCount;
  return {
    setSize: Math.min(siteCount, given ?? (siteCount <= 500 ? 29 : siteCount <= 3000 ? 19 : 15)),
    targetSetSize: Math.min(siteCount, given ?? (needsMore ? 45 : 31)),
    anisotropic,
  };
}

/** The distinct sites of the observations, ready to search; if they have times, at this speed. */
export function distinctSites(
  run: Run,
  { region, placement, sample, timeScales }: FitInput,
  speed = timeScales.speed,
): Promise<{ pooled: PooledSites; search: MultiscaleSearch }> {
  const { store, outline, obstacles } = region;
  return remember(store, ["multiscale", placement, speed], 160 * placement.rows.length, async () => {
    const layers = await prepareLayers(run, sample.selection.surface, outline, obstacles);
    const pooled = await poolRepeats(run, placement);
    return { pooled, search: await searchAmong(run, layers, pooled.sites, speed) };
  });
}

/** The state of one fit. Its sites change if close ones are pooled, and its neighbours under strong anisotropy. */
class AutoFit {
  private readonly plan: AutoPlan;
  private readonly report: (fraction: number) => void;
  private readonly onEvaluation: () => void;
  private data!: TrainingData;
  private lastingShare: number | undefined;

  constructor(
    private readonly run: Run,
    private readonly input: FitInput,
  ) {
    this.plan = autoPlanOf(input.plan, input.options);
    this.lastingShare = input.placement.times && input.timeScales.lastingShare;
    this.report = reporter(input.options, "fit");
    // Chains report their own progress, which must not start behind this.
    const count = evaluationCounter(
      this.plan.inference === "mcmc" ? () => {} : this.report,
      EXPECTED_EVALUATIONS,
    );
    this.onEvaluation = () => count(1);
  }

  async fit(): Promise<FitResult> {
    const { run, input, plan } = this;
    const { regression, options, sample } = input;
    const { plain, poolRadius } = await this.fitPlainModel();
    const sites = { surface: sample.selection.surface, points: this.data.referenceSet.sites.points };
    const evidence = { likelihood: plain.best.likelihood, validation: await this.validate() };
    const structure = await new StructureSearch(plan, evidence, sites, (stretch) =>
      this.relink(plain.best, stretch),
    ).from(plain);

    const [lead, ...others] = structure.members;
    const problem = {
      ...lead.candidate,
      ...problemContext(input),
      wantsFewNodes: true,
      observationCount: lead.candidate.likelihood.siteCount + this.repeatCount,
    };
    const { nodes, weights, summary, chains, warnings } = await estimate(
      run,
      problem,
      plan.inference,
      options,
      this.report,
    );
    const posterior = heaviestFirst(
      await withAllSites(run, this.data, [...nodes, ...others.map(({ candidate }) => nodeOf(candidate))]),
      [...weights.map((weight) => weight * lead.weight), ...others.map(({ weight }) => weight)],
    );
    if (!chains) summary.beta = summarizeBeta(posterior.nodes, posterior.weights, regression);
    const calibration = await this.calibrate(structure, posterior, plain);

    const {
      referenceSet: { search, rule },
      repeats,
    } = this.data;
    const hasBarriers = search.layers.base !== undefined;
    if (hasBarriers)
      summary.derived.barrierStrength = summarizeStrengths(
        structure.members.map(({ candidate }) => nodeOf(candidate).barrierStrength ?? 1),
        structure.members.map(({ weight }) => weight),
      );
    const counts = { observations: input.placement.rows.length, sites: search.rank.length };
    const unit = sample.selection.surface === "sphere" ? " km" : "";
    const { columns, noise } = repeats.at(posterior.nodes[0]);
    this.report(1);
    return {
      referenceSet: new MultiscaleReferenceSet(search, {
        ...rule,
        anisotropic: posterior.nodes[0].metric !== undefined,
      }),
      selection: sample.selection,
      posterior: { kind: "response", ...posterior, columns, noise },
      choice: explain({
        plan,
        structure,
        summary,
        calibration,
        poolRadius,
        hasBarriers,
        counts,
        unit,
        timeKind: sample.selection.times?.kind,
      }),
      ...{ calibration, summary, chains, warnings, graphWarnings: [] },
    };
  }

  private get repeatCount(): number {
    return this.input.placement.rows.length - this.data.referenceSet.size;
  }

  /** The isotropic model of one scale. Where that shows close sites to be as good as repeats, it is fitted again on their means. */
  private async fitPlainModel(): Promise<{ plain: SmoothnessFits; poolRadius: number }> {
    const { run, input, plan } = this;
    const reportSearch = reporter(input.options, "neighbors");
    reportSearch(0);
    let distinct = await distinctSites(run, input);
    reportSearch(1);
    input.onLinked();
    this.report(0);

    let poolRadius = plan.poolRadius;
    if (poolRadius === 0 || poolRadius === "auto" || distinct.search.hierarchy.speed) {
      const plain = await fitSmoothness(await this.useSites(distinct), plan.nu, (first) =>
        settleNeighbors(input, first, async ({ speed, lastingShare }) => {
          this.lastingShare = lastingShare;
          return this.useSites((distinct = await distinctSites(run, input, speed)));
        }),
      );
      if (poolRadius === "auto")
        poolRadius = await poolingRadius(
          run,
          distinct.search,
          plan.covariance,
          nodeOf(plain.best),
          input.regression.errorVariances,
        );
      if (poolRadius === 0) return { plain, poolRadius };
    }
    const pooled = await poolNearby(run, distinct.search, distinct.pooled, poolRadius as number);
    const likelihood = await this.useSites({
      pooled,
      search: await searchAmong(run, distinct.search.layers, pooled.sites, distinct.search.hierarchy.speed),
    });
    return { plain: await fitSmoothness(likelihood, plan.nu), poolRadius: poolRadius as number };
  }

  private async useSites({
    pooled,
    search,
  }: {
    pooled: PooledSites;
    search: MultiscaleSearch;
  }): Promise<CovarianceLikelihood> {
    const { run, input, plan } = this;
    const { regressors, residual, errorVariances } = input.regression;
    const { rows } = pooled.sites;
    const points = pointsInSpace(pooled.sites);
    this.data = {
      referenceSet: new MultiscaleReferenceSet(search, {
        ...multiscaleRule(input.options, rows.length, points.length / 3, plan.anisotropy !== false),
        lastingShare: this.lastingShare,
      }),
      repeats: new RepeatedSites(pooled.siteOf, rows.length, [...regressors, residual], errorVariances),
      plan,
    };
    const scales = {
      extent: extent(points),
      spacing: spacing(points),
      minPhiTimesExtent: minPhiTimesExtent(points.length / 3),
      maxSill: maxSill(rows.length),
    };
    const barrierStrength = plan.barrierStrength === "auto" ? 1 : plan.barrierStrength[0];
    const space = (await baseSpace(run, input, scales)).holding({ barrierStrength });
    return trainingLikelihood(run, this.data, space, this.onEvaluation);
  }

  private validate(): Promise<Validation> {
    return Validation.of(this.run, {
      ...this.data,
      basis: this.input.regression,
      family: this.plan.covariance,
    });
  }

  private async relink(
    { likelihood: { space } }: Candidate,
    stretch: MultiscaleRule["stretch"],
  ): Promise<Evidence> {
    const { search, rule } = this.data.referenceSet;
    this.data = { ...this.data, referenceSet: new MultiscaleReferenceSet(search, { ...rule, stretch }) };
    return {
      likelihood: await trainingLikelihood(this.run, this.data, space, this.onEvaluation),
      validation: await this.validate(),
    };
  }

  private async calibrate(
    { members, evidence }: Structure,
    posterior: WeightedNodes,
    plain: SmoothnessFits,
  ): Promise<FitResult["calibration"]> {
    const { calibrate } = this.plan;
    if (calibrate === false) return undefined;
    const minDf = this.input.options.transform ? MIN_DF_WITH_TRANSFORM : 0;
    const fallback = await this.fallbackFor(members[0].candidate, plain, evidence);
    const result = await fitCalibration(evidence.validation, posterior, { fallback, minDf });
    return calibrate === true || result?.isSupported ? result?.calibration : undefined;
  }

  /** The plain exponential model, where the chosen one is smoother. */
  private async fallbackFor(
    chosen: Candidate,
    { best, tried }: SmoothnessFits,
    { likelihood }: Evidence,
  ): Promise<PosteriorNode | undefined> {
    const { nu, barrierStrength } = chosen.likelihood.space.held;
    if (this.plan.covariance !== "matern" || nu <= 0.5) return undefined;
    const space = best.likelihood.space.holding({ nu: 0.5, barrierStrength });
    const fallback = await tryCandidate(likelihood.over(space), {
      ...startFor(0.5, best, tried),
      maxSteps: FALLBACK_STEPS,
    });
    return fallback && (await withAllSites(this.run, this.data, [nodeOf(fallback)]))[0];
  }
}

/** The first node stands for the model where only one can. */
function heaviestFirst(nodes: PosteriorNode[], weights: number[]): WeightedNodes {
  const order = [...nodes.keys()].sort((a, b) => weights[b] - weights[a]);
  return { nodes: order.map((k) => nodes[k]), weights: Float64Array.from(order, (k) => weights[k]) };
}

export const fitAuto = (run: Run, input: FitInput): Promise<FitResult> => new AutoFit(run, input).fit();
