// The page's state, and the order of its work: read, fit, compare, inspect, score.
// Any edit cancels the running work and starts it again, so that what is shown always belongs to the form.
import { counted } from "../errors.js";
import { DEFAULT_DPI } from "../job/figures/size.js";
import type { JobOptions } from "../job/options/table.js";
import { formatNumber } from "../plot/text/numbers.js";
import type { Point } from "../plot/frame/projection.js";
import { Activity } from "./activity.js";
import { Atlas } from "./maps/atlas.js";
import { Client } from "./worker/client.js";
import type { JobResults } from "./maps/layers.js";
import { field, find, save } from "./dom.js";
import { readFigureOptions, toPng } from "./figure.js";
import { clearErrors, showError } from "./form/errors.js";
import { fetchExample, markExample, type Example } from "./form/examples.js";
import { readReadingFields } from "./form/fields.js";
import { Files, type Slot } from "./form/files.js";
import { readJob, showColumns, showDefaults, tidyForm, unpicked } from "./form/form.js";
import { commandOf, type Job, nameOf, type Upload } from "./job.js";
import { PageError } from "./worker/protocol.js";
import type { CallArgument, CallName, Product, CallResult } from "./worker/protocol.js";
import { showCharts, showCommand, showParameters, showPreview, showScores, showWarnings } from "./results.js";
import { Sketch } from "./maps/sketch.js";

/** Up to this many observations, cross-validation is quick enough to run automatically. */
const MAX_AUTO_VALIDATED_ROWS = 3000;

export class Workbench {
  private readonly client = new Client();
  private readonly activity = new Activity();
  private readonly sketch: Sketch = new Sketch(() => this.files.sketched());
  private readonly files = new Files(this.sketch, (slot) => this.filesChanged(slot));
  private readonly atlas = new Atlas(this.sketch, (site) => this.choose(site));
  /** All work on the current job, and the part of it that concerns the chosen site. */
  private running = new AbortController();
  private inspecting = new AbortController();
  /** Whether edits refit. They do from the first fit, until it is cancelled or the observations are replaced. */
  private live = false;
  /** The file and the way of reading it whose columns the form offers. */
  private described = "";
  /** What is on show, and what has been read for the current job. They differ during a refit. */
  private results?: JobResults;
  private read?: JobResults;
  /** The job whose results are on show, as the worker ran it. */
  private job?: Job;
  private figureOptions: JobOptions = {};
  /** The signal of the cross-validation that is running, if one is. */
  private scoring?: AbortSignal;
  /** While a refit runs, the last results stay on show, dimmed. */
  private stale = false;

  openExample(example: Example): void {
    this.restart(async (signal) => {
      const names = [example.observations, example.barriers, example.domain];
      const [observations, barriers, domain] = await this.activity.track("Loading", signal, () =>
        Promise.all(names.map((name) => (name ? fetchExample(name, signal) : undefined))),
      );
      find<HTMLFormElement>("form").reset();
      for (const [id, value] of Object.entries(example.fields ?? {})) field(id).value = value;
      this.files.reset(observations as File, { barriers, domain });
      this.forget(example);
      this.live = true;
      await this.update(signal, true);
    });
  }

  /** Shapes are barriers, unless they are dropped on another section. The first table holds the observations. */
  async drop(uploads: Upload[], slot: Slot | undefined): Promise<void> {
    if (slot && (slot === "barriers" || slot === "rasters" || uploads.length === 1))
      return this.files.add(slot, uploads);
    const { signal } = new AbortController();
    const shaped = await Promise.all(
      uploads.map((upload) => this.client.call("holdsShapes", upload, { signal })),
    );
    const [tables, layers] = [false, true].map((kind) => uploads.filter((_, i) => shaped[i] === kind));
    if (tables.length > 1) {
      const names = tables.map(nameOf).join(", ");
      throw new PageError(
        "observations",
        `Drop one table at a time, on Observations or on Targets. These are ${names}.`,
      );
    }
    if (tables.length > 0) this.files.add(slot ?? "observations", tables);
    if (layers.length > 0) this.files.add("barriers", layers);
  }

  edited(): void {
    this.restart((signal) => this.update(signal, false));
  }

  fit(): void {
    this.live = true;
    this.restart((signal) => this.update(signal, true));
  }

