// When each barrier holds: its attributes for a start and an end, as people write them, made what the library takes.
import type { Feature } from "geojson";
import { isObject } from "../../checks.js";
import { InputError, nameRows, optionName } from "../../errors.js";
import { MS_PER_DAY, type TimeKind, timeOf } from "../../geometry/dates.js";
import { asCell } from "../formats/records.js";
import { quoted } from "../messages.js";
import { nameStem } from "../table/names.js";
import { isMissingNumber, plainForm } from "../text/numbers.js";
import { readDates } from "../time/date-list.js";
import type { DateOptions, Layer } from "../types.js";

/** The first that a layer has is used. A shapefile cuts names to ten letters. */
const NAMES = {
  start: [
    /^start$/,
    /^((start|begin)(date|time|datetime)|(date|time)(start|begin|from)|validfrom|fromdate)$/,
    /^begin$/,
  ],
  end: [/^end$/, /^(end(date|time|datetime)|(date|time)(end|to)|validto|validuntil|todate)$/],
  moment: [/^(date|time|datetime|timestamp|year|month|day)$/],
};

/** KML's TimeSpan is an object of its own. */
function attributesOf({ properties }: Feature): Record<string, unknown> {
  const span = Object.entries(isObject(properties?.timespan) ? properties.timespan : {});
  return { ...properties, ...Object.fromEntries(span.filter(([, time]) => time)) };
}

function featuresOf({ geojson }: Layer): Feature[] {
  const all = geojson.type === "FeatureCollection" ? geojson.features : [geojson];
  return all.filter((one) => one.type === "Feature");
}

function keysLike(attributes: Record<string, unknown>[], patterns: RegExp[]): string[] {
  const keys = [...new Set(attributes.flatMap(Object.keys))];
  return patterns.flatMap((pattern) => keys.filter((key) => pattern.test(nameStem(key))));
}

/** For a fit without time, in which a feature with a start and an end holds all the same. */
export function ignoredPeriodWarnings(layer: Layer): string[] {
  const attributes = featuresOf(layer).map(attributesOf);
  const hasTimes = (names: RegExp[]): boolean =>
    keysLike(attributes, names).some((key) => attributes.some((own) => /\d/.test(String(asCell(own[key])))));
  if (!hasTimes(NAMES.start) || !hasTimes(NAMES.end)) return [];
  return [
    `${layer.name} has features with a start and an end. Without ${optionName("timeColumn")}, all of them block at once.`,
  ];
}

/**
 * The layer with each feature's `start` and `end` as the library takes them. `kind` is that of the observations' times.
 * An end that is a day, a month or a year takes in all of it.
 */
export function withPeriods(layer: Layer, kind: TimeKind = "date", options: DateOptions = {}): Layer {
  const { geojson, name } = layer;
  const all = geojson.type === "FeatureCollection" ? geojson.features : [geojson];
  const features = featuresOf(layer);
  const attributes = features.map(attributesOf);
  const [starts, ends, moments] = [NAMES.start, NAMES.end, NAMES.moment].map((names) =>
    keysLike(attributes, names),
  );
  if (starts.length + ends.length === 0) {
    const changing = moments.find((key) => new Set(attributes.map((own) => asCell(own[key]))).size > 1);
    if (!changing) return layer;
    const warning = `The features of ${name} have a ${quoted(changing)}, but no "start" or "end", so each holds at all times.`;
    return { ...layer, warnings: [...(layer.warnings ?? []), warning] };
  }

  // Starts and ends are read together, since either may show the order of day and month.
  const texts = attributes.flatMap((own) =>
    [starts, ends].map(
      (names) => names.map((key) => String(asCell(own[key]))).find((text) => !isMissingNumber(text)) ?? null,
    ),
  );
  const warnings = [...(layer.warnings ?? [])];
  const subject = `The attribute ${[starts[0] ?? [], ends[0] ?? []].flat().map(quoted).join(" or ")} of ${name}`;
  const where = (cells: number[]): string =>
    nameRows([...new Set(cells.map((cell) => 1 + (cell >> 1)))]).replace("row", "feature");

  let times: (number | string | undefined)[];
  if (kind === "number") {
    times = texts.map((text, cell) => {
      const number = text === null ? undefined : Number(plainForm(text, ".") ?? plainForm(text, ","));
      if (number === undefined || Number.isFinite(number)) return number;
      throw new InputError(
        `${subject} must be a number, like the times of the observations; found ${quoted(text ?? "")} (${where([cell])}).`,
      );
    });
  } else {
    const source = {
      subject,
      name: where,
      warn: (warning: string) => void warnings.push(warning),
      allowsYears: true,
    };
    times = readDates(texts, options, source).map((period, cell) => {
      if (!period) return undefined;
      if (period.end === undefined) return new Date(period.start).toISOString();
      return timeOf(cell % 2 ? period.end / MS_PER_DAY - 1 : period.start / MS_PER_DAY, "date");
    });
  }
  const dated = new Map<unknown, Feature>(
    features.map((feature, i) => {
      const properties = { ...feature.properties, start: times[2 * i], end: times[2 * i + 1] };
      return [feature, { ...feature, properties }];
    }),
  );
  const collection = {
    type: "FeatureCollection" as const,
    features: all.map((one) => dated.get(one) ?? (one as Feature)),
  };
  return { ...layer, geojson: collection, ...(warnings.length > 0 && { warnings }) };
}
