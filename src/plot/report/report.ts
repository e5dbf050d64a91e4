// One offline page with all that a fit and its predictions have to show.
import { checkNames } from "../../checks.js";
import { counted, InputError } from "../../errors.js";
import type { Chains, CrossValidation, Model, Observations, Sites, Variogram } from "../../model/types.js";
import { plotChains, plotVariogram, withUnit } from "../charts/chart.js";
import { colorScale } from "../color/scale.js";
import { checkRows, composeScene, drawMap, fillToShore } from "../map/plot-map.js";
import { Markup, markup, type Content } from "../text/markup.js";
import { formatNumber, formatToStep } from "../text/numbers.js";
import type { Obstacles } from "../frame/outline.js";
import { coordinatesOf } from "../frame/projection.js";
import { REPORT_STYLE } from "./style.js";
import { distanceUnitOf, parameterTable, scoreNote, scoreTable } from "../text/tables.js";
import type { Table, Units } from "../text/tables.js";
import { describeFit } from "../text/labels.js";

/** What a report shows. Only the model is required: each other part adds its section. */
export interface ReportContents extends Obstacles, Units {
  model: Pick<Model, "parameters" | "settings" | "warnings" | "chains">;
  observations?: Observations;
  /** Where the predictions are: a grid or scattered sites, in any order. Rows with no value may be left out. */
  targets?: Sites;
  /** One row for each target; NaN where there is no value. */
  predictions?: { mean: ArrayLike<number>; sd: ArrayLike<number>; warnings?: readonly string[] };
  variogram?: Variogram;
  crossValidation?: CrossValidation;
  /** Warnings besides those that the other parts carry, such as a file reader's. Repeats are shown once. */
  warnings?: readonly string[];
  title?: string;
  /** What to call the response. Default: the observations' `valueName`. */
  valueName?: string;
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
  "barriers",
  "domain",
  "variogram",
  "crossValidation",
  "warnings",
  "title",
  "valueName",
  "valueUnit",
  "distanceUnit",
  "credits",
  "command",
];
const FIGURE_WIDTH = 560;
/** The page may run nothing and fetch nothing, whatever it holds. */
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
const METHOD =
  "Made by bora-gp. The method is that of Jin, Herring and Dunson, “Spatial predictions on physically " +
  "constrained domains: applications to Arctic sea salinity data”.";

/** The text of a self-contained HTML file. */
export async function report(results: ReportContents): Promise<string> {
  if (!results?.model?.settings) throw new InputError("A report needs the fitted model, as { model }.");
  checkNames("report", results, PARTS);
  const { model, crossValidation, command, credits = [] } = results;
  const name = results.valueName ?? results.observations?.valueName ?? "value";
  const title = results.title ?? `${results.predictions ? "Map" : "Model"} of ${name}`;
  const { predicted, observed } = maps(results, withUnit(name, results.valueUnit));
  const data = [observed, await variogramFigure(results)].filter(Boolean);

  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(REPORT_STYLE)}</style>
