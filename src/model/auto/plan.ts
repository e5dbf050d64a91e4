// The options of the automatic method, with their defaults filled in.
import type { Plan } from "../fit/plan.js";
import type { FitOptions } from "../types.js";

export const AUTO_OPTIONS = [
  "barrierStrength",
  "longScale",
  "anisotropy",
  "calibrate",
  "poolRadius",
] as const;

export interface AutoPlan
  extends Plan, Required<Pick<FitOptions, "longScale" | "anisotropy" | "calibrate" | "poolRadius">> {
  barrierStrength: number[] | "auto";
}

/** A caller who fixes a parameter has a model in mind, so nothing is added to it unasked. */
export function autoPlanOf(plan: Plan, options: FitOptions): AutoPlan {
  const unset = Object.values(options.fixed ?? {}).some((value) => value !== undefined) ? false : "auto";
  const { barrierStrength = "auto", longScale = unset, anisotropy = unset, calibrate = unset } = options;
  return {
    ...plan,
    barrierStrength: barrierStrength === "auto" ? "auto" : [...new Set<number>([barrierStrength].flat())],
    longScale,
    anisotropy,
    calibrate,
    poolRadius: options.poolRadius ?? (unset || 0),
  };
}
