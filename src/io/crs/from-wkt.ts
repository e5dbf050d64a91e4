// Translates WKT 1, in GDAL's and ESRI's dialects, and WKT 2 into PROJ parameters. The projection library reads WKT
// too, but silently ignores the parameters, units and axes that it does not know.
import { InputError } from "../../errors.js";
import { quoted } from "../messages.js";
import { type MethodParameters, nameKey, parameterNamed, projectionOf, unsupported } from "./methods.js";
import { ellipsoid, parseProj, type ProjParameters } from "./proj.js";
import { childOf, childrenOf, type WktNode } from "./wkt.js";

const GEOGRAPHIC = ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS"];
const PROJECTED = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const WRAPPERS = ["COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS"];
const UNITS = ["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];
const DEGREE = Math.PI / 180;

/** The horizontal part of a compound or bound system. */
export function horizontalPart(node: WktNode): WktNode {
  const inner = WRAPPERS.includes(node.keyword) && childOf(node, ...GEOGRAPHIC, ...PROJECTED, ...WRAPPERS);
  return inner ? horizontalPart(inner) : node;
}

export function citedCode(node: WktNode | undefined): number | undefined {
  const id = childrenOf(node, "AUTHORITY", "ID").find(({ values }) => /^EPSG$/i.test(values[0]));
  return Number(id?.values[1]) || undefined;
}

/** The geographic system that a system is or rests on, and its datum. */
export function baseOf(system: WktNode): { base: WktNode; datum?: WktNode } {
  const base = childOf(system, "GEOGCS", "BASEGEOGCRS", "BASEGEODCRS") ?? system;
  return { base, datum: childOf(base, "DATUM", "GEODETICDATUM", "ENSEMBLE", "TRF") };
}

function numberIn(node: WktNode | undefined, position = 1): number {
  const value = Number(node?.values[position] || NaN);
  if (Number.isFinite(value)) return value;
  throw new InputError(`The WKT lacks a number${node ? ` in ${node.keyword}` : ", or a whole part"}.`);
}

/** In metres or radians. WKT 2 may state the unit on each axis. */
function unitOf(node: WktNode | undefined): number | undefined {
  const unit = childOf(node, ...UNITS) ?? childOf(childOf(node, "AXIS"), ...UNITS);
  return unit && numberIn(unit);
}

/** Files round the size of a degree, and angles must not inherit the rounding. */
const inDegrees = (radians = DEGREE): number => Number((radians / DEGREE).toPrecision(7));

/** The seven parameters of the shift to WGS 84, where the text has them. */
function statedShift(root: WktNode, datum?: WktNode): string | undefined {
  const transformation = childOf(root, "ABRIDGEDTRANSFORMATION");
  if (!transformation) return childOf(datum, "TOWGS84")?.values.map(Number).join();
  const method = nameKey(childOf(transformation, "METHOD")?.values[0] ?? "");
  if (!/^(geocentrictranslations|positionvector|coordinateframe)/.test(method)) return undefined;
  const [x, y, z, ...rest] = childrenOf(transformation, "PARAMETER").map((one) => numberIn(one));
  if (rest.length < 4) return [x, y, z].join();
  const rotations = rest.slice(0, 3).map((angle) => (method.startsWith("coordinateframe") ? -angle : angle));
  return [x, y, z, ...rotations, ((rest[3] - 1) * 1e6).toFixed(6)].join();
}

/** PROJ's `axis`, for axes that point west or south. Northing before easting needs none: files put x first anyway. */
function axisOf(system: WktNode): string | undefined {
  const directions = childrenOf(system, "AXIS")
    .slice(0, 2)
    .map(({ values }) => values[1]?.[0]?.toLowerCase())
    .join("");
  // Both axes of a polar projection point north or south, along different meridians.
  return /^(ws|sw|wn|nw|es|se)$/.test(directions) ? `${directions}u` : undefined;
}

function projectionIn(system: WktNode, degreesPerUnit: number): ProjParameters {
  const holder = childOf(system, "CONVERSION") ?? system;
  const method = childOf(holder, "PROJECTION", "METHOD")?.values[0] ?? "";
  const metresPerUnit = unitOf(system) ?? 1;
  const given: MethodParameters = {};
  let unknown: string | undefined;
  for (const node of childrenOf(holder, "PARAMETER")) {
    const parameter = parameterNamed(node.values[0] ?? "");
    const own = unitOf(node);
    const factors = { angle: own ? inDegrees(own) : degreesPerUnit, length: own ?? metresPerUnit, number: 1 };
    if (parameter) given[parameter.key] = numberIn(node) * factors[parameter.measure];
    else unknown ??= node.values[0] ?? "";
  }
  const projection = projectionOf(method, given);
  if (unknown !== undefined) throw unsupported(`The parameter ${quoted(unknown)} of ${quoted(method)}`);
  return { ...projection, to_meter: metresPerUnit, axis: axisOf(system) ?? projection.axis };
}

/** `angular_unit` is no parameter of PROJ's: it is the size in degrees of a geographic system's unit, such as grads. */
export function fromWkt(root: WktNode): ProjParameters {
  const system = horizontalPart(root);
  const name = quoted(system.values[0] ?? system.keyword);
  const extension = childrenOf(system, "EXTENSION").find(({ values }) => values[0] === "PROJ4");
  if (extension) return parseProj(extension.values[1] ?? "");
  const isProjected = PROJECTED.includes(system.keyword);
  const isCartesian = /^cartesian$/i.test(childOf(system, "CS")?.values[0] ?? "");
  if (!isProjected && (!GEOGRAPHIC.includes(system.keyword) || isCartesian)) {
    throw unsupported(`The system ${name}, which is neither geographic nor projected,`);
  }
  if (childOf(system, "DERIVINGCONVERSION")) throw unsupported(`The rotated or derived system ${name}`);

  const { base, datum } = baseOf(system);
  const shape = childOf(datum, "SPHEROID", "ELLIPSOID");
  const degreesPerUnit = inDegrees(unitOf(base));
  const meridian = childOf(base, "PRIMEM", "PRIMEMERIDIAN");
  // WKT 1 should give the prime meridian in the system's unit, but programs give Paris in degrees or in grads.
  const isParis = /^paris$/i.test(meridian?.values[0] ?? "");
  const pm = isParis ? 2.33722917 : meridian ? numberIn(meridian) * inDegrees(unitOf(meridian)) : 0;
  return {
    ...ellipsoid(numberIn(shape) * (unitOf(shape) ?? 1), numberIn(shape, 2)),
    pm: pm || undefined,
    towgs84: statedShift(root, datum),
    ...(isProjected
      ? projectionIn(system, degreesPerUnit)
      : { proj: "longlat", angular_unit: degreesPerUnit === 1 ? undefined : degreesPerUnit }),
  };
}
