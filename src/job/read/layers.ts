// Barrier files, read and brought into the sites' coordinates once for all the jobs that name them.
import type { GeoJSON } from "geojson";
import { alignLayer, type Extent, type Layer, naturalEarth, readLayer } from "../../io/index.js";
import { LayerChoiceError } from "../../io/formats/choice.js";
import { Recent } from "../../io/recent.js";
import { type InputFiles, landScale, readWithSidecars, versionWithSidecars } from "../files.js";

const MAX_KEPT_LAYERS = 16;

/** A layer, and a key that changes when its file does. */
export interface StoredLayer {
  key: string;
  layer: Layer;
}

/** `choice` is the layer to take if the file has several and the path names none. */
async function readChosen(files: InputFiles, path: string, choice?: string): Promise<Layer> {
  const [main, ...sidecars] = await readWithSidecars(files, path);
  try {
    return await readLayer([main, ...sidecars]);
  } catch (error) {
    if (!(error instanceof LayerChoiceError) || main.layer !== undefined) throw error;
    if (choice === undefined) throw error.curedBy("barriersLayer");
    return readLayer([{ ...main, layer: choice }, ...sidecars]);
  }
}

export class LayerStore {
  private readonly layers = new Recent<Layer>(MAX_KEPT_LAYERS);
  private readonly aligned = new Recent<GeoJSON>(MAX_KEPT_LAYERS);

  /** The shapes in the file's own coordinates. */
  async read(files: InputFiles, source: string, choice?: string): Promise<StoredLayer> {
    const scale = landScale(source);
    const key = JSON.stringify(scale ?? [versionWithSidecars(files, source), choice]);
    const layer = await this.layers.get(key, () =>
      scale ? naturalEarth(scale) : readChosen(files, source, choice),
    );
    return { key, layer };
  }

  /** A layer that is made in some other way. `key` changes when the layer would. */
  made<T extends Layer>(key: string, make: () => Promise<T>): Promise<T> {
    return this.layers.get(key, make) as Promise<T>;
  }

  /** The same object for as long as the file and its system are unchanged. `moved` says whether the shapes were reprojected. */
  async shapes(
    { key, layer }: StoredLayer,
    sites: Extent,
    crs?: string,
  ): Promise<{ geojson: GeoJSON; moved: boolean }> {
    const geojson = await this.aligned.get(
      JSON.stringify([key, crs, layer.crs, crs ? sites : sites.surface]),
      () => alignLayer(layer, sites, crs),
    );
    return { geojson, moved: geojson !== layer.geojson };
  }
}
