// Results as text for people to read.
import { counted, withCommas } from "../errors.js";
import type { Variogram } from "../model/types.js";
import * as words from "../plot/text/labels.js";
import type { StatusCounts } from "../io/grid/tally.js";
import type { TotalFigures, TotalSummary } from "../job/commands/total.js";
import type { ConstantOutcome, GroupsOutcome, Outcome } from "../job/summary.js";

const FILES_SHOWN = 4;

/** Four significant digits, and all those before the point. */
export function figure(value: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return "-";
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return value.toExponential(3);
  return size >= 999.95 ? value.toFixed(0) : size === 0 ? "0" : value.toPrecision(4);
}

/** The first column is set left, and the others right. */
export function aligned(rows: string[][]): string {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  const line = (row: string[]): string =>
    row.map((cell, i) => (i ? cell.padStart(widths[i]) : cell.padEnd(widths[i]))).join("  ");
  return rows.map((row) => line(row).trimEnd()).join("\n");
}

function parameterTable({ summary: { parameters, diagnostics }, settings }: Outcome): string {
  const rows = words.estimatesOf(parameters).map(({ key, name, estimate: { mean, sd, lower, upper } }) => {
    const checks = diagnostics?.[key];
    const more = checks ? [checks.rhat.toFixed(3), checks.essBulk.toFixed(0), checks.essTail.toFixed(0)] : [];
    // The strengths are a few values that predictions average over, and have no posterior interval.
    const isSingle = sd === 0 || key === "barrierStrength";
    return [name, ...(isSingle ? [mean] : [mean, sd, lower, upper]).map(figure), ...more];
  });
  return aligned([
    ["", words.centreOf(settings), "SD", "2.5%", "97.5%", ...(diagnostics ? words.DIAGNOSTICS : [])],
    ...rows,
  ]);
}

function tallyLine({ ok = 0, barrier, missing, unreachable }: StatusCounts, timeCount = 1): string {
  const others = Object.entries({
    "inside a barrier or outside the domain": barrier,
    "with a value missing": missing,
    unreachable,
  })
    .filter(([, count]) => count)
    .map(([what, count = 0]) => `${withCommas(count)} ${what}`);
  const done =
    timeCount > 1 ? `${counted(ok, "value")} at ${counted(timeCount, "time")}` : `at ${counted(ok, "site")}`;
  return `Predicted ${done}${others.length > 0 ? `; besides, ${others.join(", ")}` : ""}.`;
}

function closing(written: string[], seconds: number): string {
  const files = written.filter((path) => path !== "-");
  const names =
    files.length > FILES_SHOWN ? `${files[0]} and ${files.length - 1} more files` : files.join(", ");
  return `${names ? `Wrote ${names}` : "Done"} in ${seconds.toFixed(1)} s.`;
}

export function describeFit(outcome: Outcome): string {
  const { summary, settings, statusCounts, written } = outcome;
  const heading = [
    ...words.describeFit(settings),
    ...(settings.surface === "sphere" ? ["distances in km"] : []),
    ...(settings.time?.kind === "date" ? ["lags in days"] : []),
  ];
  const method = [`Method: ${summary.method}.`, ...(summary.choice?.reasons ?? [])];
  const lines = [heading.join(", "), ...method, "", parameterTable(outcome), ""];
  if (summary.essMultivariate !== undefined)
    lines.push(`Multivariate ESS: ${summary.essMultivariate.toFixed(0)}.`);
  if (summary.logLikelihood !== undefined) lines.push(`Log likelihood: ${summary.logLikelihood.toFixed(4)}.`);
  if (statusCounts) lines.push(tallyLine(statusCounts, outcome.timeCount));
  return [...lines, closing(written, summary.seconds.total)].join("\n");
}

export function describeConstant({
  summary,
  statusCounts = {},
  timeCount,
  written,
}: ConstantOutcome): string {
  return [
    `The response is constant: ${summary.constant}.`,
    tallyLine(statusCounts, timeCount),
    closing(written, summary.seconds.total),
  ].join("\n");
}

export function describeGroups({ summary, written }: GroupsOutcome, by: string): string {
  // Groups may differ in the levels of their covariates.
  const fitted = summary.groups.map((one) => ("parameters" in one ? words.estimatesOf(one.parameters) : []));
  const names = new Map(fitted.flat().map(({ key, name }) => [key, name]));
  const rows = summary.groups.map((one, i) => {
    const means = new Map(fitted[i].map(({ key, estimate }) => [key, estimate.mean]));
    return [
      one.group,
      ...("parameters" in one
        ? [...names.keys()].map((key) => figure(means.get(key) ?? NaN))
        : ["error" in one ? "failed" : "constant"]),
    ];
  });
  const table = aligned([[by, ...names.values()], ...rows]);
  return `${table}\n\n${closing(written, summary.seconds.total)}`;
}

export function describeTotal(total: TotalSummary): string {
  const { count, series, areaUnit } = total;
  const figures = ({ mean, sd, lower, median, upper }: TotalFigures): string[] =>
    [mean, sd, lower, median, upper].map(figure);
  const headings = ["Mean", "SD", "2.5%", "Median", "97.5%"];
  const table = series
    ? [
        ["Time", ...headings, "Targets"],
        ...series.map((one) => [String(one.time), ...figures(one), withCommas(one.count)]),
      ]
    : [
        ["", ...headings],
        ["Total", ...figures(total)],
      ];
  const what = series
    ? `A total at each of ${counted(series.length, "time")}`
    : `${counted(count, "target")} added up`;
  return `${what}${areaUnit ? `, with the cells' areas in ${areaUnit} as weights` : ""}\n\n${aligned(table)}`;
}

export function describeVariogram({ pairs, distance, gamma, fitted }: Omit<Variogram, "curve">): string {
  const rows = pairs.map((count, bin) => [
    String(bin + 1),
    String(count),
    figure(distance[bin]),
    figure(gamma[bin]),
  ]);
  const curve = Object.entries(fitted).flatMap(([name, value]) =>
    value === null ? [] : `${name} ${figure(value)}`,
  );
  return `${aligned([["bin", "pairs", "distance", "semivariance"], ...rows])}\n\nFitted: ${curve.join(", ")}.`;
}
