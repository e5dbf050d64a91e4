// Each held-out row of a cross-validation, with its predictions, as a table.
import { InputError } from "../../errors.js";
import { type Columns, siteColumns } from "../../io/write/columns.js";
import { openEncoder } from "../../io/write/encode.js";
import type { Observations, Status } from "../../model/types.js";
import type { DetailedCrossValidation, ScoredPredictions } from "../../model/validation/types.js";
import type { Write } from "../files.js";
import type { JobOptions } from "../options/table.js";
import { pick, pickSites } from "../rows.js";
import { formatOf } from "./formats.js";

const ROWS_PER_PIECE = 10_000;

export interface HeldOutTable {
  /** The observations or the hold-out set, and further columns along them. */
  scored: Observations;
  labels: Columns;
  predictions: DetailedCrossValidation["predictions"];
  crs?: string;
}

export function heldOutFormat(options: JobOptions): "csv" | "geojson" {
  const format = options.out === undefined ? "csv" : formatOf(options);
  if (format === "csv" || format === "geojson") return format;
  throw new InputError(`Cannot write ${options.out}: held-out predictions must end in .csv or .geojson.`, {
    option: "out",
  });
}

const modelColumns = (model: Partial<ScoredPredictions>, suffix = ""): Columns =>
  Object.entries(model).map(([name, cells]) => ({ name: name + suffix, cells }));

/** The usual columns of predictions are those of the model with barriers, if there is one. */
export async function writeHeldOut(
  write: Write,
  format: "csv" | "geojson",
  { scored, labels, predictions, crs }: HeldOutTable,
): Promise<void> {
  const { row, fold, observed, distanceToData, distanceToBarriers } = predictions;
  const { withBarriers, withoutBarriers, regression } = predictions;
  const { mean, sd, lower, upper, ...scores } = withBarriers ?? withoutBarriers;
  const trailing = [
    ...modelColumns(scores),
    { name: "distance_to_data", cells: distanceToData },
    ...(distanceToBarriers ? [{ name: "distance_to_barriers", cells: distanceToBarriers }] : []),
    ...(withBarriers ? modelColumns(withoutBarriers, "_without_barriers") : []),
    ...modelColumns(regression, "_regression"),
  ];

  const encoder = await openEncoder({ format, crs });
  for (let first = 0; first < row.length; first += ROWS_PER_PIECE) {
    const positions = Array.from(row.subarray(first, first + ROWS_PER_PIECE), (_, i) => first + i);
    const part = (cells: Float64Array): Float64Array => cells.subarray(first, first + ROWS_PER_PIECE);
    const rows = pick(row, positions);
    const sites = pickSites(scored, rows);
    const leading = [
      scored.lines ? { name: "line", cells: pick(scored.lines, rows) } : { name: "row", cells: rows },
      ...siteColumns(sites),
      { name: "fold", cells: pick(fold, positions) },
      { name: "observed", cells: part(observed) },
      ...labels.map(({ name, cells }) => ({ name, cells: pick(cells, rows) })),
    ];
    const batch = {
      sites,
      leading,
      predictions: {
        ...{ mean: part(mean), sd: part(sd), lower: part(lower), upper: part(upper) },
        status: Array.from(part(distanceToData), (one): Status => (one < Infinity ? "ok" : "unreachable")),
        ...{ remote: [], quantiles: [], exceedance: [], warnings: [] },
      },
      trailing: trailing.map(({ name, cells }) => ({ name, cells: pick(cells, positions) })),
    };
    await write(encoder.write(batch));
  }
  await write(encoder.end());
}
