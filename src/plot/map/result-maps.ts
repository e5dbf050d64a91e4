// The maps of a fit's results, which the report and the figure arrange. They share one frame.
import { InputError } from "../../errors.js";
import type { Column, Model, Observations, PredictOptions, Sites } from "../../model/types.js";
import { divergingScale, withEndsFor, type ColorScale } from "../color/scale.js";
import { hatchingOf, withoutHatched, type Support } from "../field/hatching.js";
import { isWholeGrid } from "../field/lattice.js";
import { fillToShore, layOut, projectSites, type Layout } from "../field/layout.js";
import type { Obstacles } from "../frame/outline.js";
import { MAP_LABELS, withUnit, type Units } from "../text/labels.js";
import { checkRows, checkSupport } from "./checks.js";
import type { MapLayer } from "./draw.js";
import type { MapStyle, PanelName } from "./options.js";
import { composeScene, type Scene } from "./scene.js";
import { contourLevels, responseScales, sdScale } from "./style.js";

/** One row for each target; NaN where there is no value. The result of `model.predict` will do. */
export interface MappedPredictions extends Support {
  mean: ArrayLike<number>;
  sd: ArrayLike<number>;
  lower?: ArrayLike<number>;
  upper?: ArrayLike<number>;
  distanceToData?: ArrayLike<number>;
  warnings?: readonly string[];
}

export interface MappedResults extends Obstacles, Units, MapStyle {
  model: Pick<Model, "settings">;
  observations?: Observations;
  /** Where the predictions are: a grid or scattered sites, in any order. Rows with no value may be left out. */
  targets?: Sites;
  predictions?: MappedPredictions;
  /** What was predicted, as given to `model.predict`. It names the maps. */
  of?: PredictOptions["of"];
  /** The predictions at the same targets from a fit with no barriers. */
  withoutBarriers?: { mean: ArrayLike<number> };
  /** What to call the response. Default: the observations' `valueName`. */
  valueName?: string;
  /** What to call times that are numbers, such as "day". */
  timeName?: string;
}

export const valueNameOf = ({ valueName, observations }: MappedResults): string =>
  valueName ?? observations?.valueName ?? "value";

export function countFinite(values: Column): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) if (Number.isFinite(values[row])) count++;
  return count;
}

export function checkResults({ observations, targets, predictions, withoutBarriers }: MappedResults): void {
  if (observations) checkRows(observations, observations.value, "values");
  if (!predictions) return;
  if (!targets) throw new InputError("A report of predictions needs their sites too, as `targets`.");
  checkRows(targets, predictions.mean, "means");
  checkRows(targets, predictions.sd, "standard deviations");
  checkSupport(targets, predictions);
  if (withoutBarriers) checkRows(targets, withoutBarriers.mean, "means without barriers");
}

/** Undefined if no panel shows a prediction. */
export const mappedTargets = (
  { targets, predictions }: MappedResults,
  panels: readonly PanelName[],
): Sites | undefined =>
  panels.some((panel) => panel !== "observed") && countFinite(predictions?.mean ?? []) > 0
    ? targets
    : undefined;

export class ResultMaps {
  readonly scene: Scene;
  /** One for each target. Undefined when no target has a prediction. */
  readonly hatching?: Uint8Array;
  private readonly targetLayout?: Layout;
  private readonly scales: Record<"observed" | "predicted", ColorScale>;
  private readonly observedName: string;
  /** Of what was predicted. */
  private readonly name: string;

  /** Undefined if there is nothing to map. Only `panels` decide the frame and the colours. */
  static of(results: MappedResults, panels: readonly PanelName[], width: number): ResultMaps | undefined {
    const showsObservations = panels.includes("observed") && results.observations?.value.length;
    const targets = mappedTargets(results, panels);
    const observations = showsObservations ? results.observations : undefined;
    return (targets ?? observations) && new ResultMaps(results, { targets, observations }, panels, width);
  }

