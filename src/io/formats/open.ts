// Finds the file to read among those given, unpacking archives, and reads the formats that hold features.
import { isObject } from "../../checks.js";
import { InputError } from "../../errors.js";
import { listed } from "../messages.js";
import { decodeText } from "../text/decode.js";
import { declaredCrs, looksLikeJson, parseJson } from "../text/json.js";
import type { InputFile } from "../types.js";
import { checkNoLayer, choosePart } from "./choice.js";
import { checkFile, type Format, formatOf, isKml, refuseKnownArchive } from "./detect.js";

/** What a file is read for. It decides which entries of an archive and which layers are likely to be meant. */
export type Purpose = "sites" | "shapes" | "raster";

export interface Source {
  file: InputFile;
  format: Exclude<Format, "zip" | "gzip"> | "xlsx";
  /** The files of the same name with other endings, by ending: a shapefile's "prj", "shx", "dbf" and "cpg". */
  sidecars: Map<string, InputFile>;
}

/** GeoJSON that is not yet checked, from any format. */
export interface Features {
  name: string;
  json: unknown;
  crs?: string;
  /** Properties that only number the features. */
  auxiliary?: readonly string[];
}

export const SIDECAR = /\.(prj|shx|dbf|cpg|sbn|sbx|qix|qmd|shp\.xml|aux\.xml)$/i;
/** The endings of an archive's entries, in groups. Only the first group that the archive has is considered. */
const LIKELY_ENTRIES: Record<Purpose, RegExp[]> = {
  shapes: [/\.shp$/i, /\.((geo|topo)?json|gpkg|kml|(geo)?parquet)$/i],
  sites: [
    /\.(shp|csv|tsv|tab|geojson|gpkg|kml|(geo)?parquet|xlsx|nc4?|tiff?)(\.gz)?$/i,
    /\.(txt|dat|xyz|json)$/i,
    /./,
  ],
  raster: [/\.(tiff?|nc4?)$/i],
};
const NOT_DATA = /(^|\/)(read_?me|licen[cs]e)[^/]{0,20}$/i;
const MAX_ARCHIVE_DEPTH = 3;

const stemOf = (path: string): string => path.slice(0, path.lastIndexOf(".")).toLowerCase();
const isSidecarOf = (main: string, path: string): boolean =>
  SIDECAR.test(path) && stemOf(path) === stemOf(main);

function sidecarsOf(main: InputFile, files: readonly InputFile[]): Source["sidecars"] {
  const own = files.filter(({ name }) => isSidecarOf(main.name, name));
  return new Map(own.map((file) => [file.name.slice(-3).toLowerCase(), file]));
}

function chooseEntry(
  archive: InputFile,
  entries: string[],
  purpose: Purpose,
): { entry: string; layer?: string } {
  const { name, layer } = archive;
  const outer = entries.find((entry) => layer?.startsWith(`${entry}/`));
  if (outer) return { entry: outer, layer: layer?.slice(outer.length + 1) };
  const parts = entries.filter((entry) => !SIDECAR.test(entry));
  const groups = LIKELY_ENTRIES[purpose].map((ending) =>
    parts.filter((entry) => ending.test(entry) && !NOT_DATA.test(entry)),
  );
  const likely = groups.find((group) => group.length > 0);
  if (!likely && layer === undefined) {
    throw new InputError(`${name} holds no ${purpose}. It has ${listed(entries) || "no files"}.`);
  }
  return { entry: choosePart(archive, "layer", parts, likely) };
}

async function unpack(
  file: InputFile,
  beside: readonly InputFile[],
  purpose: Purpose,
  depth = 0,
): Promise<Source> {
  const format = formatOf(file);
  if (format !== "zip" && format !== "gzip") return { file, format, sidecars: sidecarsOf(file, beside) };
  if (depth === MAX_ARCHIVE_DEPTH)
    throw new InputError(`${file.name} has too many archives within archives.`);
  const { entriesOf, gunzip, unzip } = await import("./zip.js");
  if (format === "gzip") return unpack(gunzip(file), beside, purpose, depth + 1);

  const entries = entriesOf(file);
  if (entries.includes("xl/workbook.xml")) return { file, format: "xlsx", sidecars: new Map() };
  refuseKnownArchive(file.name, entries);
  // GDAL's KMZ has a doc.kml that only links to the layers.
  const linksOnly = entries.some((entry) => /^layers\/.{1,200}\.kml$/.test(entry)) ? "doc.kml" : "";
  const { entry, layer } = chooseEntry(
    file,
    entries.filter((path) => path !== linksOnly),
    purpose,
  );
  const contents = unzip(file, (path) => path === entry || isSidecarOf(entry, path));
  const inner = (path: string): InputFile => ({ name: `${file.name}/${path}`, bytes: contents[path] });
  if (!Object.hasOwn(contents, entry)) throw new InputError(`${file.name}/${entry} cannot be unzipped.`);
  return unpack({ ...inner(entry), layer }, Object.keys(contents).map(inner), purpose, depth + 1);
}

/** `given` is one file, or a shapefile with its sidecars. */
export async function openSource(given: InputFile | readonly InputFile[], purpose: Purpose): Promise<Source> {
  const files = [given].flat();
  files.forEach(checkFile);
  const mains = files.filter(({ name }) => !SIDECAR.test(name));
  if (mains.length > 1) {
    const names = listed(mains.map(({ name }) => name));
    throw new InputError(
      `There are ${mains.length} layers: ${names}. Give each one that is wanted on its own.`,
    );
  }
  if (mains.length === 0) {
    const subject = files[0]?.name ?? "The list of files";
    throw new InputError(`${subject} holds no ${purpose}. Of a shapefile, give the .shp file.`);
  }
  return unpack(mains[0], files, purpose);
}

/** The features of a text file; or, if it is neither JSON nor KML, its text. */
export async function readText(
  file: InputFile,
  warnings: string[],
  encoding?: string,
): Promise<Features | string> {
  const { name } = file;
  const before = warnings.length;
  const text = decodeText(file, warnings, encoding);
  if (isKml(text, name)) return (await import("./kml.js")).readKml(text, file);
  checkNoLayer(file);
  if (!looksLikeJson(text)) return text;
  const json = parseJson(text, warnings.length > before ? `${name}, which should be saved as UTF-8,` : name);
  if (!isObject(json)) return { name, json };
  const crs = declaredCrs(json);
  if (json.type !== "Topology") return { name, json, crs };
  return { name, json: await (await import("./topojson.js")).fromTopology(json, name), crs };
}