</head>
<body>
<header><h1>${title}</h1>${note(describeFit(model.settings).join(" · "))}</header>
<main>
${warningsBox(results)}
${predicted && section("Predictions", figures(predicted))}
${data.length > 0 && section("Observations", figures(data))}
${section("Parameters", table(parameterTable(model, results)), note(PARAMETERS_NOTE))}
${crossValidation && section("Cross-validation", table(scoreTable(crossValidation)), note(scoreNote(crossValidation)))}
${model.chains && (await chainsSection(model.chains))}
${command && section("Command", markup`<pre>${command}</pre>`)}
</main>
<footer>${[...credits, METHOD].map((line) => markup`<p>${line}</p>`)}</footer>
</body>
</html>
`.text;
}

const PARAMETERS_NOTE =
  "The partial sill is the variance of the field, and the nugget that of the noise in one observation. " +
  "Correlation is a function of phi × distance, so a smaller phi means a longer reach.";

const note = (text: string): Markup => markup`<p class="note">${text}</p>`;
const section = (title: string, ...body: Content[]): Markup =>
  markup`<section><h2>${title}</h2>${body}</section>`;
const figures = (all: Content): Markup => markup`<div class="figures">${all}</div>`;
const figure = (svg: Markup, caption?: string): Markup =>
  markup`<figure>${svg}${caption && markup`<figcaption>${caption}</figcaption>`}</figure>`;

function table({ head, rows }: Table): Markup {
  const row = ([name, ...cells]: string[]): Markup =>
    markup`<tr><th scope="row">${name}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`;
  const headings = head.map((name) => markup`<th scope="col">${name}</th>`);
  return markup`<div class="table"><table><thead><tr>${headings}</tr></thead><tbody>${rows.map(row)}</tbody></table></div>`;
}

function warningsBox(results: ReportContents): Content {
  const parts = [results, results.model, results.predictions, results.variogram, results.crossValidation];
  const warnings = [...new Set(parts.flatMap((part) => part?.warnings ?? []))];
  if (warnings.length === 0) return undefined;
  const items = warnings.map((warning) => markup`<li>${warning}</li>`);
  return markup`<section class="warnings"><h2>${counted(warnings.length, "warning")}</h2><ul>${items}</ul></section>`;
}

function countFinite(values: ArrayLike<number | null | undefined>): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) if (Number.isFinite(values[row])) count++;
  return count;
}

/** The maps share one frame, and the observations share their colours with the mean. */
function maps(results: ReportContents, label: string): { predicted?: Markup[]; observed?: Markup } {
  const { observations, targets, predictions } = results;
  if (observations) checkRows(observations, observations.value, "values");
  if (predictions) {
    if (!targets) throw new InputError("A report of predictions needs their sites too, as `targets`.");
    checkRows(targets, predictions.mean, "means");
    checkRows(targets, predictions.sd, "standard deviations");
  }
  const mapped = predictions && countFinite(predictions.mean) > 0 ? predictions : undefined;
  const nothing = predictions && [note("No target has a prediction, so there is nothing to map.")];
  const sites = [mapped && targets, observations].filter((one) => one !== undefined);
  if (sites.length === 0 || coordinatesOf(sites[0]).x.length === 0) return { predicted: nothing };

  const scene = composeScene(sites, { ...results, width: FIGURE_WIDTH });
  const scale = colorScale("viridis", [mapped?.mean ?? [], observations?.value ?? []]);
  const pointed =
    scale.below || scale.above ? " Values past a pointed end of the legend take its colour." : "";
  const observed =
    observations &&
    figure(
      drawMap(scene, scene.layouts[sites.length - 1], observations.value, scale, `Observed ${label}`),
      `${counted(countFinite(observations.value), "observation")}${mapped ? ", in the colours of the mean." : `.${pointed}`}`,
    );
  if (!mapped) return { predicted: nothing, observed };

  const [layout] = scene.layouts;
  fillToShore(layout, scene.outline, mapped.mean);
  const grey = results.domain || scene.outline.polygons.length > 0 ? " Barriers are grey." : "";
  const predicted = [
    figure(
      drawMap(scene, layout, mapped.mean, scale, `Mean of ${label}`),
      `The predicted value at each target.${grey}${pointed}`,
    ),
    figure(
      drawMap(scene, layout, mapped.sd, colorScale("magma", [mapped.sd]), `Standard deviation of ${label}`),
      "How uncertain the prediction is. A 95% interval reaches about twice this far each way.",
    ),
  ];
  return { predicted, observed };
}

async function variogramFigure(results: ReportContents): Promise<Markup | undefined> {
  const { variogram, valueUnit, model } = results;
  if (!variogram) return undefined;
  const distanceUnit = distanceUnitOf(model.settings, results);
  const svg = await plotVariogram(variogram, { valueUnit, distanceUnit, width: FIGURE_WIDTH });
  const fitted = Object.entries(variogram.fitted).flatMap(([name, value]) =>
    value === null ? [] : [`${name} ${formatNumber(value)}`],
  );
  return figure(
    new Markup(svg),
    `The variogram of the residuals, by straight-line distance: it ignores barriers. Larger dots stand for more ` +
      `pairs. The curve (${fitted.join(", ")}) is fitted to the dots, and is not the model below.`,
  );
}

async function chainsSection(chains: Chains): Promise<Markup> {
  const plots: Markup[] = [];
  for (const parameter of Object.keys(chains.draws)) {
    for (const show of ["trace", "running-mean"] as const) {
      plots.push(figure(new Markup(await plotChains(chains, parameter, { show, width: FIGURE_WIDTH }))));
    }
  }
  const advice =
    `Each colour is a chain. Traces should overlap with no drift, and running means should settle together. ` +
    `The multivariate effective sample size is ${formatToStep(chains.essMultivariate, 1)}.`;
  return section("Chains", note(advice), figures(plots));
}
