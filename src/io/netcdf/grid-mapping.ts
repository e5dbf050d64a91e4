// The coordinate system that a CF grid mapping gives x and y.
import { InputError } from "../../errors.js";
import { type MethodParameters, parameterNamed, projectionOf, unsupported } from "../crs/methods.js";
import { ellipsoid, formatProj } from "../crs/proj.js";
import { inUnit, LON_LAT, metresPer, openCrs } from "../crs/system.js";
import { quoted } from "../messages.js";
import type { Horizontal } from "./horizontal.js";
import { numbersOf, textOf, type Variable } from "./variable.js";

const SPELLED_OUT = [
  "crs_wkt",
  "spatial_ref",
  "proj4text",
  "proj4_string",
  "proj4",
  "proj4_params",
  "epsg_code",
  "esri_pe_string",
];

/** From the mapping's separate parameters. Its false origin is in the unit of x and y, `metres` long. */
function fromParameters(mapping: Variable, metres: number): string | undefined {
  const method = textOf(mapping, "grid_mapping_name");
  if (!method) return undefined;
  if (method === "latitude_longitude") return LON_LAT;
  const number = (attribute: string): number | undefined => numbersOf(mapping, attribute)[0];
  const given: MethodParameters = {};
  for (const attribute of mapping.attributes.keys()) {
    const parameter = parameterNamed(attribute);
    const [value, second] = numbersOf(mapping, attribute);
    if (parameter) given[parameter.key] = value * (parameter.measure === "length" ? metres : 1);
    if (attribute === "standard_parallel") given.lat_2 = second;
  }
  if (method === "rotated_latitude_longitude") throw unsupported(`The grid mapping ${quoted(method)}`);
  const radius = number("earth_radius");
  const [a, b] = [number("semi_major_axis"), number("semi_minor_axis")];
  const flattening = number("inverse_flattening") ?? (a && b ? a / (a - b) : 0);
  return formatProj({
    ...projectionOf(method, given),
    ...(a ? ellipsoid(a, flattening) : radius ? ellipsoid(radius, 0) : { datum: "WGS84" }),
    pm: number("longitude_of_prime_meridian") || undefined,
    towgs84: numbersOf(mapping, "towgs84").join() || undefined,
    to_meter: metres,
  });
}

/** Whether x and y are longitude and latitude after all, and otherwise their system, in their own unit. */
export async function systemOf(
  { geographic, x, fields }: Horizontal,
  variables: Variable[],
  warn: (text: string) => void,
): Promise<{ geographic: boolean; crs?: string }> {
  if (geographic) return { geographic };
  // The attribute may go on to list coordinates, as in "crs: x y".
  const names = fields.map((field) => textOf(field, "grid_mapping").split(":")[0]);
  const mapping = variables.find((one) => names.includes(one.name));
  if (!mapping) return { geographic };
  const unit = textOf(x, "units");
  const metres = unit ? metresPer(unit) : 1;
  let crs = SPELLED_OUT.map((attribute) => textOf(mapping, attribute)).find(Boolean);
  try {
    crs ??= fromParameters(mapping, metres ?? 1);
    if (!crs) return { geographic };
    if ((await openCrs(crs)).geographic) return { geographic: !unit || !metres };
    return { geographic, crs: metres ? await inUnit(crs, unit) : undefined };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // Planar sites can be fitted in any system. One that is spelled out is refused later, if it is needed.
    if (!crs) warn(`The coordinate system in ${mapping.name} was not used. ${error.message}`);
    return { geographic, crs: metres === 1 ? crs : undefined };
  }
}
