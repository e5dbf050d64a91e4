// Options as the command's users write them.
import type { OptionWording } from "../errors.js";

const FLAGS: Record<string, string | undefined> = { "layer.crs": "barriers-crs", variable: "value" };

export const asFlag: OptionWording = (option, value) => {
  if (option === "coordinates") {
    if (!value) return "--lonlat LON,LAT or --coords X,Y";
    return `${"lon" in Object(value) ? "--lonlat" : "--coords"} ${Object.values(value).join()}`;
  }
  const flag =
    FLAGS[option] ??
    option.replace("priors.", "prior-").replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  if (value === undefined || value === true) return `--${flag}`;
  const isNamed = typeof value === "object" && value !== null && !Array.isArray(value);
  return `--${flag} ${isNamed ? Object.entries(value).map((pair) => pair.join("=")) : value}`;
};
