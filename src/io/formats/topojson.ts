// TopoJSON, and the built-in coast, which is stored in it.
import { isObject } from "../../checks.js";
import { loadAtlas } from "#atlas";
import type { FeatureCollection } from "geojson";
import type { Topology } from "topojson-specification";
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { reason } from "../messages.js";
import { LON_LAT } from "../crs/system.js";
import type { Layer } from "../types.js";

/** Arcs are shared, so a small file can stand for any number of vertices: they are counted before they are made. */
function countVertices(node: unknown, arcs: Topology["arcs"]): number {
  if (typeof node === "number") return arcs[node < 0 ? ~node : node].length;
  if (isObject(node)) return countVertices(node.geometries ?? node.arcs, arcs);
  return Array.isArray(node) ? node.reduce((sum: number, part) => sum + countVertices(part, arcs), 0) : 0;
}

/** All the objects of a topology. */
export async function fromTopology(json: unknown, name: string): Promise<FeatureCollection> {
  const { feature } = await import("topojson-client");
  const topology = json as Topology;
  try {
    const { scale = [], translate = [] } = topology.transform ?? {};
    // Decoding would take a null for 0.
    const isFinitePosition = (position: number[]): boolean => position.every(Number.isFinite);
    if (![[scale, translate], ...topology.arcs].every((arc) => arc.every(isFinitePosition))) {
      throw new Error("its arcs and its transform must hold only numbers");
    }
    const objects = Object.values(topology.objects);
    checkLimit(name, countVertices(objects, topology.arcs), LIMITS.vertices, "vertices");
    const parts = objects.map((object) => feature(topology, object));
    return {
      type: "FeatureCollection",
      features: parts.flatMap((part) => ("features" in part ? part.features : part)),
    };
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`${name} is not valid TopoJSON: ${reason(error)}.`);
  }
}

/** Natural Earth's land at 1:50 million, or at 1:10 million. */
export async function naturalEarth(scale: "50m" | "10m" = "50m"): Promise<Layer> {
  if (scale !== "50m" && scale !== "10m")
    throw new InputError(`The scale is ${scale}, and must be "50m" or "10m".`);
  const name = `Natural Earth's land (1:${scale})`;
  return { name, geojson: await fromTopology(await loadAtlas(scale), name), crs: LON_LAT };
}
