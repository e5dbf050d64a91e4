// The form's fields, read as a job.
import { counted } from "../../errors.js";
import { columnsOf } from "../../io/table/names.js";
import type { Coordinates } from "../../io/types.js";
import { field, find, make, say } from "../dom.js";
import { type Job, nameOf, pathOf, stemOf, type Upload } from "../job.js";
import type { Basemap, TableSummary } from "../worker/protocol.js";
import { disableFields, offerColumnsInFields, readFields, suggest } from "./fields.js";
import type { ChosenFiles } from "./files.js";

const PICKERS = ["first", "second", "value"];
const ticked = (): string[] =>
  Array.from(find("covariates").querySelectorAll<HTMLInputElement>(":checked:enabled"), ({ value }) => value);

/** Offers a table's columns, keeping the picks that still apply. With no table, it forgets them. */
export function showColumns(summary: TableSummary | undefined): void {
  find("columns").hidden = !summary;
  const { columns = [], readings = [], value }: Partial<TableSummary> = summary ?? {};
  const surfaceOf = (reading: Coordinates): string => ("lon" in reading ? "sphere" : "plane");
  const pair = readings.length > 0 ? columnsOf(readings[0]) : [];
  const guesses = [pair[0], pair[1], value];
  if (readings.length > 0 && !columns.includes(field("first").value))
    field("surface").value = surfaceOf(readings[0]);
  // A file with both kinds of coordinates follows the choice between them.
  field("surface").onchange = () => {
    const reading = readings.find((one) => surfaceOf(one) === field("surface").value);
    if (reading) [field("first").value, field("second").value] = columnsOf(reading);
  };
  PICKERS.forEach((id, i) => {
    const pick = columns.includes(field(id).value) ? field(id).value : guesses[i];
    field(id).replaceChildren(new Option("Choose…", ""), ...columns.map((name) => new Option(name, name)));
    field(id).value = pick ?? "";
  });
  offerColumnsInFields(columns);
  suggest("timeColumn", columns);
  const before = ticked();
  const boxes = columns.map((name) =>
    make("label", {}, make("input", { type: "checkbox", value: name, checked: before.includes(name) }), name),
  );
  find("covariates").replaceChildren(...boxes);
}

/** Brings the fields that depend on others up to date. */
export function tidyForm(): void {
  const sphere = field("surface").value === "sphere";
  say(find("first-name"), sphere ? "Longitude" : "x");
  say(find("second-name"), sphere ? "Latitude" : "y");
  say(find("grid-unit"), sphere ? "(km)" : "(in the unit of x and y)");
  field("atTimes").disabled = find("times-box").hidden = field("timeColumn").value.trim() === "";
  disableFields();
  const taken = PICKERS.map((id) => field(id).value);
  const boxes = [...find("covariates").querySelectorAll("input")];
  for (const box of boxes)
    (box.parentElement as HTMLElement).hidden = box.disabled = taken.includes(box.value);
}

/** The first column that is still to be picked. */
export const unpicked = (): HTMLElement | undefined => PICKERS.map(field).find(({ value }) => value === "");

const isGeoTiff = (upload: Upload): boolean => /\.tiff?$/i.test(nameOf(upload));

/** A raster's covariate is named after its file. */
const namedRaster = (upload: Upload): string =>
  `${stemOf(nameOf(upload)).replace(/[=/\\]/g, "_")}=${pathOf(upload)}`;

/** Shows in the empty fields what the page has chosen for them, or nothing if no job has been read. */
export function showDefaults(job?: Job, basemap?: Basemap): void {
  const { grid, barriers } = basemap?.options ?? {};
  const count = basemap?.frames?.length;
  field("atTimes").placeholder = count ? `auto: ${counted(count, "time")}` : "auto, or first/last/1month";
  field("grid").placeholder =
    typeof grid === "number" && !job?.options.grid ? `auto: ${grid}` : "auto, or 10km, or 0.25deg";
  field("extent").placeholder =
    basemap?.defaultExtent?.map((side) => Number(side.toPrecision(6))).join(", ") ?? "auto";
  const coast = job?.coastIfAtSea && barriers?.includes("land") ? "1:50m, as the data are at sea" : "none";
  say(
    find("land-auto"),
    basemap && field("land").value === "auto" ? `Auto: ${coast}` : "Auto: if the data are at sea",
  );
}

export function readJob(
  observations: Upload,
  { barriers, drawn, domain, mask, at, rasters }: ChosenFiles,
): Job {
  const [first, second, value] = PICKERS.map((id) => field(id).value);
  const covariates = ticked();
  const land = field("land").value;
  const layers = drawn ? [...barriers, drawn] : barriers;
  const blocking = [...(land && land !== "auto" ? [land] : []), ...layers.map(pathOf)];
  return {
    observations,
    coastIfAtSea: land === "auto" && barriers.length === 0 && !domain,
    uploads: [...layers, ...rasters, domain, mask, at].filter((upload) => upload !== undefined),
    options: {
      [field("surface").value === "sphere" ? "lonlat" : "coords"]: [first, second],
      value,
      covariates: covariates.length > 0 ? covariates : undefined,
      barriers: blocking.length > 0 ? blocking : undefined,
      domain: domain && pathOf(domain),
      mask: mask && pathOf(mask),
      covariateRaster: rasters.length > 0 ? rasters.map(namedRaster) : undefined,
      ...(at ? { [isGeoTiff(at) ? "grid" : "at"]: pathOf(at) } : readFields(["grid", "extent"])),
      ...readFields(["timeColumn", "atTimes"]),
      ...readFields(),
    },
  };
}
