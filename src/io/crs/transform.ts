// Moves points between a coordinate system and WGS 84, with the `proj4` library.
import proj4 from "proj4";
import { quoted } from "../messages.js";
import { definitionOf, notASystem } from "./definition.js";
import { unsupported } from "./methods.js";
import { formatProj, type ProjParameters } from "./proj.js";
import { LON_LAT, type Point, type System } from "./system.js";
import { looksLikeWkt } from "./wkt.js";

type Projection = InstanceType<typeof proj4.Proj> & {
  to_meter?: number;
  long0?: number;
  from_greenwich?: number;
  ellps?: string;
  datumName?: string;
};

/** Between a system's own axes and the east, north and degrees that the library works in. */
function axesOf({
  axis,
  angular_unit,
}: ProjParameters): Record<"toUsual" | "fromUsual", (p: Point) => Point> {
  const [first, second] = typeof axis === "string" && !axis.startsWith("ne") ? axis : "en";
  const [a, b] = [first, second].map((way) => ("ws".includes(way) ? -1 : 1) * Number(angular_unit ?? 1));
  return "ns".includes(first)
    ? { toUsual: ([u, v]) => [v * b, u * a], fromUsual: ([x, y]) => [y / a, x / b] }
    : { toUsual: ([u, v]) => [u * a, v * b], fromUsual: ([x, y]) => [x / a, y / b] };
}

/** The library takes a name that it does not know for metres, Greenwich or WGS 84, without a word. */
function checkUnderstood(parameters: ProjParameters, projection: Projection): void {
  const { units, pm, ellps, datum, a, R, proj } = parameters;
  const isWgs84Shape = projection.a === 6378137 && Math.abs(projection.rf - 298.257223563) < 1e-9;
  const understood = {
    proj: proj !== "geocent",
    units: !units || units === "m" || projection.names.includes("longlat") || !!projection.to_meter,
    pm: !pm || pm === "greenwich" || Number.isFinite(projection.from_greenwich),
    ellps: !ellps || !!(a ?? R ?? datum) || /^wgs84$/i.test(String(ellps)) || !isWgs84Shape,
    datum: !datum || !!projection.datumName || projection.a === projection.b || !!parameters.nadgrids,
  };
  const numbers = Object.keys(parameters).filter((key) =>
    /^(lat_|lon[_c]|[xyk]_0|k$|alpha|gamma|to_m)/.test(key),
  );
  const key =
    Object.entries(understood).find(([, isUnderstood]) => !isUnderstood)?.[0] ??
    numbers.find((one) => !Number.isFinite(Number(parameters[one] ?? 0)));
  if (key) throw unsupported(`The PROJ parameter ${quoted(formatProj({ [key]: parameters[key] }))}`);
}

/** The library's projection, set up to do what PROJ does with the same parameters. */
function projectionFor(parameters: ProjParameters): Projection {
  const { proj, nadgrids, pm, R, R_A, f } = parameters;
  const create = (changes: ProjParameters = {}): Projection =>
    new proj4.Proj(
      formatProj({
        ...parameters,
        ...{
          axis: undefined,
          angular_unit: undefined,
          R_A: undefined,
          pm: pm === "greenwich" ? undefined : pm,
        },
        // The library has no grids, and gives no point at all without one that is named.
        nadgrids: nadgrids === "@null" ? nadgrids : undefined,
        ...changes,
      }),
    );
  // With a datum, the library would convert latitudes from the ellipsoid to the sphere, which PROJ does not.
  const onSphere = (radius: number): Projection =>
    create({ a: radius, b: radius, rf: undefined, datum: undefined, towgs84: undefined });
  if (R) return onSphere(Number(R));
  const projection = create(Number(f) ? { rf: 1 / Number(f) } : {});
  const { a, es } = projection;
  // The sphere with the ellipsoid's area.
  if (R_A) return onSphere(a * (1 - es / 6 - (17 * es ** 2) / 360 - (67 * es ** 3) / 3024));
  // GDAL and ArcGIS take a sphere for the equidistant cylindrical projection. The ellipsoid's differs by up to 22 km.
  return Number(f) === 0 || proj === "eqc" ? onSphere(a) : projection;
}

export async function openTransform(text: string): Promise<System> {
  const { parameters, epsg } = await definitionOf(text);
  if (typeof parameters.proj !== "string") throw notASystem(text);
  let projection: Projection;
  try {
    projection = projectionFor(parameters);
  } catch {
    throw unsupported(`The projection ${quoted(parameters.proj)} of ${quoted(text)}`);
  }
  checkUnderstood(parameters, projection);
  // The library has only the sphere's formulas for it, which are 10 km off.
  if (parameters.proj === "ortho" && projection.es > 0)
    throw unsupported("The orthographic projection of an ellipsoid");
  const converter = proj4(LON_LAT, projection);
  const { toUsual, fromUsual } = axesOf(parameters);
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
  const { to_meter: metres = 1, long0 = 0, from_greenwich = 0 } = projection;
  return {
    ...{ epsg, parameters, metres },
    geographic: projection.names.includes("longlat"),
    semiAxes: [projection.a, projection.b],
    definition: looksLikeWkt(text) ? text : formatProj(parameters),
    centralMeridian: ((long0 + from_greenwich) * 180) / Math.PI,
    toLonLat: guarded((point) => converter.inverse(toUsual(point))),
    fromLonLat: guarded((point) => fromUsual(converter.forward(point))),
  };
}