  private constructor(
    readonly results: MappedResults,
    { targets, observations }: Pick<MappedResults, "targets" | "observations">,
    panels: readonly PanelName[],
    width: number,
  ) {
    const { predictions, model } = results;
    // A whole grid is the region that was asked for. Other targets may be only the gaps between the observations.
    const framed = targets && isWholeGrid(targets) ? [targets] : [targets, observations];
    this.scene = composeScene(
      framed.filter((sites) => sites !== undefined),
      { ...results, width },
      model.settings.time?.kind,
    );
    this.observedName = withUnit(valueNameOf(results), results.valueUnit);
    this.name = results.of === "w" ? `the spatial effect on ${valueNameOf(results)}` : this.observedName;
    if (targets && predictions) {
      this.targetLayout = this.scene.layouts[0];
      fillToShore(this.targetLayout, this.scene.outline, predictions.mean);
      this.hatching = hatchingOf(predictions.mean.length, predictions, results.hatchBelow);
    }
    const columns = (["mean", "lower", "upper"] as const)
      .filter((panel) => targets && panels.includes(panel))
      .map((panel) => withoutHatched(predictions?.[panel] ?? [], this.hatching));
    this.scales = responseScales(
      observations?.value,
      columns,
      columns.length > 0 || observations ? results : {},
      model.settings,
    );
  }

  get sharesColors(): boolean {
    const { observed, predicted } = this.scales;
    return this.hatching !== undefined && observed.low === predicted.low && observed.high === predicted.high;
  }

  /** Undefined if the results do not have what the panel shows. */
  layer(panel: PanelName): MapLayer | undefined {
    const { predictions, withoutBarriers, valueUnit } = this.results;
    if (panel === "observed") return this.observed();
    if (panel === "sd") {
      const label = MAP_LABELS.sd(this.name);
      return this.atTargets(predictions?.sd, label, (values) => sdScale([values], this.results));
    }
    if (panel !== "difference") return this.response(predictions?.[panel], MAP_LABELS[panel](this.name));
    const difference =
      predictions &&
      withoutBarriers &&
      Float64Array.from(predictions.mean, (mean, row) => mean - withoutBarriers.mean[row]);
    return this.atTargets(difference, MAP_LABELS.difference(valueUnit), divergingScale);
  }

  /** The mean of the fit without barriers, at the targets that have a prediction with them. */
  withoutBarriers(): MapLayer | undefined {
    const { predictions, withoutBarriers } = this.results;
    if (!predictions || !withoutBarriers) return undefined;
    const mean = Float64Array.from(withoutBarriers.mean, (value, row) =>
      Number.isFinite(predictions.mean[row]) ? value : NaN,
    );
    return this.response(mean, `${MAP_LABELS.mean(this.name)}, without barriers`);
  }

  residuals(
    sites: Sites,
    values: Float64Array,
    label = MAP_LABELS.residual(this.results.valueUnit),
  ): MapLayer {
    const layout = layOut(this.scene.view.projection, sites);
    return {
      layout,
      values,
      scale: divergingScale(values),
      label,
    };
  }

  private observed(): MapLayer | undefined {
    const { observations } = this.results;
    if (!observations?.value.length) return undefined;
    const values = withoutHatched(observations.value);
    const layout = layOut(this.scene.view.projection, observations);
    return {
      layout,
      values,
      scale: withEndsFor([values], this.scales.observed),
      label: MAP_LABELS.observed(this.observedName),
    };
  }

  private response(column: Column | undefined, label: string): MapLayer | undefined {
    const layer = this.atTargets(column, label, (values) => withEndsFor([values], this.scales.predicted));
    return layer && { ...layer, contours: contourLevels(this.results.contours, layer.scale) };
  }

  private atTargets(
    column: Column | undefined,
    label: string,
    scaleOf: (values: Float64Array) => ColorScale,
  ): MapLayer | undefined {
    const { targetLayout: layout, hatching, results } = this;
    if (!layout || !column) return undefined;
    const values = withoutHatched(column, hatching);
    const sites = results.stations ? results.observations : undefined;
    const stations = sites && projectSites(this.scene.view.projection, sites);
    return { layout, values, scale: scaleOf(values), label, hatching, stations };
  }
}
