// Projection methods and their parameters, under the names that EPSG, GDAL, ESRI and the CF conventions give them.
// A name that is not here is refused: a parameter that was ignored could move a map by thousands of kilometres.
import { InputError } from "../../errors.js";
import { quoted } from "../messages.js";
import type { ProjParameters } from "./proj.js";

/** Names are compared by their letters and digits alone. */
export const nameKey = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, "");

function byName<T>(entries: [names: string, value: T][]): Map<string, T> {
  return new Map(entries.flatMap(([names, value]) => names.split(",").map((name) => [nameKey(name), value])));
}

const ANGLES = ["lat_0", "lon_0", "lat_1", "lat_2", "alpha", "gamma"] as const;
const LENGTHS = ["x_0", "y_0", "h"] as const;
type ParameterName = (typeof ANGLES | typeof LENGTHS)[number] | "k_0" | "x_scale" | "y_scale" | "variant";

/** Angles are in degrees and lengths in metres. */
export type MethodParameters = Partial<Record<ParameterName, number>>;

const PARAMETERS = byName<ParameterName>([
  [
    `latitude of origin, latitude of natural origin, latitude of false origin, latitude of center,
     latitude of projection centre, latitude of projection origin`,
    "lat_0",
  ],
  [
    `central meridian, longitude of origin, longitude of natural origin, longitude of false origin, longitude of center,
     longitude of projection centre, longitude of projection origin, longitude of central meridian,
     straight vertical longitude from pole`,
    "lon_0",
  ],
  [
    "standard parallel, standard parallel 1, latitude of 1st standard parallel, latitude of standard parallel",
    "lat_1",
  ],
  ["pseudo standard parallel 1, latitude of pseudo standard parallel", "lat_1"],
  ["standard parallel 2, latitude of 2nd standard parallel", "lat_2"],
  [
    `scale factor, scale factor at natural origin, scale factor on initial line, scale factor at projection centre,
     scale factor on pseudo standard parallel, scale factor at central meridian, scale factor at projection origin,
     ellipsoid scaling factor`,
    "k_0",
  ],
  ["false easting, easting at false origin, easting at projection centre", "x_0"],
  ["false northing, northing at false origin, northing at projection centre", "y_0"],
  [
    "azimuth, azimuth of initial line, azimuth at projection centre, co-latitude of cone axis, azimuth of central line",
    "alpha",
  ],
  ["rectified grid angle, angle from rectified to skew grid, xy plane rotation", "gamma"],
  ["height, satellite height, projection plane origin height", "h"],
  ["x scale", "x_scale"],
  ["y scale", "y_scale"],
  ["auxiliary sphere type, option", "variant"],
]);

/** What a parameter stands for and how it is measured; undefined for an unknown name. */
export function parameterNamed(
  name: string,
): { key: ParameterName; measure: "angle" | "length" | "number" } | undefined {
  const key = PARAMETERS.get(nameKey(name));
  const isAmong = (keys: readonly string[]): boolean => keys.includes(key ?? "");
  return key && { key, measure: isAmong(ANGLES) ? "angle" : isAmong(LENGTHS) ? "length" : "number" };
}

/** Undefined for a variant of the method that is not supported. */
type Method = (given: MethodParameters) => ProjParameters | undefined;

/** A method whose parameters mean in PROJ what they mean in the file. */
const plain =
  (proj: string, more: ProjParameters = {}): Method =>
  ({ variant, ...given }) =>
    variant ? undefined : { proj, ...given, ...more };

/** A cylindrical method, whose standard parallel is the latitude of true scale. */
const cylindrical =
  (proj: string, usualParallel?: number): Method =>
  ({ lat_1 = usualParallel, ...given }) => ({ proj, ...given, lat_ts: lat_1 });

/** The pole is on the side of the one latitude that is given, which is that of true scale unless it is the pole. */
const polarStereographic: Method = ({ lat_0, lat_1 = lat_0 ?? 90, k_0, ...given }) => ({
  ...{ proj: "stere", ...given, lat_0: lat_1 < 0 ? -90 : 90 },
  ...(Math.abs(Math.abs(lat_1) - 90) < 1e-9 ? { k_0 } : { lat_ts: lat_1 }),
});

const lambertConic: Method = ({ lat_0, lat_1 = lat_0, lat_2 = lat_1, ...given }) =>
  given.alpha ? undefined : { proj: "lcc", ...given, lat_0: lat_0 ?? 0, lat_1, lat_2 };

const obliqueMercator =
  (more: ProjParameters): Method =>
  ({ lon_0, alpha, gamma = alpha, ...given }) =>
    alpha === 90 && gamma === 90 && !more.no_uoff
      ? { proj: "somerc", ...given, lon_0 }
      : { proj: "omerc", ...given, lonc: lon_0, alpha, gamma, ...more };

