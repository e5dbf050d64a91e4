// The barriers and the domain, in the caller's coordinates, packed into three arrays so that they can be compared and
// stored.
import { isObject } from "../checks.js";
import { InputError } from "../errors.js";
import { timeValue, timeWanted, type TimeKind } from "./dates.js";
import { readShapes, type FeatureListener, type Path, type Shapes } from "./shapes.js";
import type { Surface } from "./surface.js";

export interface Outline {
  /** x and y of every vertex, path after path. */
  coordinates: Float64Array;
  /** The number of vertices in each path. */
  lengths: Int32Array;
  /** For each path: 0 for a line, k for a ring of the kth barrier polygon, −k for a ring of the kth domain polygon. */
  owners: Int32Array;
  /** For each path, its feature's `barrierStrength`, or NaN. Absent when no feature has one. */
  strengths?: Float64Array;
  /** The message for the first `barrierStrength` that is invalid. Only a method that uses strengths raises it. */
  strengthError?: string;
  /** For each path, the first and the last time at which it holds. Absent when all hold always, or time plays no part. */
  periods?: Float64Array;
}

/** The barriers whose strength the user has not fixed, then those with each fixed strength added, strongest first. */
export interface OutlineLevels {
  base: Outline;
  levels: { strength: number; outline: Outline }[];
}

/** Each distinct strength costs a search of its own. */
const MAX_STRENGTHS = 8;

const ALWAYS = [-Infinity, Infinity];

/** The features' `start` and `end` are read only given the kind of time that they must be. */
export function outlineOf(
  surface: Surface,
  { barriers, domain }: { barriers?: unknown; domain?: unknown },
  timeKind?: TimeKind,
): Outline {
  const strengthOf = new Map<Path, number>();
  const periodOf = new Map<Path, number[]>();
  let strengthError: string | undefined;
  const shapes = readShapes(barriers ?? [], "barriers", surface, (properties, paths, where) => {
    const period = timeKind && readPeriod(properties, timeKind, where);
    if (period) for (const path of paths) periodOf.set(path, period);
    const strength = (properties as { barrierStrength?: unknown } | null | undefined)?.barrierStrength;
    if (typeof strength === "number" && strength >= 0 && strength < Infinity) {
      for (const path of paths) strengthOf.set(path, Math.abs(strength));
    } else if (strength != null) {
      strengthError ??= `In the barriers${where}: barrierStrength must be a finite number, 0 or more; found ${describe(strength)}.`;
    }
  });
  const refuseDates: FeatureListener = (properties, _, where) => {
    if (timeKind && hasPeriod(properties))
      throw new InputError(`In the domain${where}: only barriers can have a start or an end.`, {
        option: "domain",
      });
  };
  const parts = domain == null ? [] : readShapes(domain, "domain", surface, refuseDates).polygons;
  const paths = [...shapes.polygons.flat(), ...parts.flat(), ...shapes.lines];
  const outline = pack(shapes, parts);
  if (strengthOf.size > 0)
    outline.strengths = Float64Array.from(paths, (path) => strengthOf.get(path) ?? NaN);
  if (strengthError) outline.strengthError = strengthError;
  if (periodOf.size > 0)
    outline.periods = Float64Array.from(paths.flatMap((path) => periodOf.get(path) ?? ALWAYS));
  return outline;
}

function hasPeriod(properties: unknown): properties is { start?: unknown; end?: unknown } {
  return (
    isObject(properties) && [properties.start, properties.end].some((time) => time != null && time !== "")
  );
}

function readPeriod(properties: unknown, kind: TimeKind, where: string): number[] | undefined {
  if (!hasPeriod(properties)) return undefined;
  const fail = (problem: string): never => {
    throw new InputError(`In the barriers${where}: ${problem}.`, { option: "barriers" });
  };
  const period = (["start", "end"] as const).map((name, k) => {
    const given = properties[name];
    const time = given == null || given === "" ? ALWAYS[k] : timeValue(given, kind, name === "end");
    return Number.isNaN(time)
      ? fail(`${name} must be ${timeWanted(kind)}, like the times of the sites; found ${describe(given)}`)
      : time;
  });
  return period[0] <= period[1] ? period : fail("its end is before its start");
}

