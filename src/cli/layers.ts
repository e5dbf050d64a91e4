// Barrier files, read and brought into the sites' coordinates once for all the jobs that name them.
import type { GeoJSON } from "geojson";
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { alignLayer, type Extent, type Layer, naturalEarth, readLayer } from "../io/index.js";
import { Recent } from "../io/recent.js";
import { landScale, layerPaths, readInput } from "./files.js";

const KEPT = 16;

function version(path: string): unknown[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  return [resolve(path), stats?.size, stats?.mtimeMs, stats?.ctimeMs];
}

export class LayerStore {
  private readonly layers = new Recent<Layer>(KEPT);
  private readonly aligned = new Recent<GeoJSON>(KEPT);

  /**
   * The same object for as long as the file is unchanged. `assumed` is the system of a file that declares none;
   * `moved` says whether the shapes were reprojected.
   */
  async shapes(
    source: string,
    sites: Extent,
    crs?: string,
    assumed?: string,
  ): Promise<{ geojson: GeoJSON; moved: boolean }> {
    const scale = landScale(source);
    const paths = layerPaths(source);
    const key = JSON.stringify(scale ?? paths.map(version));
    const layer = await this.layers.get(key, async () =>
      scale ? naturalEarth(scale) : readLayer(await Promise.all(paths.map(readInput))),
    );
    const geojson = await this.aligned.get(
      JSON.stringify([key, crs, assumed, crs ? sites : sites.surface]),
      () => alignLayer({ ...layer, crs: layer.crs ?? assumed }, sites, crs),
    );
    return { geojson, moved: geojson !== layer.geojson };
  }
}
