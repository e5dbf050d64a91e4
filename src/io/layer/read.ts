// Barriers and domains from files.
import { isObject } from "../../checks.js";
import type { GeoJSON } from "geojson";
import { InputError } from "../../errors.js";
import { readShapes } from "../../geometry/shapes.js";
import { checkFile, formatOf } from "../formats/detect.js";
import { checkLimit, LIMITS } from "../limits.js";
import { listed } from "../messages.js";
import { readShapefile } from "../formats/shapefile.js";
import { decodeText } from "../text/decode.js";
import { declaredCrs, looksLikeJson, parseJson } from "../text/json.js";
import { fromTopology } from "../formats/topojson.js";
import type { InputFile, Layer } from "../types.js";

const SIDECAR = /\.(prj|shx|dbf|cpg|sbn|sbx|qix|qmd|shp\.xml)$/i;

const stem = ({ name }: InputFile): string => name.replace(/\.[^./]*$/, "").toLowerCase();

async function readJsonLayer(file: InputFile): Promise<Layer> {
  const { name } = file;
  // Only numbers are used, so a guess at the encoding matters only if the text then fails to parse.
  const guesses: string[] = [];
  const text = decodeText(file, guesses);
  if (!looksLikeJson(text)) throw new InputError(`${name} is not GeoJSON, TopoJSON or a shapefile.`);
  const json = parseJson(text, guesses.length > 0 ? `${name}, which should be saved as UTF-8,` : name);
  if (!isObject(json)) return { name, geojson: { type: "FeatureCollection", features: json } as GeoJSON };
  const geojson = json.type === "Topology" ? await fromTopology(json, name) : (json as unknown as GeoJSON);
  return { name, geojson, crs: declaredCrs(json) };
}

async function readOne(files: readonly InputFile[], whole: string, zipped: boolean): Promise<Layer> {
  const shapefiles = files.filter(({ name }) => /\.shp$/i.test(name));
  const mains =
    zipped && shapefiles.length > 0 ? shapefiles : files.filter(({ name }) => !SIDECAR.test(name));
  if (mains.length === 0)
    throw new InputError(`${whole} holds no shapes. Give the .shp file, or GeoJSON or TopoJSON.`);
  if (mains.length > 1) {
    const names = listed(mains.map(({ name }) => name));
    throw new InputError(
      `There are ${mains.length} layers: ${names}. Give each one that is wanted on its own.`,
    );
  }
  const [file] = mains;
  const format = formatOf(file);
  if (format === "zip" && !zipped)
    return readOne((await import("../formats/zip.js")).unzip(file), file.name, true);
  if (format === "text") return readJsonLayer(file);
  if (format !== "shapefile") throw new InputError(`${file.name} is not GeoJSON, TopoJSON or a shapefile.`);
  const prj = files.find((other) => /\.prj$/i.test(other.name) && stem(other) === stem(file));
  return {
    name: file.name,
    geojson: readShapefile(file),
    crs: (prj && decodeText(prj, []).trim()) || undefined,
  };
}

/** Reads one GeoJSON or TopoJSON file, one zipped shapefile, or a .shp with its .prj beside it. */
export async function readLayer(given: InputFile | readonly InputFile[]): Promise<Layer> {
  const files = [given].flat();
  files.forEach(checkFile);
  const layer = await readOne(files, files[0]?.name ?? "The list of files", false);
  const { polygons, lines } = readShapes(layer.geojson, `file ${layer.name}`, "plane");
  const vertices = [...polygons.flat(), ...lines].reduce((sum, path) => sum + path.length / 2, 0);
  if (vertices === 0) throw new InputError(`${layer.name} holds no polygons or lines.`);
  checkLimit(layer.name, vertices, LIMITS.vertices, "vertices");
  return layer;
}
