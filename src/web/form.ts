// The form's fields, read as a job.
import { columnsOf } from "../io/table/names.js";
import type { Coordinates, TableOptions } from "../io/types.js";
import { field, find, make, say } from "./dom.js";
import { labelOf, reveal } from "./errors.js";
import type { Job, Upload } from "./job.js";
import { Fault, type Place, type Summary } from "./protocol.js";

/** Undefined for a field that is empty or switched off. */
function text<T extends string = string>(id: string): T | undefined {
  return field(id).disabled ? undefined : ((field(id).value.trim() || undefined) as T | undefined);
}

function refuse(id: string, place: Place, problem: string): never {
  field(id).ariaInvalid = "true";
  reveal(field(id));
  throw new Fault(place, `${labelOf(field(id))}: ${problem}`);
}

function number(id: string, place: Place): number | undefined {
  const input = field(id);
  if (!input.checkValidity()) refuse(id, place, input.validationMessage);
  return text(id) === undefined ? undefined : input.valueAsNumber;
}

const items = (id: string): string[] | undefined =>
  text(id)
    ?.split(",")
    .map((item) => item.trim())
    .filter(Boolean);

export function readReading(): TableOptions {
  const index = items("index")?.map((item) => {
    const [, dimension, position] =
      /^(.+)=(\d+)$/.exec(item) ?? refuse("index", "observations", "write NAME=0.");
    return [dimension, Number(position)];
  });
  return {
    missing: items("missing"),
    decimal: text("decimal"),
    encoding: text("encoding"),
    depth: number("depth", "observations"),
    time: text("time"),
    variable: text("variable"),
    index: index && Object.fromEntries(index),
  };
}

const PICKERS = ["first", "second", "value"];
const ticked = (): string[] =>
  Array.from(find("covariates").querySelectorAll<HTMLInputElement>(":checked:enabled"), ({ value }) => value);

/** Offers a table's columns, keeping the picks that still apply. With no table, it forgets them. */
export function showColumns(summary: Summary | undefined): void {
  find("columns").hidden = !summary;
  const { columns = [], readings = [], value }: Partial<Summary> = summary ?? {};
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
  field("crs").disabled = sphere;
  field("nu").disabled = field("covariance").value !== "";
  const taken = PICKERS.map((id) => field(id).value);
  const boxes = [...find("covariates").querySelectorAll("input")];
  for (const box of boxes)
    (box.parentElement as HTMLElement).hidden = box.disabled = taken.includes(box.value);
  find("covariates-box").hidden = boxes.every(({ disabled }) => disabled);
}

/** The first column that is still to be picked. */
export const unpicked = (): HTMLElement | undefined => PICKERS.map(field).find(({ value }) => value === "");

export function readJob(files: Pick<Job, "barriers" | "domain" | "at"> & { observations: Upload }): Job {
  const [first, second, value] = PICKERS.map((id) => field(id).value);
  const coordinates =
    field("surface").value === "sphere" ? { lon: first, lat: second } : { x: first, y: second };
  const [low = null, high = null] = [number("low", "model"), number("high", "model")];
  if (low !== null && high !== null && low > high)
    refuse("high", "model", `it is below the lower bound, ${low}.`);
  return {
    ...files,
    reading: readReading(),
    columns: { coordinates, value, covariates: ticked() },
    crs: text("crs"),
    barriersCrs: text("barriers-crs"),
    land: text("land"),
    step: files.at ? undefined : number("grid", "targets"),
    model: {
      neighbors: number("neighbors", "model"),
      order: text("order"),
      onBarrier: text("onBarrier"),
      covariance: text("covariance"),
      nu: number("nu", "model"),
      inference: text("inference"),
    },
    clamp: low === null && high === null ? undefined : [low, high],
  };
}
