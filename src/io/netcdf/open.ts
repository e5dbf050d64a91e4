// Opens a NetCDF file of either version as a list of variables.
import { unreadable } from "../messages.js";
import { isFlagName } from "../table/quality.js";
import type { InputFile } from "../types.js";
import type { Variable } from "./variable.js";

export type NetcdfFormat = "netcdf3" | "netcdf4";

/** Quality flags are often stored as characters: the digits become numbers. Other text has no values here. */
function withoutCharacters(variable: Variable): Variable {
  if (variable.type !== "c1") return variable;
  if (!isFlagName(variable.name)) return { ...variable, type: "u0" };
  return {
    ...{ ...variable, type: "f8", attributes: new Map() },
    read: (start, count) =>
      variable.read(start, count).map((code) => (code >= 48 && code <= 57 ? code - 48 : NaN)),
  };
}

export async function openNetcdf({ name, bytes }: InputFile, format: NetcdfFormat): Promise<Variable[]> {
  const open =
    format === "netcdf3" ? (await import("./classic.js")).openClassic : (await import("./hdf5.js")).openHdf5;
  try {
    return (await open(bytes)).map(withoutCharacters);
  } catch (error) {
    throw unreadable(name, "NetCDF", error);
  }
}