  cancel(): void {
    this.running.abort();
    this.running = new AbortController();
    if (this.stale) this.dropResults();
    if (this.results?.fits.main) {
      // Half a comparison is not shown.
      if (this.atlas.sidesOf(this.results).some((side) => !this.results?.fits[side]))
        field("compare").checked = false;
      if (this.atlas.layer === "difference" && !this.results.fits.unblocked) this.atlas.layer = "mean";
      if (this.atlas.layer === "residual" && !this.results.validation) this.atlas.layer = "mean";
    } else this.live = false;
    this.show();
    this.activity.conclude("Cancelled.");
  }

  /** Shows the layer and the sides that are now chosen, and computes what they still need. */
  viewChanged(): void {
    const { results } = this;
    this.show();
    if (results?.fits.main && !this.stale)
      this.attempt(this.running.signal, (signal) => this.complete(results, signal));
  }

  validate(): void {
    this.attempt(this.running.signal, (signal) => this.score(signal));
  }

  restyle(): void {
    clearErrors();
    try {
      this.atlas.style = this.figureOptions = readFigureOptions();
    } catch (error) {
      return showError(error);
    }
    this.show();
  }

  download(product: Product | "png"): void {
    this.attempt(this.running.signal, async (signal) => {
      const figureOptions = readFigureOptions();
      const file = await this.ask(
        "Writing",
        "produce",
        { product: product === "png" ? "svg" : product, figureOptions },
        signal,
      );
      save(product === "png" ? await toPng(file, figureOptions.dpi ?? DEFAULT_DPI) : file);
    });
  }

  private filesChanged(slot: Slot): void {
    if (slot === "observations") this.forget(undefined);
    this.edited();
  }

  private forget(example: Example | undefined): void {
    [this.live, this.stale, this.described] = [false, false, ""];
    this.results = this.read = undefined;
    this.atlas.tool = "inspect";
    markExample(example);
    showColumns(undefined);
    showPreview(undefined);
    showDefaults();
    this.show();
  }

  private ask<N extends CallName>(
    label: string,
    name: N,
    argument: CallArgument<N>,
    signal: AbortSignal,
  ): Promise<CallResult<N>> {
    return this.activity.track(label, signal, (control) => this.client.call(name, argument, control));
  }

  private attempt(signal: AbortSignal, work: (signal: AbortSignal) => Promise<void>): void {
    clearErrors();
    work(signal).catch((error: unknown) => {
      if (signal.aborted) return;
      if (this.stale) this.dropResults();
      if (this.results && error instanceof PageError) this.results.rowsAtFault = error.rows;
      this.show();
      this.activity.conclude("Stopped by an error, which is shown beside its cause.");
      showError(error);
    });
  }

  private restart(work: (signal: AbortSignal) => Promise<void>): void {
    this.running.abort();
    this.running = new AbortController();
    this.stale = true;
    this.dim();
    this.attempt(this.running.signal, work);
  }

  /** Until the current job is fitted, only its inputs are shown. */
  private dropResults(): void {
    this.results = this.read;
    this.stale = false;
  }

  private async update(signal: AbortSignal, asked: boolean): Promise<void> {
    const { observations } = this.files;
    this.read = undefined;
    if (observations) await this.offerColumns(observations, signal);
    tidyForm();
    if (!observations || unpicked()) {
      this.dropResults();
      this.show();
      if (asked && observations)
        throw new PageError("columns", "Choose the two coordinates and the value to predict.");
      return this.activity.conclude(observations ? "Choose the coordinates and the value to predict." : "");
    }

    const start = performance.now();
    const job = readJob(observations, this.files.chosen);
    const basemap = await this.ask("Reading", "prepare", job, signal);
    const results: JobResults = (this.read = { basemap, fits: {}, inspections: {}, rowsAtFault: [] });
    showDefaults(job, basemap);
    const before = this.results?.fits.main && this.results;
    if (!before) {
      this.dropResults();
      this.show();
    }
    if (asked) find("stage").scrollIntoView({ block: "start" });
    if (!this.live)
      return this.conclude(
        `Read ${counted(basemap.observations.value.length, "row")}. Check the map, then fit.`,
      );

    const main = await this.ask(basemap.hasBarriers ? "With barriers" : "Model", "fit", "main", signal);
    const seconds = formatNumber((performance.now() - start) / 1000, 2);
    results.fits.main = main;
    // The chosen site is kept while it still means the same place.
    if (before && String(before.basemap.box) === String(basemap.box))
      Object.assign(results, { site: before.site, siteFrame: basemap.frames && before.siteFrame });
    if (!before || (asked && this.atlas.layer === "observed")) this.atlas.layer = "mean";
    if (!results.site && this.atlas.layer === "correlation") this.atlas.layer = "mean";
    this.job = { ...job, options: basemap.options };
    this.dropResults();
    this.show();
    const [used, mapped] = [main.model.settings.observations, main.mean.filter(Number.isFinite).length];
    const when = basemap.frames ? ` over ${counted(basemap.frames.length, "time")}` : "";
    this.conclude(
      `Fitted ${counted(used, "observation")} and mapped ${counted(mapped, "target")}${when} in ${seconds} s.`,
    );

    await this.complete(results, signal);
    const isQuick = used <= MAX_AUTO_VALIDATED_ROWS && job.options.inference !== "mcmc" && !basemap.frames;
    if (isQuick) await this.score(signal);
    results.variogram = await this.ask("Variogram", "variogram", null, signal);
    showCharts(results);
  }

