// The barriers and the domain, in the caller's coordinates, packed into three arrays so that they can be compared and
// stored.
import { InputError } from "../errors.js";
import { readShapes, type Path, type Shapes } from "./shapes.js";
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
}

/** The barriers whose strength the user has not fixed, then those with each fixed strength added, strongest first. */
export interface OutlineLevels {
  base: Outline;
  levels: { strength: number; outline: Outline }[];
}

/** Each distinct strength costs a search of its own. */
const MAX_STRENGTHS = 8;

export function outlineOf(
  surface: Surface,
  { barriers, domain }: { barriers?: unknown; domain?: unknown },
): Outline {
  const strengthOf = new Map<Path, number>();
  let strengthError: string | undefined;
  const shapes = readShapes(barriers ?? [], "barriers", surface, (properties, paths, where) => {
    const strength = (properties as { barrierStrength?: unknown } | null | undefined)?.barrierStrength;
    if (typeof strength === "number" && strength >= 0 && strength < Infinity) {
      for (const path of paths) strengthOf.set(path, Math.abs(strength));
    } else if (strength != null) {
      strengthError ??= `In the barriers${where}: barrierStrength must be a finite number, 0 or more; found ${describe(strength)}.`;
    }
  });
  const parts = domain == null ? [] : readShapes(domain, "domain", surface).polygons;
  const paths = [...shapes.polygons.flat(), ...parts.flat(), ...shapes.lines];
  const outline = pack(shapes, parts);
  if (strengthOf.size > 0)
    outline.strengths = Float64Array.from(paths, (path) => strengthOf.get(path) ?? NaN);
  if (strengthError) outline.strengthError = strengthError;
  return outline;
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
  const { owners, strengths, strengthError } = outline;
  if (strengthError) throw new InputError(strengthError, { option: "barriers" });
  if (!strengths) return { base: outline, levels: [] };
  const distinct = [...new Set(strengths)].filter((strength) => strength >= 0).sort((a, b) => b - a);
  if (distinct.length > MAX_STRENGTHS) {
    throw new InputError(
      `The barriers have ${distinct.length} different values of barrierStrength, and at most ${MAX_STRENGTHS} are allowed. Round them to fewer.`,
      { option: "barriers" },
    );
  }

  const { polygons, lines, domain } = unpack(outline);
  const ofLines = strengths.filter((_, i) => owners[i] === 0);
  const ofPolygons = strengths.filter((_, i) => owners[i] > 0 && owners[i] !== owners[i - 1]);
  const downTo = (least: number): Outline => {
    const keep = <Shape>(shapes: Shape[], values: Float64Array): Shape[] =>
      shapes.filter((_, k) => Number.isNaN(values[k]) || values[k] >= least);
    return pack({ polygons: keep(polygons, ofPolygons), lines: keep(lines, ofLines) }, domain);
  };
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
