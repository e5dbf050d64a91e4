// Finds the horizontal coordinates of a NetCDF file by the CF conventions, or failing those by name.
import { InputError } from "../../errors.js";
import { listed, quoted } from "../messages.js";
import { matchColumns, roleOf } from "../table/names.js";
import { textOf, type Variable } from "./variable.js";

export interface Horizontal {
  geographic: boolean;
  x: Variable;
  y: Variable;
  /** The dimensions that the rows run through, slowest first. */
  dimensions: string[];
  /** The variables that have a value in each row. */
  fields: Variable[];
}

function roleIn(variable: Variable): ReturnType<typeof roleOf> {
  const [units, standard, axis] = ["units", "standard_name", "axis"].map((name) =>
    textOf(variable, name).toLowerCase(),
  );
  // The degrees of a rotated pole are not the Earth's.
  if (standard.startsWith("grid_l")) return undefined;
  const named = roleOf(variable.name.replace(/^.*\//, ""));
  if (/^degrees?[_ ]?e(ast)?$/.test(units) || standard === "longitude" || named === "lon") return "lon";
  if (/^degrees?[_ ]?n(orth)?$/.test(units) || standard === "latitude" || named === "lat") return "lat";
  if (standard === "projection_x_coordinate" || axis === "x") return "x";
  return standard === "projection_y_coordinate" || axis === "y" ? "y" : named;
}

function candidates(variables: Variable[]): Horizontal[] {
  const bounds = new Set(variables.flatMap((one) => [textOf(one, "bounds"), textOf(one, "edges")]));
  const usable = variables.filter(
    (one) => one.type !== "u0" && one.shape.length > 0 && !bounds.has(one.name),
  );
  const roles = new Map(usable.map((one) => [one, roleIn(one)]));
  const having = (role: string): Variable[] => usable.filter((one) => roles.get(one) === role).slice(0, 50);

  const pairs = (first: string, second: string): Horizontal[] =>
    having(first).flatMap((x) =>
      having(second).flatMap((y) => {
        const together = x.dimensions.join() === y.dimensions.join();
        if (!together && x.shape.length + y.shape.length > 2) return [];
        const dimensions = together ? x.dimensions : [...y.dimensions, ...x.dimensions];
        // A field spans every dimension of the coordinates.
        const fields = usable.filter(
          (one) => one !== x && one !== y && dimensions.every((name) => one.dimensions.includes(name)),
        );
        return [{ geographic: first === "lon", x, y, dimensions, fields }];
      }),
    );
  return [...pairs("lon", "lat"), ...pairs("x", "y")];
}

/**
 * The grid of the variable `wanted`, or the one with most variables. Longitude and latitude come before x and y,
 * unless two one-dimensional axes are preferred.
 */
export function findHorizontal(
  variables: Variable[],
  name: string,
  wanted?: string,
  prefer?: "axes",
): Horizontal {
  const all = candidates(variables);
  const names = variables.map((one) => one.name);
  if (all.length === 0) {
    throw new InputError(
      `${name} has no longitude and latitude, nor x and y, by their units, standard_name or names. ` +
        `Its variables are ${listed(names.map(quoted))}.`,
    );
  }
  const variable = variables[matchColumns(names, wanted ?? "")[0]] as Variable | undefined;
  const declared = variable ? textOf(variable, "coordinates").split(/\s+/) : [];
  const rank = ({ x, y, fields, geographic }: Horizontal): number =>
    (variable && fields.includes(variable) ? 8 : 0) +
    (prefer && x.dimensions.join() !== y.dimensions.join() ? 16 : 0) +
    (geographic ? 4 : 0) +
    (declared.includes(x.name) ? 1 : 0) +
    (declared.includes(y.name) ? 1 : 0) +
    fields.length / (variables.length + 1);
  return all.reduce((best, one) => (rank(one) > rank(best) ? one : best));
}

/**
 * Copernicus Marine's in situ files give longitude, latitude and time a dimension each, though they list the same
 * points. Where no variable spans longitude and latitude, dimensions of their one size are taken to be the same.
 */
export function pairPositions(variables: Variable[]): Variable[] {
  const [lon, lat] = ["lon", "lat"].map((role) =>
    variables.find((one) => one.shape.length === 1 && roleIn(one) === role),
  );
  if (!lon || !lat || lon.shape[0] !== lat.shape[0]) return variables;
  const own = [lon.dimensions[0], lat.dimensions[0]];
  if (variables.some((one) => own.every((dimension) => one.dimensions.includes(dimension)))) return variables;
  const isData = (one: Variable): boolean =>
    one.type !== "u0" && one.name !== one.dimensions[0] && !own.includes(one.dimensions[0]);
  const lists = variables
    .filter((one) => isData(one) && one.shape[0] === lon.shape[0])
    .map((one) => one.dimensions[0]);
  const points = lists.find((dimension) => /time/i.test(dimension)) ?? lists[0];
  if (!points) return variables;
  const same = [...own, ...lists.filter((dimension) => /^position$/i.test(dimension))];
  return variables.map((one) => ({
    ...one,
    dimensions: one.dimensions.map((dimension) => (same.includes(dimension) ? points : dimension)),
  }));
}
