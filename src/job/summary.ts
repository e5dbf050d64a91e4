// What a job hands back, and the part of it that --json prints.
import type { Chains, Model, ModelParameters, Settings } from "../model/types.js";
import type { JobRun } from "./context.js";
import type { StatusCounts } from "./write/predictions.js";

export interface Summary {
  parameters: ModelParameters;
  /** Only after MCMC. */
  diagnostics?: Chains["diagnostics"];
  essMultivariate?: number;
  seconds: Record<string, number>;
  warnings: string[];
}

export interface Outcome {
  summary: Summary;
  settings: Settings;
  /** How many targets had each status. */
  statusCounts?: StatusCounts;
  written: string[];
}

export type GroupSummary = { group: string } & (Summary | { error: string });

/** The outcome of --by. The groups that could be fitted are written even when others failed. */
export interface GroupsOutcome {
  summary: { groups: GroupSummary[]; seconds: Record<string, number>; warnings: string[] };
  failed: number;
  written: string[];
}

export function summaryOf({ parameters, chains }: Model, run: JobRun): Summary {
  return {
    parameters,
    ...(chains && { diagnostics: chains.diagnostics, essMultivariate: chains.essMultivariate }),
    seconds: run.seconds,
    warnings: run.warnings,
  };
}
