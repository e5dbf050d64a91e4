// Coordinate reference systems. The projection library and the EPSG list load only when they are needed.
import { InputError } from "../../errors.js";
import { quoted, reason } from "../messages.js";
import { LON_LAT } from "../text/json.js";

export type Point = [x: number, y: number];

export interface System {
  geographic: boolean;
  epsg?: number;
  /** A PROJ string or WKT. */
  definition: string;
  /** The length of one planar unit. */
  metres: number;
  centralMeridian: number;
  /** To and from WGS 84. Where the projection has no answer, the numbers are not finite. */
  toLonLat(point: Point): Point;
  fromLonLat(point: Point): Point;
}

const CODE = /^(?:EPSG:+)?(\d+)$/i;
const CITED_CODE = /(?:AUTHORITY|ID)\["EPSG",\s*"?(\d+)"?\]\s*\]$/;

/** Whether the text is plain longitude and latitude on WGS 84, which needs no library. */
export function isWgs84(crs: string): boolean {
  return /^((EPSG:)?4326|WGS ?84|(OGC:)?CRS:?84)$|^GEOGCS\["(GCS_)?WGS[ _](19)?84"/i.test(crs.trim());
}

/**
 * What to give the library. It misreads some WKT, so the list's entry is preferred to any WKT that cites its code.
 * ESRI's north polar projection would come out thousands of kilometres off; under the southern name the library
 * takes the pole from the sign of the standard parallel, as it should.
 */
async function definitionFor(text: string, epsg?: number): Promise<string> {
  const list = epsg ? (await import("proj4js-definitions")).default : [];
  const listed = list.find(([code]) => code === `EPSG:${epsg}`)?.[1];
  if (listed) return listed;
  if (CODE.test(text)) {
    throw new InputError(`EPSG:${epsg} is not in the list of known systems. Give its PROJ string or WKT.`);
  }
  if (/METHOD\["Hotine/.test(text))
    throw new InputError(`Give the projection ${quoted(text)} as a PROJ string.`);
  return /"Standard_Parallel_1"/i.test(text)
    ? text.replace("Stereographic_North_Pole", "Stereographic_South_Pole")
    : text;
}

/** `crs` is an EPSG code, a PROJ string or WKT. */
export async function openCrs(crs: string): Promise<System> {
  if (isWgs84(crs)) {
    const same = (point: Point): Point => point;
    const plain = { geographic: true, epsg: 4326, definition: LON_LAT, metres: 1, centralMeridian: 0 };
    return { ...plain, toLonLat: same, fromLonLat: same };
  }
  const { default: proj4 } = await import("proj4");
  const definition = crs.trim().replace(/^proj=/, "+proj=");
  const epsg = Number((CODE.exec(definition) ?? CITED_CODE.exec(definition))?.[1]) || undefined;
  const usable = await definitionFor(definition, epsg);
  let projection;
  try {
    projection = new proj4.Proj(usable);
  } catch (error) {
    const cause = /projection name/.test(reason(error)) && /^\+|\[/.test(usable);
    throw new InputError(
      cause
        ? `The projection of ${quoted(crs)} is not supported.`
        : `${quoted(crs)} is not a coordinate system. Give a code such as EPSG:32640, a PROJ string or WKT.`,
    );
  }
  const converter = proj4(LON_LAT, projection);
  const guarded =
    (convert: (point: Point) => Point) =>
    (point: Point): Point => {
      try {
        return convert(point) ?? [NaN, NaN];
      } catch {
        // The library refuses points that the projection has no image of.
        return [NaN, NaN];
      }
    };
  const { to_meter: metres = 1, long0 = 0 } = projection as { to_meter?: number; long0?: number };
  return {
    geographic: projection.names.includes("longlat"),
    epsg,
    definition: CODE.test(definition) ? usable : definition,
    metres,
    centralMeridian: (long0 * 180) / Math.PI,
    toLonLat: guarded((point) => converter.inverse(point)),
    fromLonLat: guarded((point) => converter.forward(point)),
  };
}

/** The system that the file `name` declares. */
export function openDeclared(crs: string, name: string): Promise<System> {
  return openCrs(crs).catch((error) => {
    throw error instanceof InputError ? new InputError(`In the system of ${name}: ${error.message}`) : error;
  });
}
