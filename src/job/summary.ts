// What a job hands back, and the part of it that --json prints.
import { timeOf } from "../geometry/dates.js";
import type { Chains, Choice, Model, ModelParameters, Settings } from "../model/types.js";
import type { JobRun } from "./context.js";
import type { StatusCounts } from "../io/grid/tally.js";

export interface Summary {
  method: Settings["method"];
  /** Only with method "auto". */
  choice?: Choice;
  parameters: ModelParameters;
  /** In space and time: the span of the observations. A date is ISO 8601 text. */
  time?: { kind: "date" | "number"; first: string | number; last: string | number; count: number };
  /** Only after MCMC. */
  diagnostics?: Chains["diagnostics"];
  essMultivariate?: number;
  /** Only after maximum likelihood with a likelihood that is not Gaussian. */
  logLikelihood?: number;
  seconds: Record<string, number>;
  warnings: string[];
}

export interface Outcome {
  summary: Summary;
  settings: Settings;
  /** How many targets had each status. */
  statusCounts?: StatusCounts;
  /** At how many times the targets were repeated. */
  timeCount?: number;
  written: string[];
}

/** In place of a summary, when the response was mapped as a constant. */
export type ConstantSummary = { constant: number } & Pick<Summary, "seconds" | "warnings">;

export interface ConstantOutcome extends Omit<Outcome, "summary" | "settings"> {
  summary: ConstantSummary;
}

export type GroupSummary = { group: string } & (Summary | ConstantSummary | { error: string });

/** The outcome of --by. The groups that could be fitted are written even when others failed. */
export interface GroupsOutcome {
  summary: { groups: GroupSummary[]; seconds: Record<string, number>; warnings: string[] };
  failed: number;
  written: string[];
}

export function summaryOf(
  { settings, choice, parameters, chains, logLikelihood }: Model,
  run: JobRun,
): Summary {
  const { time } = settings;
  return {
    method: settings.method,
    ...(choice && { choice }),
    parameters,
    ...(time && {
      time: { ...time, first: timeOf(time.first, time.kind), last: timeOf(time.last, time.kind) },
    }),
    ...(chains && { diagnostics: chains.diagnostics, essMultivariate: chains.essMultivariate }),
    ...(logLikelihood !== undefined && { logLikelihood }),
    seconds: run.seconds,
    warnings: run.warnings,
  };
}
