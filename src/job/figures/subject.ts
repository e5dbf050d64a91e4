// What a report or a figure is about, and the form in which the plotting code takes it.
import { openCrs } from "../../io/crs/system.js";
import type { Table } from "../../io/index.js";
import type { Setting } from "../../io/setting.js";
import type { FitOptions, Model, Observations } from "../../model/types.js";
import type { CrossValidation } from "../../model/validation/types.js";
import type { MappedResults } from "../../plot/map/result-maps.js";
import { type JobOptions, passedTo } from "../options/table.js";
import type { MapData } from "./map-data.js";

export interface Subject {
  /** The observations' or the model's file, and the group if there is one. */
  source: string;
  group?: string;
  model: Model;
  setting: Setting;
  table?: Table;
  /** With the options that they were fitted with. Of these, a saved model has only the barriers and the domain. */
  observations?: Observations;
  fitOptions: FitOptions;
  mapData?: MapData;
  /** Checks that have been made already. Those that are wanted and absent are made when they are needed. */
  crossValidation?: CrossValidation;
  withoutBarriers?: { mean: Float64Array };
  /** The hold-out set that `crossValidation` scored, if it scored one. */
  holdout?: Observations;
}

const UNITS_BY_METRES: Record<string, string> = { "1.000": "m", "1000": "km", "0.3048": "ft" };

/** The unit of distance: kilometres on the sphere, and otherwise that of the coordinates' system or their heading. */
export async function distanceUnitIn(
  { coordinates, crs }: Setting,
  table?: Table,
): Promise<string | undefined> {
  if ("lon" in coordinates) return "km";
  return (crs && UNITS_BY_METRES[(await openCrs(crs)).metres.toPrecision(4)]) || table?.unit(coordinates.x);
}

export async function mappedResultsOf(subject: Subject, options: JobOptions): Promise<MappedResults> {
  const { model, setting, table, observations, fitOptions, mapData, withoutBarriers } = subject;
  return {
    ...passedTo("report", options),
    ...{ model, observations, withoutBarriers },
    targets: mapData?.targets,
    predictions: mapData?.predictions,
    of: options.of,
    barriers: fitOptions.barriers,
    domain: fitOptions.domain,
    valueName: setting.valueName,
    timeName: setting.time?.column,
    valueUnit: setting.unit,
    distanceUnit: await distanceUnitIn(setting, table),
  };
}
