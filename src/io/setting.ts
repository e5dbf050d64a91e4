// What the command and the page store in a model, under `metadata.command`, so that `predict` needs no other file.
import { isObject } from "../checks.js";
import type { Model, Settings } from "../model/types.js";
import type { Frame } from "./table/frame.js";
import type { Extent } from "./types.js";

/** Dates are days since 1970. */
export interface TimeSetting extends NonNullable<Settings["time"]> {
  /** The observations' column of times. */
  column: string;
  /** Their distinct times in order, unless they are very many. */
  observed?: number[];
  /** The covariates that have one value at each of those, with these values. */
  covariates?: Record<string, (string | number)[]>;
  /** The times of a mask's first two slices and its last two. */
  maskSpan?: number[];
}

export interface Setting extends Frame {
  /** The boxes round the observations and round the domain, for a grid to cover. */
  extent?: Extent;
  domainExtent?: Extent;
  /** The length of the unit of planar coordinates, where the file states it. */
  unitMetres?: number;
  /** The middle of the longitudes as the file writes them, when they are a covariate. */
  middleLongitude?: number;
  /** Whether barriers were cut to a window round the observations, to be projected. */
  cut?: boolean;
  /** The scale of the built-in coast, if it was a barrier. */
  land?: "50m" | "10m";
  valueName?: string;
  unit?: string;
  /** For each option of the fit that is a column, the name of that column. */
  columnNames?: Record<string, string>;
  time?: TimeSetting;
}

export const metadataOf = (setting: Setting): unknown => ({ command: setting });

/** A model saved by the library may have any metadata, or none, so each part is taken only if it has the right type. */
export function settingOf({ metadata, settings: { surface, time } }: Model): Setting {
  const part = (value: unknown): Record<string, unknown> => (isObject(value) ? value : {});
  const text = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);
  const stored = part(part(metadata).command);
  const names = part(stored.coordinates);
  const number = (value: unknown): number | undefined => (Number.isFinite(value) ? Number(value) : undefined);
  const extent = (value: unknown): Extent | undefined => {
    const { west, south, east, north } = part(value);
    return [west, south, east, north].every(Number.isFinite)
      ? ({ surface, west, south, east, north } as Extent)
      : undefined;
  };
  const numbers = (value: unknown): number[] | undefined =>
    Array.isArray(value) && value.length > 0 && value.every(Number.isFinite) ? value : undefined;
  const { column, observed, covariates, maskSpan } = part(stored.time);
  return {
    ...(time && {
      time: {
        ...time,
        column: text(column) ?? "time",
        observed: numbers(observed) ?? (time.count <= 2 ? [...new Set([time.first, time.last])] : undefined),
        covariates: Object.fromEntries(
          Object.entries(part(covariates)).filter((entry): entry is [string, (string | number)[]] =>
            Array.isArray(entry[1]),
          ),
        ),
        maskSpan: numbers(maskSpan),
      },
    }),
    coordinates:
      surface === "sphere"
        ? { lon: text(names.lon) ?? "lon", lat: text(names.lat) ?? "lat" }
        : { x: text(names.x) ?? "x", y: text(names.y) ?? "y" },
    crs: text(stored.crs),
    extent: extent(stored.extent),
    domainExtent: extent(stored.domainExtent),
    unitMetres: number(stored.unitMetres),
    middleLongitude: number(stored.middleLongitude),
    cut: stored.cut === true,
    land: stored.land === "50m" || stored.land === "10m" ? stored.land : undefined,
    valueName: text(stored.valueName),
    unit: text(stored.unit),
    columnNames: Object.fromEntries(
      Object.entries(part(stored.columnNames)).filter(
        (entry): entry is [string, string] => typeof entry[1] === "string",
      ),
    ),
  };
}