/** ESRI turns the axes from south and west to east and north with a reflection and a quarter turn. */
const krovak: Method = ({ x_scale, y_scale = 1, gamma = 0, lat_1 = 78.5, ...given }) => {
  const turn = [x_scale ?? 1, y_scale, gamma].join();
  if (Math.abs(lat_1 - 78.5) > 1e-9 || (turn !== "1,1,0" && turn !== "-1,1,90")) return undefined;
  return { proj: "krovak", ...given, axis: x_scale === 1 ? "swu" : undefined };
};

/** The web's Mercator applies the formulas of a sphere to latitudes on the ellipsoid. */
const webMercator: Method = ({ variant, lat_1, ...given }) =>
  variant ? undefined : { proj: "merc", ...given, lat_ts: lat_1, R: 6378137, nadgrids: "@null" };

const METHODS = byName<Method>([
  ["transverse mercator, gauss kruger, transverse mercator complex, transverse mercator 3D", plain("tmerc")],
  ["transverse mercator south orientated", plain("tmerc", { axis: "wsu" })],
  ["mercator, mercator 1SP, mercator 2SP, mercator variant A, mercator variant B", cylindrical("merc")],
  ["popular visualisation pseudo mercator, mercator auxiliary sphere", webMercator],
  [
    `lambert conformal conic, lambert conformal conic 1SP, lambert conformal conic 2SP, lambert conic conformal 1SP,
     lambert conic conformal 2SP, lambert conic conformal 2SP michigan`,
    lambertConic,
  ],
  ["albers, albers equal area, albers conic equal area, albers conical equal area", plain("aea")],
  ["lambert azimuthal equal area", plain("laea")],
  [
    `polar stereographic, polar stereographic variant A, polar stereographic variant B, stereographic north pole,
     stereographic south pole`,
    polarStereographic,
  ],
  ["stereographic", plain("stere")],
  ["oblique stereographic, double stereographic", plain("sterea")],
  ["cylindrical equal area, lambert cylindrical equal area", cylindrical("cea")],
  ["behrmann", cylindrical("cea", 30)],
  ["equirectangular, equidistant cylindrical, plate carree", cylindrical("eqc")],
  [
    `hotine oblique mercator, hotine oblique mercator variant A, hotine oblique mercator azimuth natural origin,
     rectified skew orthomorphic natural origin`,
    obliqueMercator({ no_uoff: true }),
  ],
  [
    `hotine oblique mercator azimuth center, hotine oblique mercator variant B, rectified skew orthomorphic center,
     oblique mercator`,
    obliqueMercator({}),
  ],
  ["swiss oblique cylindrical, swiss oblique mercator", plain("somerc")],

  ["krovak, krovak north orientated", krovak],
  ["laborde oblique mercator", ({ alpha, ...given }) => ({ proj: "labrd", ...given, azi: alpha })],
  ["colombia urban, IGAC plano cartesiano", ({ h, ...given }) => ({ proj: "col_urban", ...given, h_0: h })],
  ["cassini, cassini soldner", plain("cass")],
  ["hyperbolic cassini soldner", plain("cass", { hyperbolic: true })],
  ["azimuthal equidistant, modified azimuthal equidistant", plain("aeqd")],
  ["geostationary satellite, geostationary satellite sweep Y", plain("geos")],
  ["geostationary satellite sweep X", plain("geos", { sweep: "x" })],
  ["polyconic, american polyconic", plain("poly")],
  ["new zealand map grid", plain("nzmg")],
  ["equidistant conic", plain("eqdc")],
  ["gauss schreiber transverse mercator", plain("gstmerc")],
  ["bonne", ({ lat_0, lat_1 = lat_0, ...given }) => ({ proj: "bonne", ...given, lat_1 })],
  ["miller cylindrical", plain("mill", { R_A: true })],
  ["van der grinten, van der grinten I", plain("vandg", { R_A: true })],
  ["eckert VI", plain("eck6")],
  ["equal earth", plain("eqearth")],
  ["gnomonic", plain("gnom")],
  ["mollweide", plain("moll")],
  ["orthographic", plain("ortho")],
  ["quadrilateralized spherical cube", plain("qsc")],
  ["robinson", plain("robin")],
  ["sinusoidal", plain("sinu")],
]);

export function unsupported(what: string): InputError {
  return new InputError(`${what} is not supported. Reproject the data, to EPSG:4326 for example.`);
}

export function projectionOf(method: string, given: MethodParameters): ProjParameters {
  const parameters = METHODS.get(nameKey(method))?.(given);
  if (!parameters) throw unsupported(`The projection ${quoted(method)}`);
  return parameters;
}
