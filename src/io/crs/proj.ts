// A coordinate system as the parameters of a PROJ string. Every other notation is translated into this one.

/** `{ proj: "utm", zone: 33, south: true }` stands for "+proj=utm +zone=33 +south". */
export type ProjParameters = Record<string, string | number | true | undefined>;

export function parseProj(text: string): ProjParameters {
  const terms = text
    .replace(/\s+/g, " ")
    .replace(/ ?= ?/g, "=")
    .split(/ \+?|(?<![=,eE])\+/);
  return Object.fromEntries(
    terms.filter(Boolean).map((term) => {
      const [key, value] = term.split("=");
      return [key, value ?? true];
    }),
  );
}

export function formatProj(parameters: ProjParameters): string {
  return Object.entries(parameters)
    .flatMap(([key, value]) => (value === undefined ? [] : value === true ? `+${key}` : `+${key}=${value}`))
    .join(" ");
}

/** An ellipsoid by its semi-major axis in metres and its inverse flattening, which is 0 for a sphere. */
export const ellipsoid = (a: number, inverseFlattening: number): ProjParameters =>
  inverseFlattening > 0 && inverseFlattening < Infinity ? { a, rf: inverseFlattening } : { a, b: a };
