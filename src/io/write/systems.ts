// A coordinate system as the output formats spell it.
import { listedWkt } from "../crs/epsg.js";
import type { System } from "../crs/system.js";
import type { Attributes } from "./netcdf-classic.js";

/** The system's own WKT, or WKT that carries its PROJ string in the form that GDAL and PROJ read. */
export function asWkt({ definition, metres }: System): string {
  if (!definition.startsWith("+")) return definition;
  return (
    'PROJCS["unknown",GEOGCS["unknown",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],' +
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["custom_proj4"],' +
    `UNIT["unknown",${metres}],EXTENSION["PROJ4","${definition} +wktext"]]`
  );
}

/** CF's name and parameters of the commonest projections, for programs that do not read WKT. */
function cfProjection({ parameters, metres }: System): Attributes {
  const number = (key: string): number | undefined =>
    parameters[key] === undefined ? undefined : Number(parameters[key]);
  const [lat = 0, lon = 0, x = 0, y = 0, trueScale, zone = 0] = [
    "lat_0",
    "lon_0",
    "x_0",
    "y_0",
    "lat_ts",
    "zone",
  ].map(number);
  const scale = number("k_0") ?? number("k") ?? 1;
  const origin = { false_easting: x / metres, false_northing: y / metres };
  const centre = { ...origin, latitude_of_projection_origin: lat };
  const parallels = Float64Array.from([
    ...new Set([number("lat_1") ?? lat, number("lat_2") ?? number("lat_1") ?? lat]),
  ]);
  const conic = { ...centre, longitude_of_central_meridian: lon, standard_parallel: parallels };
  const scaled =
    trueScale === undefined ? { scale_factor_at_projection_origin: scale } : { standard_parallel: trueScale };
  const mappings: Record<string, [string, Attributes] | false> = {
    utm: [
      "transverse_mercator",
      {
        ...{
          latitude_of_projection_origin: 0,
          longitude_of_central_meridian: 6 * zone - 183,
          scale_factor_at_central_meridian: 0.9996,
        },
        ...{ false_easting: 5e5 / metres, false_northing: parameters.south ? 1e7 / metres : 0 },
      },
    ],
    tmerc: [
      "transverse_mercator",
      { ...centre, longitude_of_central_meridian: lon, scale_factor_at_central_meridian: scale },
    ],
    stere: Math.abs(lat) === 90 && [
      "polar_stereographic",
      { ...centre, ...scaled, straight_vertical_longitude_from_pole: lon },
    ],
    laea: ["lambert_azimuthal_equal_area", { ...centre, longitude_of_projection_origin: lon }],
    lcc: scale === 1 && ["lambert_conformal_conic", conic],
    aea: ["albers_conical_equal_area", conic],
    merc: !parameters.nadgrids && ["mercator", { ...origin, ...scaled, longitude_of_projection_origin: lon }],
    cea: [
      "lambert_cylindrical_equal_area",
      { ...origin, longitude_of_central_meridian: lon, standard_parallel: trueScale ?? 0 },
    ],
    longlat: ["latitude_longitude", {}],
  };
  const mapping = !parameters.axis && !parameters.pm && mappings[String(parameters.proj)];
  return mapping ? { grid_mapping_name: mapping[0], ...mapping[1] } : {};
}

/** The attributes of a CF grid mapping. */
export async function gridMapping(system: System): Promise<Attributes> {
  const listed = system.epsg && !system.definition.includes("[") ? await listedWkt(system.epsg) : undefined;
  // With its code and no shift of its own, a reader picks the best datum shift that it has.
  const isUsable = listed?.includes("[") && !system.parameters.axis;
  const wkt = listed && isUsable ? listed.replace(/,TOWGS84\[[^\]]{0,200}\]/, "") : asWkt(system);
  const [a, b] = system.semiAxes;
  const shape =
    a === b
      ? { earth_radius: a }
      : { semi_major_axis: a, inverse_flattening: Number((a / (a - b)).toPrecision(12)) };
  const projection = cfProjection(system);
  return { ...projection, ...(projection.grid_mapping_name && shape), crs_wkt: wkt };
}
