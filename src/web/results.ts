// What is shown under the maps: warnings, parameters, scores, charts and the command.
import { counted } from "../errors.js";

import type { Chart } from "../plot/charts/validation.js";
import { scoreFindings, scoreNote, scoreTable } from "../plot/text/scores.js";
import { parameterNote, parameterTable, type Table } from "../plot/text/tables.js";
import { fitLine } from "../plot/text/labels.js";
import type { JobResults } from "./maps/layers.js";
import { svgUrl } from "./figure.js";

import { find, make, save, say } from "./dom.js";

function tableOf({ head, rows }: Table): HTMLElement {
  const headings = make("tr", {}, ...head.map((name) => make("th", { scope: "col" }, name)));
  const body = rows.map(([name, ...cells]) =>
    make("tr", {}, make("th", { scope: "row" }, name), ...cells.map((cell) => make("td", {}, cell))),
  );
  return make("table", {}, make("thead", {}, headings), make("tbody", {}, ...body));
}

function showList(id: string, items: readonly string[]): void {
  find(id).replaceChildren(...items.map((item) => make("li", {}, item)));
}

export function showPreview(preview: Table | undefined): void {
  find("rows").replaceChildren(...(preview ? [tableOf(preview)] : []));
}

/** Returns how many there are. */
export function showWarnings(results: JobResults | undefined): number {
  const parts = [results?.basemap, results?.fits.main, results?.validation?.scores];
  const warnings = [...new Set(parts.flatMap((part) => part?.warnings ?? []))];
  const items = warnings.map((warning) => make("li", {}, warning));
  find("warnings").replaceChildren(
    make("h2", {}, counted(items.length, "warning")),
    make("ul", {}, ...items),
  );
  find("warnings").hidden = items.length === 0;
  return items.length;
}

export function showParameters(results: JobResults | undefined): void {
  const model = results?.fits.main?.model;
  find("results").hidden = !model;
  if (!model) return;
  find("parameters").replaceChildren(tableOf(parameterTable(model, results.basemap)));
  say(find("settings"), fitLine(model.settings));
  (find("downloads").querySelector("[value=geotiff]") as HTMLElement).hidden = !results.basemap.isGrid;
  showList("reasons", model.choice?.reasons ?? []);
  say(find("parameters-note"), parameterNote(model));
}

export function showCharts(results: JobResults | undefined): void {
  const charts = [...(results?.validation?.charts ?? []), results?.variogram].filter((chart) => !!chart);
  const figureOf = ({ svg, caption }: Chart): HTMLElement =>
    make(
      "figure",
      {},
      make("img", { src: svgUrl(svg), alt: "A chart, which its caption describes" }),
      make("figcaption", { className: "note" }, caption),
    );
  find("charts").replaceChildren(...charts.map(figureOf));
  find("charts-section").hidden = charts.length === 0;
}

export function showScores(results: JobResults | undefined): void {
  const scores = results?.validation?.scores;
  find("scores").replaceChildren(...(scores ? [tableOf(scoreTable(scores))] : []));
  find("scores").hidden = !scores;
  find("validate").hidden = scores !== undefined;
  const offer = "Ten more fits, each without a tenth of the observations, show how well the model predicts.";
  say(find("scores-note"), scores ? scoreNote(scores, results.basemap) : offer);
  showList("findings", scores ? scoreFindings(scores, results.basemap) : []);
}

/** `madeHere` are the command's inputs that the user has no copy of. */
export function showCommand(command: string, madeHere: File[]): void {
  // Each word is a box, so that no line breaks inside a flag.
  find("command").replaceChildren(...command.split(/(?<= )/).map((word) => make("span", {}, word)));
  say(find("copied"), "");
  const links = madeHere.flatMap((file, i) => {
    const onclick = (event: Event): void => {
      event.preventDefault();
      save(file);
    };
    return [i > 0 ? ", " : " Download ", make("a", { href: "#", onclick }, file.name)];
  });
  const ending = links.length > 0 ? " first." : "";
  find("needed").replaceChildren("Run it in the folder that holds the files.", ...links, ending);
}

export async function copyCommand(): Promise<void> {
  try {
    await navigator.clipboard.writeText(find("command").textContent ?? "");
    say(find("copied"), "Copied.");
  } catch {
    // Browsers keep the clipboard from pages that are served without HTTPS.
    getSelection()?.selectAllChildren(find("command"));
    say(
      find("copied"),
      "The browser does not allow copying here. The command is selected: copy it yourself.",
    );
  }
}
