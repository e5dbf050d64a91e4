// Where to predict, and in what format to write it.
import { extname } from "node:path";
import { InputError } from "../errors.js";
import { type ListedTargets, listTargets } from "../io/table/frame.js";
import { type EncodeOptions, type Extent, extentOf, type Grid, makeGrid } from "../io/index.js";
import { windowWarnings } from "../io/layer/warnings.js";
import type { Setting } from "../io/setting.js";
import type { Settings } from "../model/types.js";
import type { Notes } from "./context.js";
import type { Options } from "./options.js";
import { openTable } from "./sites.js";

export type Places = { grid: Grid } | ListedTargets;

const FORMATS: Record<string, EncodeOptions["format"]> = {
  "": "csv",
  ".csv": "csv",
  ".txt": "csv",
  ".geojson": "geojson",
  ".json": "geojson",
  ".tif": "geotiff",
  ".tiff": "geotiff",
};

/** `fit --out map.csv` is `map` mistaken for `fit`. */
export function checkModelName(out = ""): void {
  if (/\.(csv|geojson|tiff?)$/i.test(out)) {
    throw new InputError(
      `fit writes a model, which ${out} does not look like. End the name in .model; or, for predictions, use map.`,
    );
  }
}

/** Checks that the options say where to predict and where to write, which needs no file to be read. */
export function outputOf(options: Options): { out: string; format: EncodeOptions["format"] } {
  const { out, at, grid } = options;
  if (!at && !grid) throw new InputError("Say where to predict, with --at FILE or --grid STEP.");
  if (!out) throw new InputError("Say where to write the predictions, with --out FILE.");
  const format = options.format ?? FORMATS[extname(out).toLowerCase()];
  if (!format)
    throw new InputError(
      `The name ${out} tells no format. End it in .csv, .geojson or .tif, or pass --format.`,
    );
  if (format === "geotiff" && !grid)
    throw new InputError("A GeoTIFF holds a grid. Use --grid, or write .csv or .geojson.");
  return { out, format };
}

function gridExtent({ coordinates, extent }: Setting, sides?: number[]): Extent {
  if (!sides && extent) return extent;
  if (!sides)
    throw new InputError(
      "This model does not record the extent of its data. Give the grid's with --extent W,S,E,N.",
    );
  const [west, south, east, north] = sides;
  if (!("lon" in coordinates)) return { surface: "plane", west, south, east, north };
  return { surface: "sphere", west, south, east: east < west ? east + 360 : east, north };
}

/** `own` holds the columns and the system of the targets' file, where the user has named them. */
export async function readPlaces(
  setting: Setting,
  covariates: Settings["covariates"],
  options: Options,
  notes: Notes,
  own: Partial<Setting> = {},
): Promise<Places> {
  if (!options.at) {
    if (covariates.length > 0) {
      const names = covariates.map(({ name }) => name).join(", ");
      throw new InputError(
        `A grid has no values of the covariates (${names}). Give targets that have them with --at.`,
      );
    }
    const extent = gridExtent(setting, options.extent);
    notes.warn(...(await windowWarnings(setting, () => extent)));
    return { grid: makeGrid(extent, options.grid ?? NaN) };
  }
  const table = await openTable(options.at, options, false);
  try {
    const listed = await listTargets(table, setting, covariates, own);
    notes.warn(...(await windowWarnings(setting, () => extentOf(listed.targets))));
    return listed;
  } finally {
    notes.warn(...table.warnings);
  }
}
