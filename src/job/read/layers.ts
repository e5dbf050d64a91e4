// Barrier files, read and brought into the sites' coordinates once for all the jobs that name them.
import type { GeoJSON } from "geojson";
import { alignLayer, type Extent, type Layer, naturalEarth, readLayer } from "../../io/index.js";
import { Recent } from "../../io/recent.js";
import { type InputFiles, landScale } from "../files.js";

const MAX_KEPT_LAYERS = 16;

export class LayerStore {
  private readonly layers = new Recent<Layer>(MAX_KEPT_LAYERS);
  private readonly aligned = new Recent<GeoJSON>(MAX_KEPT_LAYERS);

  /** The shapes in the file's own coordinates, and a key that changes when the file does. */
  async read(files: InputFiles, source: string): Promise<{ key: string; layer: Layer }> {
    const scale = landScale(source);
    const paths = scale ? [] : files.layerPaths(source);
    const key = JSON.stringify(scale ?? paths.map((path) => files.version(path)));
    const layer = await this.layers.get(key, async () =>
      scale ? naturalEarth(scale) : readLayer(await Promise.all(paths.map((path) => files.read(path)))),
    );
    return { key, layer };
  }

  /**
   * The same object for as long as the file is unchanged. `assumed` is the system of a file that declares none;
   * `moved` says whether the shapes were reprojected.
   */
  async shapes(
    files: InputFiles,
    source: string,
    sites: Extent,
    crs?: string,
    assumed?: string,
  ): Promise<{ geojson: GeoJSON; moved: boolean }> {
    const { key, layer } = await this.read(files, source);
    const geojson = await this.aligned.get(
      JSON.stringify([key, crs, assumed, crs ? sites : sites.surface]),
      () => alignLayer({ ...layer, crs: layer.crs ?? assumed }, sites, crs),
    );
    return { geojson, moved: geojson !== layer.geojson };
  }
}