  /** Adds what goes with a fit: the fit without barriers, what each says of the chosen site, and residuals if they show. */
  private async complete(results: JobResults, signal: AbortSignal): Promise<void> {
    if (this.atlas.sidesOf(results).includes("unblocked") && !results.fits.unblocked) {
      results.fits.unblocked = await this.ask("Without barriers", "fit", "unblocked", signal);
      this.show();
    }
    this.inspect();
    if (this.atlas.layer === "residual") await this.score(signal);
  }

  private async offerColumns(observations: Upload, signal: AbortSignal): Promise<void> {
    const options = readReadingFields();
    const key = JSON.stringify([observations.id, options]);
    if (key === this.described) return;
    const summary = await this.ask("Reading", "describe", { observations, options }, signal);
    showColumns(summary);
    showPreview(summary.preview);
    this.described = key;
  }

  private async score(signal: AbortSignal): Promise<void> {
    const { results } = this;
    if (!results || results.validation || this.scoring === signal) return;
    [this.scoring, field("validate").disabled] = [signal, true];
    try {
      results.validation = await this.ask("Cross-validation", "validate", null, signal);
    } finally {
      if (this.scoring === signal) [this.scoring, field("validate").disabled] = [undefined, false];
    }
    if (this.atlas.layer === "residual") this.show();
    else this.showSummaries();
  }

  private choose(site: Point | undefined): void {
    if (!this.results || this.stale) return;
    Object.assign(this.results, { site, siteFrame: this.atlas.frame, inspections: {} });
    if (site) this.atlas.layer = "correlation";
    else if (this.atlas.layer === "correlation") this.atlas.layer = "mean";
    this.show();
    this.inspect();
  }

  private inspect(): void {
    const { results } = this;
    this.inspecting.abort();
    this.inspecting = new AbortController();
    const site = results?.site;
    if (!site) return;
    const time = (results.siteFrame ??= this.atlas.frame)?.time;
    this.attempt(AbortSignal.any([this.running.signal, this.inspecting.signal]), async (signal) => {
      for (const side of this.atlas.sidesOf(results).filter((one) => results.fits[one])) {
        results.inspections[side] = await this.ask("Correlation", "inspect", { side, site, time }, signal);
        if (results.inspections.main === null && this.atlas.layer === "correlation")
          this.atlas.layer = "mean";
        this.show();
      }
    });
  }

  private conclude(outcome: string): void {
    const count = showWarnings(this.results);
    this.activity.conclude(count > 0 ? `${outcome} See below for ${counted(count, "warning")}.` : outcome);
  }

  private dim(): void {
    for (const id of ["results", "panels"]) find(id).classList.toggle("stale", this.stale);
    find("results").inert = this.stale;
  }

  private show(): void {
    const { results } = this;
    find("welcome").hidden = this.files.observations !== undefined;
    find("preview").hidden = results?.fits.main !== undefined || !find("rows").hasChildNodes();
    field("fit").disabled = !this.files.observations;
    this.dim();
    this.atlas.show(results);
    this.showSummaries();
  }

  private showSummaries(): void {
    const { results, job } = this;
    showWarnings(results);
    showParameters(results);
    showScores(results);
    showCharts(results);
    if (job)
      showCommand(
        commandOf({ ...job, options: { ...job.options, ...this.figureOptions } }),
        this.files.madeHere,
      );
  }
}
