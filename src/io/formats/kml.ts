// KML, which is always in longitude and latitude on WGS 84.
import { kmlWithFolders, type Folder, type Root } from "@tmcw/togeojson";
import { DOMParser } from "@xmldom/xmldom";
import type { Feature, Geometry } from "geojson";
import { InputError } from "../../errors.js";
import { LON_LAT } from "../crs/system.js";
import { checkLimit, LIMITS } from "../limits.js";
import { unreadable } from "../messages.js";
import type { InputFile } from "../types.js";
import { choosePart } from "./choice.js";
import type { Features } from "./open.js";

/** The properties that say how a placemark is drawn. */
const STYLE = /^(style(Url|Hash|MapHash)|visibility|(stroke|fill|icon|label)(-[a-z-]+)?)$/;

type Placemark = Feature<Geometry | null>;

/** Each placemark, with the names of the folders round it. A picture laid over the ground is not one. */
function placemarksIn(folder: Root | Folder, path: string[] = []): { feature: Placemark; path: string[] }[] {
  return folder.children.flatMap((child) => {
    if (child.type === "folder") return placemarksIn(child, [...path, String(child.meta.name ?? "")]);
    if (child.properties?.["@geometry-type"] === "groundoverlay") return [];
    const properties = Object.entries(child.properties ?? {})
      .filter(([key]) => !STYLE.test(key))
      .map(([key, value]) => [key, value?.["@type"] === "html" ? value.value : value]);
    return { feature: { ...child, properties: Object.fromEntries(properties) }, path };
  });
}

/** All the placemarks, or those of the folder that `file.layer` names. */
export function readKml(text: string, file: InputFile): Features {
  const { name, layer } = file;
  checkLimit(name, text.length, LIMITS.xmlBytes, "characters of XML");
  let placemarks: ReturnType<typeof placemarksIn>;
  try {
    const onError = (level: string, message: string): void => {
      if (level === "fatalError") throw new Error(message);
    };
    const document = new DOMParser({ onError }).parseFromString(text.trimStart(), "text/xml");
    placemarks = placemarksIn(kmlWithFolders(document));
  } catch (error) {
    throw unreadable(name, "KML", error);
  }
  if (placemarks.length === 0) {
    throw new InputError(`${name} has no placemarks. Links to other files and pictures are not followed.`);
  }
  if (layer !== undefined) {
    const folder = choosePart(file, "folder", [...new Set(placemarks.flatMap(({ path }) => path))]);
    placemarks = placemarks.filter(({ path }) => path.includes(folder));
  }
  const features = placemarks.map(({ feature }) => feature);
  return { name, json: { type: "FeatureCollection", features }, crs: LON_LAT };
}
