// The report's checks on the map: a summary at its head, and the section on cross-validation.
import type { Sites } from "../../model/types.js";
import type { CrossValidation, DetailedCrossValidation } from "../../model/validation/types.js";
import { errorsByTimeChart } from "../charts/errors-by-time.js";
import { mainPredictions, residualsOf, validationCharts } from "../charts/validation.js";
import { coordinatesOf, sitesAt } from "../frame/projection.js";
import type { MappedResults, ResultMaps } from "../map/result-maps.js";
import { distanceUnitOf, QUANTILE_RESIDUAL_LABEL } from "../text/labels.js";
import { markup, type Content } from "../text/markup.js";
import { formatNumber, formatPercent } from "../text/numbers.js";
import { isDetailed, scoreFindings, scoreNote, scoreTable } from "../text/scores.js";
import { figure, FIGURE_WIDTH, figures, list, note, section, table } from "./html.js";
import { mapFigure } from "./maps.js";

export interface ValidatedResults extends MappedResults {
  crossValidation?: CrossValidation;
  /** The sites of the hold-out set, if `crossValidation` scored one. */
  holdout?: Sites;
}

/** The check is said not to reach a target that is farther from the data than this share of the held-out observations. */
const REACH_QUANTILE = 0.95;
/** By chance alone, 5% of the targets are beyond its reach. */
const MIN_REMARKED_SHARE = 0.1;

/** Scores of sites among the data flatter a map that fills wide gaps. */
function describeReach(
  results: ValidatedResults,
  validation: DetailedCrossValidation,
  hatching?: Uint8Array,
): string | undefined {
  const distance = results.predictions?.distanceToData;
  if (!distance || !hatching) return undefined;
  const heldOut = validation.predictions.distanceToData.slice().sort();
  const reach = heldOut[Math.floor(REACH_QUANTILE * (heldOut.length - 1))];
  const colored = Float64Array.from(distance).filter((length, row) => length >= 0 && !hatching[row]);
  const share = colored.filter((length) => length > reach).length / colored.length;
  if (!(share >= MIN_REMARKED_SHARE)) return undefined;
  const length = [formatNumber(reach, 2), distanceUnitOf(results.model.settings, results)]
    .filter(Boolean)
    .join(" ");
  return (
    `${formatPercent(share, 0)} of the coloured targets are over ${length} from the data, which is farther than ` +
    `${formatPercent(REACH_QUANTILE, 0)} of the held-out observations were. Expect larger errors there. Holding out blocks tests that.`
  );
}

export function summarySection(results: ValidatedResults, maps: ResultMaps | undefined): Content {
  const { crossValidation } = results;
  if (!crossValidation) return undefined;
  const reach = isDetailed(crossValidation)
    ? describeReach(results, crossValidation, maps?.hatching)
    : undefined;
  const findings = [...scoreFindings(crossValidation, results), ...(reach ? [reach] : [])];
  return markup`<aside class="findings"><b>How far to trust it</b>${list(findings)}</aside>`;
}

const scoredSites = (results: ValidatedResults, { design }: DetailedCrossValidation): Sites | undefined =>
  design.heldOut === "holdout" ? results.holdout : results.observations;

interface Residual {
  row: number;
  error: number;
}

/** One residual for each place: the mean of those there. */
function meansByPlace(sites: Sites, residuals: Residual[]): Residual[] {
  const { x, y } = coordinatesOf(sites);
  const places = new Map<string, Residual & { count: number }>();
  for (const { row, error } of residuals) {
    const key = `${x[row]} ${y[row]}`;
    const before = places.get(key) ?? { error: 0, count: 0 };
    places.set(key, { row, error: before.error + error, count: before.count + 1 });
  }
  return Array.from(places.values(), ({ row, error, count }) => ({ row, error: error / count }));
}

function residualFigure(
  results: ValidatedResults,
  validation: DetailedCrossValidation,
  maps: ResultMaps,
): Content {
  const { row: rows, observed } = validation.predictions;
  const scored = scoredSites(results, validation);
  if (!scored) return undefined;
  const predictions = mainPredictions(validation);
  const all = Array.from(residualsOf(observed, predictions), (error, i) => ({ row: rows[i], error }));
  const { time } = results.model.settings;
  // The largest residuals come last, so that they are drawn on top.
  const residuals = (time ? meansByPlace(scored, all) : all).sort(
    (a, b) => Math.abs(a.error) - Math.abs(b.error),
  );
  const which = !time
    ? ""
    : residuals.length < all.length
      ? ", averaged over the times at each place"
      : " at all times";
  return mapFigure(
    maps,
    maps.residuals(
      sitesAt(
        scored,
        residuals.map(({ row }) => row),
      ),
      Float64Array.from(residuals, ({ error }) => error),
      predictions.logScore && QUANTILE_RESIDUAL_LABEL,
    ),
    `The errors of the held-out predictions${which}. Red is predicted too low, and blue too high. A patch of one colour is a feature that the model misses.`,
  );
}

export async function validationSection(
  results: ValidatedResults,
  maps: ResultMaps | undefined,
): Promise<Content> {
  const { crossValidation, model, valueUnit } = results;
  if (!crossValidation) return undefined;
  const units = { valueUnit, distanceUnit: distanceUnitOf(model.settings, results) };
  const scores = [table(scoreTable(crossValidation)), note(scoreNote(crossValidation, units))];
  if (!isDetailed(crossValidation)) return section("Cross-validation", scores);
  const log = model.settings.transform === "log";
  const options = { ...units, log, width: FIGURE_WIDTH };
  const [scored, { time }] = [scoredSites(results, crossValidation), model.settings];
  const charts = [
    ...(await validationCharts(crossValidation, options)),
    scored &&
      time &&
      (await errorsByTimeChart(crossValidation, scored, { ...time, column: results.timeName }, options)),
  ];
  const [scatter, calibration, ...others] = charts.map((chart) => chart && figure(chart.svg, chart.caption));
  return section(
    "Cross-validation",
    scores,
    figures([scatter, calibration, maps && residualFigure(results, crossValidation, maps), others]),
  );
}
