// The report's checks on the map: a summary at its head, and the section on cross-validation.
import type { Sites } from "../../model/types.js";
import type { CrossValidation, DetailedCrossValidation } from "../../model/validation/types.js";
import { mainPredictions, residualsOf, validationCharts } from "../charts/validation.js";
import { sitesAt } from "../frame/projection.js";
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
  const distance = results.predictions?.distance;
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

function residualFigure(
  results: ValidatedResults,
  validation: DetailedCrossValidation,
  maps: ResultMaps,
): Content {
  const { row: rows, observed } = validation.predictions;
  const scored = validation.design.heldOut === "holdout" ? results.holdout : results.observations;
  if (!scored) return undefined;
  const predictions = mainPredictions(validation);
  const errors = residualsOf(observed, predictions);
  // The largest residuals come last, so that they are drawn on top.
  const size = (i: number): number => Math.abs(errors[i]);
  const order = [...rows.keys()].sort((a, b) => size(a) - size(b));
  const residuals = Float64Array.from(order, (i) => errors[i]);
  return mapFigure(
    maps,
    maps.residuals(
      sitesAt(
        scored,
        order.map((i) => rows[i]),
      ),
      residuals,
      predictions.logScore && QUANTILE_RESIDUAL_LABEL,
    ),
    "The errors of the held-out predictions. Red is predicted too low, and blue too high. A patch of one colour is a feature that the model misses.",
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
  const charts = await validationCharts(crossValidation, { ...units, log, width: FIGURE_WIDTH });
  const [scatter, calibration, byDistance] = charts.map(({ svg, caption }) => figure(svg, caption));
  return section(
    "Cross-validation",
    scores,
    figures([scatter, calibration, maps && residualFigure(results, crossValidation, maps), byDistance]),
  );
}
