// The maps with their toolbar: which layer shows, and what a click does.
import { hasShapes } from "../../plot/frame/outline.js";
import type { Point } from "../../plot/frame/projection.js";
import { InputError } from "../../errors.js";
import type { MapStyle } from "../../plot/map/options.js";
import { contentOf, formatSite } from "./contents.js";
import { layerAt, layerOf, type JobResults, type Layer, type LayerName } from "./layers.js";
import { field, find, say } from "../dom.js";
import { showKinds, showLegend } from "./legend.js";
import { pathThrough } from "./marks.js";
import { Panels, type Content } from "./panels.js";
import { Player } from "./player.js";
import type { MapFrame, Side } from "../worker/protocol.js";
import { isClosed, siteUnder, type Sketch } from "./sketch.js";

type Tool = "inspect" | "draw" | "erase";

const radio = (value: Tool | LayerName): HTMLInputElement =>
  find("atlas").querySelector(`[type=radio][value=${value}]`) as HTMLInputElement;
const chosen = (group: string): string =>
  find(group).querySelector<HTMLInputElement>(":checked")?.value ?? "";

export class Atlas {
  private readonly panels = new Panels({ click: (at) => this.click(at), key: (name) => this.key(name) });
  private readonly player = new Player(() => this.draw());
  private results?: JobResults;
  /** The layer on show, at all its times. */
  private shown?: { name: LayerName; sides: readonly Side[]; whole: Layer };
  style: MapStyle = {};

  /** `onSite` gets the site that was clicked, or undefined when it is cleared. */
  constructor(
    private readonly sketch: Sketch,
    private readonly onSite: (site: Point | undefined) => void,
  ) {
    find("tools").onchange = find("discard").onclick = () => this.setDraft([]);
    find("deselect").onclick = () => onSite(undefined);
    find("finish").onclick = () => {
      sketch.finish();
      this.setDraft([]);
    };
  }

  get layer(): LayerName {
    return chosen("layers") as LayerName;
  }

  set layer(name: LayerName) {
    radio(name).checked = true;
  }

  get tool(): Tool {
    return chosen("tools") as Tool;
  }

  set tool(name: Tool) {
    radio(name).checked = true;
  }

  get frame(): MapFrame | undefined {
    return this.player.frame;
  }

  /** The models to fit. */
  sidesOf({ basemap }: JobResults): Side[] {
    return basemap.hasBarriers && (field("compare").checked || this.layer === "difference")
      ? ["main", "unblocked"]
      : ["main"];
  }

  show(results: JobResults | undefined): void {
    this.results = results;
    find("atlas").hidden = !results;
    this.player.offer(results?.basemap.frames);
    if (!results) return;
    const fitted = results.fits.main !== undefined;
    radio("mean").disabled = radio("sd").disabled = radio("correlation").disabled = !fitted;
    field("compare").disabled = !results.basemap.hasBarriers;
    radio("difference").disabled = !fitted || !results.basemap.hasBarriers;
    radio("residual").disabled = !fitted;
    if (radio(this.layer).disabled) this.layer = fitted ? "mean" : "observed";

    const name = this.layer;
    const sides = name === "observed" || name === "difference" ? (["main"] as const) : this.sidesOf(results);
    this.shown = { name, sides, whole: this.styledLayer(results, sides) };
    this.draw();
  }

  private draw(): void {
    const { results, shown, frame } = this;
    if (!results || !shown) return;
    const { name, sides, whole } = shown;
    const layer = frame ? layerAt(whole, name, frame) : whole;
    const contents = sides.map((side, i) =>
      this.withDraft(contentOf(results, name, side, layer, layer.panels[i], frame)),
    );
    this.panels.show(results.basemap, layer, contents);
    showLegend(
      whole,
      results.basemap.frames?.some(({ dated }) => hasShapes(dated)),
    );
    showKinds(results.inspections.main);
    this.showHint();
  }

  /** A style that does not suit the values, such as a log scale for negative ones, is reported and not applied. */
  private styledLayer(results: JobResults, sides: readonly Side[]): Layer {
    try {
      return layerOf(results, this.layer, sides, this.style);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      say(find("figures-error"), error.message);
      return layerOf(results, this.layer, sides, {});
    }
  }

  private withDraft(content: Content): Content {
    const marks: Content["marks"] = (pointer) => {
      const [{ view }, { draft }] = [this.panels, this.sketch];
      const live = view && pointer && draft.length > 0;
      return { ...content.marks(pointer), draft: live ? this.sketch.extended(view, pointer) : draft };
    };
    return { ...content, marks };
  }

  private setDraft(draft: Point[]): void {
    this.sketch.draft = draft;
    this.panels.request();
    this.showHint();
  }

  private showHint(): void {
    const vertices = this.sketch.draft.length;
    find("finish").hidden = vertices < 2;
    find("discard").hidden = vertices < 1;
    find("deselect").hidden = !this.results?.site || this.tool !== "inspect";
    say(find("hint"), this.hint());
  }

  private hint(): string {
    const { results, sketch, panels } = this;
    if (this.tool === "draw") {
      if (sketch.draft.length < 2) return "Click the map at each corner of the barrier.";
      return "Click the last corner again for a line, or the first for a polygon.";
    }
    if (this.tool === "erase") {
      return sketch.paths.length > 0
        ? "Click a barrier that you drew to delete it."
        : "No barrier has been drawn.";
    }
    if (results?.rowsAtFault.length) return "The observations that the error names are ringed in red.";
    if (!results?.fits.main) return "Drag to pan, and scroll or pinch to zoom.";
    const { site, siteFrame, inspections } = results;
    if (!site || !panels.view) return "Click anywhere to see that site’s neighbours and its correlation.";
    const place = formatSite(panels.view, site) + (siteFrame ? ` (${siteFrame.label})` : "");
    if (inspections.main === null) return `The site at ${place} is inside a barrier.`;
    if (inspections.main?.neighbors.length === 0) return `No path leads from ${place} to any observation.`;
    const faint = siteFrame ? " Faint ones are from other times." : "";
    return `The site at ${place}, and the observations that predict it.${faint}`;
  }

  private click(at: Point): void {
    const [{ view }, { sketch }] = [this.panels, this];
    if (!view) return;
    if (this.tool === "draw") {
      sketch.click(view, at);
      this.setDraft(sketch.draft);
    } else if (this.tool === "erase") {
      const pen = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
      pen.lineWidth = 16;
      const index = sketch.paths.findLastIndex((vertices) => {
        const path = pathThrough(view, vertices);
        return (
          pen.isPointInStroke(path, ...at) ||
          (isClosed(vertices) && pen.isPointInPath(path, ...at, "evenodd"))
        );
      });
      if (index >= 0) sketch.remove(index);
    } else if (this.results?.fits.main) this.onSite(siteUnder(view, at));
  }

  private key(name: string): boolean {
    const { draft } = this.sketch;
    if (name === "Backspace" && draft.length > 0) this.setDraft(draft.slice(0, -1));
    else if (name === "Escape" && draft.length > 0) this.setDraft([]);
    else if (name === "Escape") this.onSite(undefined);
    else return false;
    return true;
  }
}
