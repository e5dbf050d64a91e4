// Coordinate reference systems. The projection library and the EPSG lists load only when they are needed.
import { InputError } from "../../errors.js";
import { formatProj, type ProjParameters } from "./proj.js";

export const LON_LAT = "EPSG:4326";

export type Point = [x: number, y: number];

export interface System {
  geographic: boolean;
  epsg?: number;
  parameters: ProjParameters;
  /** The WKT that it was given as, or else a PROJ string. */
  definition: string;
  /** The length of one planar unit. */
  metres: number;
  /** The equatorial and polar radii of the ellipsoid, in metres. */
  semiAxes: [number, number];
  /** In degrees east of Greenwich. */
  centralMeridian: number;
  /** To and from WGS 84. Where the projection has no answer, the numbers are not finite. */
  toLonLat(point: Point): Point;
  fromLonLat(point: Point): Point;
}

/** The code in "EPSG:4326", a URN or a URL. Of a compound system, that of the horizontal part. */
export function codeIn(text: string): number | undefined {
  if (text.length > 200) return undefined;
  const code =
    /^(?:(?:EPSG|ESRI): ?:?|\+?init=epsg:)?(\d+)(?:\+(?:EPSG:)?\d+)?$/i.exec(text) ??
    (/^(urn|https?):/i.test(text) ? /(?:EPSG|ESRI)[:/](?:[\d.]*[:/])?(\d+)(?:$|[,&])/i.exec(text) : null);
  return code ? Number(code[1]) : undefined;
}

/** Whether the text is plain longitude and latitude on WGS 84, which needs no library. */
export function isWgs84(crs: string): boolean {
  const text = crs.trim();
  if (/^((EPSG:)?4326|WGS ?84|(OGC:)?CRS:?84)$|^(urn|https?):.{0,60}CRS:?84$/i.test(text)) return true;
  return (
    /^GEOGCS\["(GCS_)?WGS[ _](19)?84"/i.test(text) &&
    /PRIMEM\["Greenwich"/i.test(text) &&
    /UNIT\["degree"/i.test(text)
  );
}

/** `crs` is an EPSG code, a PROJ string or WKT. */
export async function openCrs(crs: string): Promise<System> {
  if (!isWgs84(crs)) return (await import("./transform.js")).openTransform(crs.trim());
  const unchanged = (point: Point): Point => point;
  return {
    ...{ geographic: true, epsg: 4326, parameters: { proj: "longlat", datum: "WGS84" }, definition: LON_LAT },
    ...{
      metres: 1,
      semiAxes: [6378137, 6356752.314245179],
      centralMeridian: 0,
      toLonLat: unchanged,
      fromLonLat: unchanged,
    },
  };
}

/** The system that the file `name` declares. */
export function openDeclared(crs: string, name: string): Promise<System> {
  return openCrs(crs).catch((error) => {
    throw error instanceof InputError ? new InputError(`In the system of ${name}: ${error.message}`) : error;
  });
}

/** Whether a geographic system's coordinates are those of WGS 84, to within about ten metres. */
export function matchesWgs84(system: System): boolean {
  const [lon, lat] = system.toLonLat([10, 50]);
  return system.geographic && Math.hypot(lon - 10, lat - 50) < 1e-4;
}

/** The length in metres of a unit as files write it; undefined for anything that is no unit of length. */
export function metresPer(unit = ""): number | undefined {
  const [, factor = "1", name = ""] = /^(?:(\d{1,9}) ?)?(\D{1,16})$/.exec(unit.trim().toLowerCase()) ?? [];
  const units: [RegExp, number][] = [
    [/^(m|met(er|re)s?)$/, 1],
    [/^(km|kilomet(er|re)s?)$/, 1000],
    [/^(ft|foot|feet)$/, 0.3048],
    [/^us[-_ ](ft|survey[_ ]f(oo|ee)t)$/, 1200 / 3937],
  ];
  const size = units.find(([spelling]) => spelling.test(name))?.[1];
  return size && size * Number(factor);
}

/** The same projection, for coordinates that a file gives in `unit`. Files in km often cite a system in metres. */
export async function inUnit(crs: string, unit: string | undefined): Promise<string> {
  const metres = metresPer(unit);
  if (!metres) return crs;
  const system = await openCrs(crs);
  // "feet" does not say which foot.
  if (system.geographic || Math.abs(system.metres / metres - 1) < 1e-4) return crs;

  return formatProj({ ...system.parameters, units: undefined, to_meter: metres });
}
