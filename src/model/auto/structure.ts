// Chooses the form of the covariance: its smoothness, the strength of the barriers, anisotropy, and a second scale.
// A richer form must be supported by the likelihood and do no worse on held-out sites, or do clearly better on those.
import { anisotropy, stretchFrame } from "../../covariance/anisotropy.js";
import { longScale, type CovarianceTerm } from "../../covariance/terms.js";
import type { Surface } from "../../geometry/surface.js";
import type { MultiscaleRule } from "../../graph/multiscale/reference-set.js";
import type { PosteriorNode } from "../../likelihood/posterior.js";
import type { CovarianceLikelihood, CovarianceSpace } from "../../likelihood/space.js";
import type { Candidate } from "../estimate/problem.js";
import { climbSmoothness, evidenceOf, tryCandidate, type SmoothnessFits } from "../estimate/smoothness.js";
import type { AutoPlan } from "./plan.js";
import { keptStrengths, stack, STRENGTH_CHOICES } from "./strengths.js";
import type { Validation } from "./validation.js";

/** A likelihood and held-out checks, on one choice of neighbours. */
export interface Evidence {
  likelihood: CovarianceLikelihood;
  validation: Validation;
}

export interface Structure {
  /** One model for each strength that predictions average over, the heaviest first. */
  members: { candidate: Candidate; weight: number }[];
  /** Whether the strength was learnt, and not given or assumed. */
  isStrengthLearnt: boolean;
  /** For each choice that the data made: the share by which it cut the held-out absolute error. */
  gains: Partial<Record<"nu" | "anisotropy" | "longScale", number>>;
  evidence: Evidence;
}

/** A richer form needs this gain in log evidence, unless the held-out errors favour it by CLEAR_Z standard errors. */
const MIN_EVIDENCE_GAIN = 3;
const [NO_WORSE_Z, CLEAR_Z] = [0, 3];
/** Fewer sites than this cannot support a richer form. */
const MIN_SITES_FOR_TERMS = 40;
/** The strength is learnt only if checks of this much weight have a hidden neighbour. */
const MIN_CHECKS_NEAR_BARRIERS = 5;
/** With many checks, and under this share of them near barriers, the strength hardly moves the other parameters. */
const REFIT = { share: 0.5, checks: 500 };
/** From this ratio of ranges on, neighbours are chosen again under the fitted metric. */
const MIN_RATIO_TO_RELINK = 2;
/** Beside a long exponential part, the short part is at least this smooth, and starts this many times shorter. */
const [MIN_SHORT_NU, SHORT_START_FACTOR] = [1.5, 2];

export const nodeOf = ({ mode }: Candidate): PosteriorNode => mode.peak.conditional;

export class StructureSearch {
  private readonly gains: Structure["gains"] = {};
  /** For each model, the same form at the strengths tried so far. */
  private readonly variants = new Map<Candidate, Map<number, Candidate | undefined>>();

  /** `relink` finds the evidence again, with neighbours chosen under a metric. */
  constructor(
    private readonly plan: AutoPlan,
    private evidence: Evidence,
    private readonly sites: { surface: Surface; points: Float64Array },
    private readonly relink: (stretch: MultiscaleRule["stretch"]) => Promise<Evidence>,
  ) {}

  /** Starts from the plain model's fits at several values of nu. */
  async from(plain: SmoothnessFits): Promise<Structure> {
    const { plan } = this;
    const first = plain.best;
    const isStrengthLearnt =
      plan.barrierStrength === "auto" &&
      this.evidence.validation.weight.nearBarriers >= MIN_CHECKS_NEAR_BARRIERS;
    let strengths = plan.barrierStrength === "auto" ? [1] : plan.barrierStrength;
    if (isStrengthLearnt) {
      const candidates = await this.atStrengths(first, STRENGTH_CHOICES);
      const errors = await this.errorsOf(candidates);
      const fits = candidates.map((candidate, k) => ({
        strength: nodeOf(candidate).barrierStrength ?? 1,
        errors: errors[k],
        logEvidence: evidenceOf(candidate),
      }));
      strengths = (await keptStrengths(this.evidence.validation, fits)).map((k) => fits[k].strength);
    }

    let { candidate: best } = (await this.weigh(first, strengths))[0];
    best = await this.chooseSmoothness(
      best === first ? plain : this.needsRefit ? await this.refitSmoothness(best) : { best, tried: [] },
    );
    best = await this.considerAnisotropy(best);
    best = await this.considerLongScale(best);
    const members = await this.weigh(best, strengths);
    return { members, isStrengthLearnt, gains: this.gains, evidence: this.evidence };
  }

  /** The likelihood's choice, unless a neighbouring smoothness is clearly better on held-out sites. */
  private async chooseSmoothness({ best, tried }: SmoothnessFits): Promise<Candidate> {
    const byNu = tried.toSorted((a, b) => nodeOf(a).nu - nodeOf(b).nu);
    let chosen = best;
    for (const other of byNu.filter((_, k) => Math.abs(k - byNu.indexOf(best)) === 1)) {
      const { z, share } = await this.improvement(chosen, other);
      if (z > CLEAR_Z) [chosen, this.gains.nu] = [other, share];
    }
    return chosen;
  }

  private async refitSmoothness(best: Candidate): Promise<SmoothnessFits> {
    return this.plan.nu === "auto" ? climbSmoothness(best) : { best, tried: [] };
  }

