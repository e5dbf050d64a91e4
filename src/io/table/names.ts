// Column names: matching what a user typed, and recognising coordinates.
import { InputError } from "../../errors.js";
import { listed, quoted } from "../messages.js";
import type { Coordinates } from "../types.js";

const BRACKETS = /[([]([^()[\]]*)[)\]]\s*$/;
const IN_DEGREES = "(dd|dec|decimal)?(deg|degrees?)?(e|w|n|s|east|west|north|south)?(wgs84)?";
const IN_LENGTH = "(coord|coordinate|utm)?(k?m)?";
const ROLES = {
  lon: new RegExp(`^(decimal|dec|gps|nav)?(lon|long|lng|longitude|longitud|längengrad)${IN_DEGREES}$`),
  lat: new RegExp(`^(decimal|dec|gps|nav)?(lat|latitude|latitud|breitengrad)${IN_DEGREES}$`),
  x: new RegExp(`^(utm|coords?|point)?(x|easting)${IN_LENGTH}$`),
  y: new RegExp(`^(utm|coords?|point)?(y|northing)${IN_LENGTH}$`),
};

const folded = (name: string): string => name.normalize("NFKC").trim().toLowerCase();
const letters = (name: string): string => folded(name).replace(/[^\p{L}\p{N}]/gu, "");
/** A name in lower case, without punctuation or a unit in brackets. */
export const nameStem = (name: string): string => letters(folded(name).replace(BRACKETS, ""));

/** "psu" for "Salinity (psu)". */
export function unitInName(name: string): string | undefined {
  return BRACKETS.exec(name.normalize("NFKC"))?.[1].trim() || undefined;
}

/** The columns that match a name, under the strictest comparison that finds any. */
export function matchColumns(columns: readonly string[], wanted: string): number[] {
  const comparisons = [
    (column: string) => column === wanted,
    (column: string) => folded(column) === folded(wanted),
    (column: string) => letters(column) !== "" && letters(column) === letters(wanted),
    (column: string) => nameStem(column) !== "" && nameStem(column) === letters(wanted),
  ];
  for (const matches of comparisons) {
    const found = [...columns.keys()].filter((column) => matches(columns[column]));
    if (found.length > 0) return found;
  }
  return [];
}

export function findColumn(table: { name: string; columns: readonly string[] }, wanted: string): number {
  const { name, columns } = table;
  const found = matchColumns(columns, wanted);
  if (found.length === 1) return found[0];
  const names = listed((found.length > 0 ? found.map((column) => columns[column]) : columns).map(quoted));
  throw new InputError(
    found.length > 0
      ? `${name} has ${found.length} columns that could be ${quoted(wanted)}: ${names}. Rename all but one.`
      : `${name} has no column ${quoted(wanted)}. Its columns are ${names}.`,
  );
}

export function roleOf(name: string): keyof typeof ROLES | undefined {
  const key = nameStem(name.slice(0, 100));
  return (["lon", "lat", "x", "y"] as const).find((role) => ROLES[role].test(key));
}

/** Each pair of columns that is named like coordinates. */
export function coordinatesByName(columns: readonly string[]): Coordinates[] {
  const roles = columns.map(roleOf);
  const named = (role: string): string[] => columns.filter((_, column) => roles[column] === role).slice(0, 4);
  return [
    ...named("lon").flatMap((lon) => named("lat").map((lat) => ({ lon, lat }))),
    ...named("x").flatMap((x) => named("y").map((y) => ({ x, y }))),
  ];
}

export function columnsOf(coordinates: Coordinates): [string, string] {
  return "lon" in coordinates ? [coordinates.lon, coordinates.lat] : [coordinates.x, coordinates.y];
}