/** The features that hold at a time; or with no time, those that always do. The result has no `periods`. */
export function outlineAt(outline: Outline, time?: number): Outline {
  const { periods } = outline;
  if (!periods) return outline;
  const [from, to] = time === undefined ? ALWAYS : [time, time];
  return {
    ...selectPaths(outline, (i) => periods[2 * i] <= from && to <= periods[2 * i + 1]),
    periods: undefined,
  };
}

/** `keep` must take all the rings of a polygon or none, and the whole domain. */
export function selectPaths(outline: Outline, keep: (path: number) => boolean): Outline {
  const { coordinates, lengths, owners, strengths, periods } = outline;
  const isKept = Array.from(owners, (_, i) => keep(i));
  const keptLengths = lengths.filter((_, i) => isKept[i]);
  const kept = new Float64Array(2 * keptLengths.reduce((a, b) => a + b, 0));
  const keptOwners: number[] = [];
  for (let i = 0, from = 0, to = 0, polygons = 0; i < lengths.length; from += 2 * lengths[i++]) {
    if (!isKept[i]) continue;
    kept.set(coordinates.subarray(from, from + 2 * lengths[i]), to);
    to += 2 * lengths[i];
    if (owners[i] > 0 && owners[i] !== owners[i - 1]) polygons++;
    keptOwners.push(owners[i] > 0 ? polygons : owners[i]);
  }
  const keptPeriods = periods?.filter((_, at) => isKept[at >> 1]);
  return {
    coordinates: kept,
    lengths: keptLengths,
    owners: Int32Array.from(keptOwners),
    ...(strengths && { strengths: strengths.filter((_, i) => isKept[i]) }),
    ...(keptPeriods?.some(Number.isFinite) && { periods: keptPeriods }),
  };
}

function describe(value: unknown): string {
  if (typeof value === "string") return `the text ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  return Array.isArray(value) ? "a list" : `a value of type ${typeof value}`;
}

function pack({ polygons, lines }: Shapes, domain: Path[][]): Outline {
  const paths = [...polygons.flat(), ...domain.flat(), ...lines];
  const coordinates = new Float64Array(paths.reduce((sum, path) => sum + path.length, 0));
  let at = 0;
  for (const path of paths) {
    coordinates.set(path, at);
    at += path.length;
  }
  const number = (group: Path[][], sign: number): number[] =>
    group.flatMap((rings, k) => rings.map(() => sign * (k + 1)));
  return {
    coordinates,
    lengths: Int32Array.from(paths, (path) => path.length / 2),
    owners: Int32Array.from([...number(polygons, 1), ...number(domain, -1), ...lines.map(() => 0)]),
  };
}

/** With no strengths, `base` is the outline itself. The others have no `strengths`. */
export function outlinesByStrength(outline: Outline): OutlineLevels {
  const { strengths, strengthError } = outline;
  if (strengthError) throw new InputError(strengthError, { option: "barriers" });
  if (!strengths) return { base: outline, levels: [] };
  const distinct = [...new Set(strengths)].filter((strength) => strength >= 0).sort((a, b) => b - a);
  if (distinct.length > MAX_STRENGTHS) {
    throw new InputError(
      `The barriers have ${distinct.length} different values of barrierStrength, and at most ${MAX_STRENGTHS} are allowed. Round them to fewer.`,
      { option: "barriers" },
    );
  }

  const downTo = (least: number): Outline =>
    selectPaths({ ...outline, strengths: undefined }, (i) => !(strengths[i] < least));
  return {
    base: downTo(Infinity),
    levels: distinct.map((strength) => ({ strength, outline: downTo(strength) })),
  };
}

export function unpack({ coordinates, lengths, owners }: Outline): Shapes & { domain: Path[][] } {
  const shapes: ReturnType<typeof unpack> = { polygons: [], lines: [], domain: [] };
  let at = 0;
  owners.forEach((owner, i) => {
    const path = coordinates.subarray(at, (at += 2 * lengths[i]));
    if (owner === 0) shapes.lines.push(path);
    else ((owner > 0 ? shapes.polygons : shapes.domain)[Math.abs(owner) - 1] ??= []).push(path);
  });
  return shapes;
}
