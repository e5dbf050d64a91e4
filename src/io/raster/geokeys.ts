// The coordinate system that the keys of a GeoTIFF declare.
import { InputError } from "../../errors.js";
import { definitionOf } from "../crs/definition.js";
import { type MethodParameters, projectionOf, unsupported } from "../crs/methods.js";
import { ellipsoid, formatProj, type ProjParameters } from "../crs/proj.js";

export type GeoKeys = Partial<Record<string, unknown>>;

const USER_DEFINED = 32767;
const CITED_WKT = "ESRI PE String = ";
/** By the code of the unit. */
const METRES: Record<number, number> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937, 9036: 1000 };

/** By the code of the coordinate transformation. */
const METHODS: Record<number, string> = {
  1: "transverse mercator",
  3: "hotine oblique mercator",
  7: "mercator",
  8: "lambert conformal conic",
  9: "lambert conformal conic",
  10: "lambert azimuthal equal area",
  11: "albers",
  12: "azimuthal equidistant",
  13: "equidistant conic",
  14: "stereographic",
  15: "polar stereographic",
  16: "oblique stereographic",
  17: "equirectangular",
  18: "cassini",
  19: "gnomonic",
  20: "miller cylindrical",
  21: "orthographic",
  22: "polyconic",
  23: "robinson",
  24: "sinusoidal",
  25: "van der grinten",
  26: "new zealand map grid",
  27: "transverse mercator south orientated",
  28: "cylindrical equal area",
  9815: "hotine oblique mercator azimuth center",
};

function numberAt(keys: GeoKeys, ...names: string[]): number | undefined {
  return names.map((name) => keys[`${name}GeoKey`]).find((value) => typeof value === "number");
}

function codeAt(keys: GeoKeys, name: string): number | undefined {
  const code = numberAt(keys, name);
  return code && code !== USER_DEFINED ? code : undefined;
}

/** The ellipsoid, the prime meridian and the datum shift. */
async function datumOf(keys: GeoKeys): Promise<ProjParameters> {
  const code = codeAt(keys, "GeographicType");
  if (code) return { ...(await definitionOf(`EPSG:${code}`)).parameters, angular_unit: undefined };
  const [a, b] = [numberAt(keys, "GeogSemiMajorAxis"), numberAt(keys, "GeogSemiMinorAxis")];
  if (!a) throw unsupported("A GeoTIFF's system with no ellipsoid");
  const shift = keys.GeogTOWGS84GeoKey;
  return {
    ...{ proj: "longlat", ...ellipsoid(a, numberAt(keys, "GeogInvFlattening") ?? (b ? a / (a - b) : 0)) },
    pm: numberAt(keys, "GeogPrimeMeridianLong") || undefined,
    towgs84: shift instanceof Float64Array ? shift.join() : undefined,
  };
}

function projectionIn(keys: GeoKeys, metres: number): ProjParameters {
  const conversion = codeAt(keys, "Projection") ?? 0;
  const zone = conversion % 100;
  if (conversion > 16000 && conversion <= 16160 && zone >= 1 && zone <= 60) {
    return { proj: "utm", zone, south: conversion > 16100 || undefined };
  }
  const at = (...names: string[]): number | undefined =>
    numberAt(keys, ...names.map((name) => `Proj${name}`));
  const given: MethodParameters = {
    lat_0: at("NatOriginLat", "FalseOriginLat", "CenterLat"),
    lon_0: at("StraightVertPoleLong", "NatOriginLong", "FalseOriginLong", "CenterLong"),
    lat_1: at("StdParallel1"),
    lat_2: at("StdParallel2"),
    k_0: at("ScaleAtNatOrigin", "ScaleAtCenter"),
    alpha: at("AzimuthAngle"),
    gamma: at("RectifiedGridAngle"),
    x_0: metres * (at("FalseEasting", "FalseOriginEasting", "CenterEasting") ?? 0),
    y_0: metres * (at("FalseNorthing", "FalseOriginNorthing", "CenterNorthing") ?? 0),
  };
  const method = at("CoordTrans") ?? conversion;
  return projectionOf(METHODS[method] ?? `GeoTIFF code ${method}`, given);
}

/** An EPSG code, WKT or a PROJ string; undefined when the file declares no system. */
export async function crsOfKeys(keys: GeoKeys): Promise<string | undefined> {
  const model = numberAt(keys, "GTModelType");
  const unit = codeAt(keys, "ProjLinearUnits");
  const metres = unit ? METRES[unit] : numberAt(keys, "ProjLinearUnitSize");
  const code = codeAt(keys, model === 2 ? "GeographicType" : "ProjectedCSType");
  if (code) return `EPSG:${code}`;
  const cited = [keys.PCSCitationGeoKey, keys.GTCitationGeoKey, keys.GeogCitationGeoKey]
    .map(String)
    .find((text) => text.includes(CITED_WKT));
  if (cited) return cited.slice(cited.indexOf(CITED_WKT) + CITED_WKT.length);
  if (model === 2) return formatProj(await datumOf(keys));
  if (model !== 1) return undefined;
  if (unit && !metres) throw new InputError(`The unit of length with the code ${unit} is not supported.`);
  if ((codeAt(keys, "GeogAngularUnits") ?? 9102) !== 9102)
    throw unsupported("A projection whose angles are not in degrees");
  return formatProj({ ...(await datumOf(keys)), ...projectionIn(keys, metres ?? 1), to_meter: metres });
}