  private async considerAnisotropy(current: Candidate): Promise<Candidate> {
    const term = anisotropy(stretchFrame(this.sites.surface, this.sites.points));
    let best = await this.consider(
      "anisotropy",
      current,
      term,
      current.likelihood.space,
      current.mode.peak.free,
    );
    if (best === current) return current;

    const { metric } = nodeOf(best);
    const ratio = best.likelihood.space.reports().anisotropyRatio.value(nodeOf(best), best.mode.peak.free);
    if (!metric || ratio < MIN_RATIO_TO_RELINK) return best;
    this.evidence = await this.relink({ metric, ratio });
    best = (await this.refit(best, best.likelihood.space)) ?? best;
    return this.chooseSmoothness(await this.refitSmoothness(best));
  }

  private considerLongScale(current: Candidate): Promise<Candidate> {
    const { space } = current.likelihood;
    const nu = this.plan.nu === "auto" ? Math.max(MIN_SHORT_NU, space.held.nu) : space.held.nu;
    const start = current.mode.peak.free.slice();
    const shift =
      Math.log(SHORT_START_FACTOR * Math.sqrt(nu / space.held.nu)) / space.ridgeScaleSlope(start[0]);
    if (Number.isFinite(shift)) start[0] += Math.min(1, shift);
    return this.consider(
      "longScale",
      current,
      longScale(space.prior.phiRange[0]),
      space.holding({ nu }),
      start,
    );
  }

  private async consider(
    name: "anisotropy" | "longScale",
    current: Candidate,
    term: CovarianceTerm,
    space: CovarianceSpace,
    start: Float64Array,
  ): Promise<Candidate> {
    const wanted = this.plan[name];
    const { likelihood } = this.evidence;
    if (wanted === false || (wanted === "auto" && likelihood.siteCount < MIN_SITES_FOR_TERMS)) return current;
    const richer = await tryCandidate(likelihood.over(space.adding(term)), {
      start,
      axes: current.mode.axes,
    });
    if (!richer || wanted === true) return richer ?? current;

    const evidenceGain = evidenceOf(richer) - evidenceOf(current) - this.complexityPenalty(term);
    if (evidenceGain < -MIN_EVIDENCE_GAIN) return current;
    const { z, share } = await this.improvement(current, richer);
    if (z <= (evidenceGain > MIN_EVIDENCE_GAIN ? NO_WORSE_Z : CLEAR_Z)) return current;
    this.gains[name] = share;
    return richer;
  }

  /** A maximised likelihood has no penalty of its own for further parameters, so it gets the BIC's. */
  private complexityPenalty({ coordinates }: CovarianceTerm): number {
    const { criterion, siteCount } = this.evidence.likelihood;
    return criterion === "posterior" ? 0 : 0.5 * coordinates.length * Math.log(siteCount);
  }

  private async weigh(model: Candidate, strengths: number[]): Promise<Structure["members"]> {
    const candidates = await this.atStrengths(model, strengths);
    const weights =
      candidates.length > 1 ? await stack(this.evidence.validation, await this.errorsOf(candidates)) : [1];
    return candidates
      .map((candidate, k) => ({ candidate, weight: weights[k] }))
      .sort((a, b) => b.weight - a.weight);
  }

  /** The model at each strength at which it can be fitted. */
  private async atStrengths(model: Candidate, strengths: number[]): Promise<Candidate[]> {
    const { space } = model.likelihood;
    const known =
      this.variants.get(model) ??
      new Map<number, Candidate | undefined>([[space.held.barrierStrength ?? 1, model]]);
    for (const barrierStrength of strengths) {
      if (known.has(barrierStrength)) continue;
      const other = space.holding({ barrierStrength });
      known.set(
        barrierStrength,
        await (this.needsRefit ? this.refit(model, other) : this.reevaluate(model, other)),
      );
    }
    for (const candidate of known.values()) if (candidate) this.variants.set(candidate, known);
    const candidates = strengths.flatMap((strength) => known.get(strength) ?? []);
    return candidates.length > 0 ? candidates : [model];
  }

  private get needsRefit(): boolean {
    const { total, nearBarriers } = this.evidence.validation.weight;
    return total < REFIT.checks || nearBarriers > REFIT.share * total;
  }

  private refit({ mode }: Candidate, space: CovarianceSpace): Promise<Candidate | undefined> {
    return tryCandidate(this.evidence.likelihood.over(space), { start: mode.peak.free, axes: mode.axes });
  }

  private async reevaluate({ mode }: Candidate, space: CovarianceSpace): Promise<Candidate | undefined> {
    const likelihood = this.evidence.likelihood.over(space);
    const peak = await likelihood.evaluate(mode.peak.free);
    return peak.logDensity > -Infinity ? { likelihood, mode: { ...mode, peak } } : undefined;
  }

  private async errorsOf(candidates: Candidate[]): Promise<Float64Array[]> {
    const errors = [];
    for (const candidate of candidates) errors.push(await this.evidence.validation.errors(nodeOf(candidate)));
    return errors;
  }

  private async improvement(before: Candidate, after: Candidate): Promise<{ share: number; z: number }> {
    const [first, second] = await this.errorsOf([before, after]);
    return this.evidence.validation.improvement(first, second);
  }
}
