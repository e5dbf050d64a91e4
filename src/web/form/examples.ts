// The examples. Their files are those of examples/data, which the build copies beside the page.
import { button, find, make } from "../dom.js";

export interface Example {
  title: string;
  summary: string;
  observations: string;
  barriers?: string;
  domain?: string;
  /** Values for the form's fields, by id. */
  fields?: Record<string, string>;
}

export const EXAMPLES: Record<string, Example> = {
  horseshoe: {
    title: "Horseshoe",
    summary: "A smooth field whose two arms, high and low, lie side by side.",
    observations: "horseshoe.csv",
    domain: "horseshoe.geojson",
  },
  faults: {
    title: "Faults",
    summary: "Two lines of no width, across which the field jumps.",
    observations: "faults.csv",
    barriers: "faults.geojson",
  },
  doors: {
    title: "Sliding doors",
    summary: "Two rooms and a gap. Click by it to see correlation squeeze through.",
    observations: "doors.csv",
    barriers: "doors.geojson",
    fields: { covariance: "exponential", neighbors: "10", order: "y" },
  },
  coast: {
    title: "Panama coast",
    summary: "Simulated salinity in two oceans, separated by the real isthmus.",
    observations: "salinity.csv",
    fields: { land: "land" },
  },
  ice: {
    title: "Moving ice",
    summary: "A simulated year of salinity in the Barents Sea, behind an ice edge that moves each month.",
    observations: "ice.csv",
    barriers: "ice.geojson",
    fields: { land: "land", timeColumn: "date", grid: "30" },
  },
};

export async function fetchExample(name: string, signal: AbortSignal): Promise<File> {
  const response = await fetch(new URL(`examples/${name}`, import.meta.url), { signal });
  if (!response.ok) throw new Error(`The example ${name} could not be loaded (HTTP ${response.status}).`);
  return new File([await response.blob()], name);
}

export function offerExamples(open: (example: Example) => void): void {
  for (const example of Object.values(EXAMPLES)) {
    const onclick = (): void => open(example);
    find("examples").append(button(example.title, onclick));
    find("cards").append(
      make("button", { type: "button", onclick }, make("b", {}, example.title), example.summary),
    );
  }
}

export function markExample(example: Example | undefined): void {
  for (const one of find("examples").querySelectorAll("button")) {
    one.ariaCurrent = String(one.textContent === example?.title);
  }
  find("source").textContent = example ? "This example’s values are simulated, not measured." : "";
}
