// `report`: one offline page that shows a fit, its predictions and the checks on them.
import { checkNames } from "../../checks.js";
import { counted, InputError } from "../../errors.js";
import type { Chains, Model, Variogram } from "../../model/types.js";
import { plotChains } from "../charts/chains.js";
import { plotVariogram, variogramCaption } from "../charts/variogram.js";
import { checkKinds, STYLE_KINDS } from "../map/options.js";
import { checkResults, valueNameOf } from "../map/result-maps.js";
import { distanceUnitOf, fitLine } from "../text/labels.js";
import { Markup, markup, type Content } from "../text/markup.js";
import { formatToStep } from "../text/numbers.js";
import { parameterNote, parameterTable } from "../text/tables.js";
import { figure, FIGURE_WIDTH, figures, list, note, section, table } from "./html.js";
import { barrierEffectSection, observationsFigure, predictionsSection, reportMaps } from "./maps.js";
import { STEPPER_HASH } from "./stepper.js";
import { REPORT_STYLE } from "./style.js";
import { timesSection } from "./times.js";
import { summarySection, validationSection, type ValidatedResults } from "./validation.js";

/** What a report shows. Only the model is required: each other part adds its section. */
export interface ReportContents extends ValidatedResults {
  model: Pick<Model, "parameters" | "settings" | "warnings" | "chains" | "choice">;
  variogram?: Variogram;

  /** Warnings besides those that the other parts carry, such as a file reader's. Repeats are shown once. */
  warnings?: readonly string[];
  title?: string;
  /** Lines for the foot of the page: where the data and the coast come from. */
  credits?: readonly string[];
  /** The command that made these results. */
  command?: string;
}

const PARTS: (keyof ReportContents)[] = [
  "model",
  "observations",
  "targets",
  "predictions",
  "of",
  "withoutBarriers",
  "barriers",
  "domain",
  "variogram",
  "crossValidation",
  "holdout",
  "warnings",
  "title",
  "valueName",
  "timeName",
  "valueUnit",
  "distanceUnit",
  "credits",
  "command",
];
/** Whatever text the page holds, it can run no script of its own and fetch nothing. */
const CONTENT_SECURITY_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
const CITATION =
  "Made by bora-gp, which builds on the method of Jin, Herring and Dunson, “Spatial predictions on physically " +
  "constrained domains: applications to Arctic sea salinity data”.";

/** The text of a self-contained HTML file. */
export function report(results: ReportContents): Promise<string> {
  return reportPage(results);
}

/** `predictedTimes` is how many times were predicted, if the results hold only some of them. */
export async function reportPage(results: ReportContents, predictedTimes?: number): Promise<string> {
  if (!results?.model?.settings) throw new InputError("A report needs the fitted model, as { model }.");
  checkNames("report", results, [...PARTS, ...Object.keys(STYLE_KINDS)]);
  checkKinds(results, STYLE_KINDS);
  checkResults(results);
  const { model, command, credits = [] } = results;
  const title = results.title ?? `${results.predictions ? "Map" : "Model"} of ${valueNameOf(results)}`;
  const maps = reportMaps(results);
  const times = maps && timesSection(maps, predictedTimes);
  const data = [!times && observationsFigure(maps), await variogramFigure(results)].filter(Boolean);

  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${CONTENT_SECURITY_POLICY}${times && `; script-src '${STEPPER_HASH}'`}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(REPORT_STYLE)}</style>
</head>
<body>
<header><h1>${title}</h1>${note(fitLine(model.settings))}</header>
<main>
${warningsBox(results)}
${summarySection(results, maps)}
${(!times || !maps.hatching) && predictionsSection(results, maps)}
${times}
${data.length > 0 && section(times ? "Variogram" : "Observations", figures(data))}
${section("Parameters", model.choice && list(model.choice.reasons), table(parameterTable(model, results)), note(parameterNote(model)))}
${await validationSection(results, maps)}
${!times && barrierEffectSection(results, maps)}
${model.chains && (await chainsSection(model.chains))}
${command && section("Command", markup`<pre>${command}</pre>`)}
</main>
<footer>${[...credits, CITATION].map((line) => markup`<p>${line}</p>`)}</footer>
</body>
</html>
`.text;
}

function warningsBox(results: ReportContents): Content {
  const parts = [results, results.model, results.predictions, results.variogram, results.crossValidation];
  const warnings = [...new Set(parts.flatMap((part) => part?.warnings ?? []))];
  if (warnings.length === 0) return undefined;
  return markup`<section class="warnings"><h2>${counted(warnings.length, "warning")}</h2>${list(warnings)}</section>`;
}

async function variogramFigure(results: ReportContents): Promise<Markup | undefined> {
  const { variogram, valueUnit, model } = results;
  if (!variogram) return undefined;
  const distanceUnit = distanceUnitOf(model.settings, results);
  const svg = await plotVariogram(variogram, { model, valueUnit, distanceUnit, width: FIGURE_WIDTH });
  return figure(svg, variogramCaption(variogram));
}

async function chainsSection(chains: Chains): Promise<Markup> {
  const plots: Markup[] = [];
  for (const parameter of Object.keys(chains.draws)) {
    for (const show of ["trace", "running-mean"] as const)
      plots.push(figure(await plotChains(chains, parameter, { show, width: FIGURE_WIDTH })));
  }
  const advice =
    `Each colour is a chain. Traces should overlap with no drift, and running means should settle together. ` +
    `The multivariate effective sample size is ${formatToStep(chains.essMultivariate, 1)}.`;
  return section("Chains", note(advice), figures(plots));
}
