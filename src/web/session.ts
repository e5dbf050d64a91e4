// The worker's state: one job, and the models fitted to it. The library does all the arithmetic.
import { InputError } from "../errors.js";
import { createCache, crossValidate, fit, insideBarriers } from "../index.js";
import { GridTally } from "../io/grid/tally.js";
import { axesOf } from "../io/grid/grid.js";
import { encodePredictions } from "../io/index.js";
import { metadataOf } from "../io/setting.js";
import type { CrossValidation, FitOptions, Model, Predictions, Sites } from "../model/types.js";
import { jobReport } from "../plot/job-report.js";
import { markBlocked } from "../plot/lattice.js";
import { layOut } from "../plot/layout.js";
import { projectOutline, readOutline } from "../plot/outline.js";
import { chooseProjection, union } from "../plot/projection.js";
import { blaming, readInputs, Shelf, type Inputs } from "./inputs.js";
import { commandOf, outputName, type Job, type Upload } from "./job.js";
import { summarize } from "./summary.js";
import { Fault, STATUSES } from "./protocol.js";
import type {
  Argument,
  Control,
  Fitted,
  Ground,
  Inspection,
  Name,
  Product,
  Result,
  Side,
} from "./protocol.js";

type Answers = { [N in Name]: (argument: Argument<N>, control: Control) => Promise<Result<N>> };

interface Solution {
  model: Model;
  predictions: Predictions;
}

interface Work extends Inputs {
  fits: Partial<Record<Side, Solution>>;
  scores?: CrossValidation;
}

const FILES: Record<Product, [ending: string, type: string]> = {
  csv: ["map.csv", "text/csv"],
  geojson: ["map.geojson", "application/geo+json"],
  geotiff: ["map.tif", "image/tiff"],
  report: ["report.html", "text/html"],
  model: ["fit.model", "application/octet-stream"],
};

/** A fault of a fit belongs beside the barriers, the settings or the columns, as its message shows. */
function placed(error: unknown): never {
  if (!(error instanceof InputError)) throw error;
  const { message, rows } = error;
  if (/barrier|domain/i.test(message)) throw new Fault("barriers", message, rows);
  throw new Fault(
    /\b(nu|neighbou?rs?|clamp|order|inference)\b/i.test(message) ? "model" : "columns",
    message,
    rows,
  );
}

const hasBarriers = ({ barriers, domain }: Inputs): boolean => barriers.length > 0 || domain !== undefined;

export class Session implements Answers {
  private readonly shelf = new Shelf();
  private readonly cache = createCache();
  private current?: Work;
  private nngp?: Solution & { key: string };

  async holdsShapes(upload: Upload): Promise<boolean> {
    if (/\.(shp|zip|topojson)$/i.test(upload.files[0].name)) return true;
    return this.shelf.layer(upload).then(
      () => true,
      () => false,
    );
  }

  async describe({ observations, reading }: Argument<"describe">): Promise<Result<"describe">> {
    return summarize(await this.shelf.table(observations, reading));
  }

  async prepare(job: Job, { signal }: Control): Promise<Ground> {
    const inputs = await readInputs(job, this.shelf);
    const { observations } = inputs;
    const projection = await blaming("columns", () => chooseProjection([inputs.targets, observations]));
    const outline = await blaming("barriers", () => readOutline(projection, inputs));
    signal.throwIfAborted();
    this.current = { ...inputs, fits: {} };

    const [targets, layout] = [layOut(projection, inputs.targets), layOut(projection, observations)];
    if (targets.kind === "cells") markBlocked(targets.lattice, outline, () => false);
    const [x, y, value] = [...axesOf(observations), observations.value].map((column) =>
      Float64Array.from(column, (cell) => cell ?? NaN),
    );
    return {
      projection,
      box: union([targets.box, layout.box]),
      outline: projectOutline(projection, outline),
      hasBarriers: hasBarriers(inputs),
      observations: { layout, x, y, value },
      targets,
      valueName: job.columns.value,
      valueUnit: inputs.setting.unit,
      distanceUnit: inputs.distanceUnit,
      step: inputs.grid?.step,
      warnings: inputs.warnings,
    };
  }

  async fit(side: Side, control: Control): Promise<Fitted> {
    const { work } = this;
    const fitted = await (side === "main" ? this.solve(side, control) : this.solveNngp(control));
    work.fits[side] = fitted;
    const { parameters, settings, chains } = fitted.model;
    const { lower, upper } = fitted.predictions;
    const [mean, sd] = [fitted.predictions.mean.slice(), fitted.predictions.sd.slice()];
    const status = Uint8Array.from(fitted.predictions.status, (one) => STATUSES.indexOf(one));
    // The NNGP predicts on land too, but both maps show the same targets.
    work.fits.main?.predictions.status.forEach((one, row) => {
      if (one === "barrier") [mean[row], sd[row], status[row]] = [NaN, NaN, STATUSES.indexOf(one)];
    });
    const warnings = [...fitted.model.warnings, ...fitted.predictions.warnings];
    return { model: { parameters, settings, chains }, mean, sd, lower, upper, status, warnings };
  }

  private async solve(side: Side, control: Control): Promise<Solution> {
    const { work } = this;
    const options = { ...this.options(side), metadata: metadataOf(work.setting), ...control };
    const model = await fit(work.observations, options).catch(placed);
    const predictions = await blaming("targets", () =>
      model.predict(work.targets, { clamp: work.job.clamp, ...control }),
    );
    return {
      model,
      predictions: work.grid
        ? { ...predictions, warnings: new GridTally().add(predictions).warnings }
        : predictions,
    };
  }

  /** It outlives any edit to the barriers. */
  private async solveNngp(control: Control): Promise<Solution> {
    const key = JSON.stringify({ ...this.work.job, land: null, barriers: null, domain: null });
    if (this.nngp?.key !== key) this.nngp = { key, ...(await this.solve("nngp", control)) };
    return this.nngp;
  }

  async validate(_: null, control: Control): Promise<CrossValidation> {
    const { work } = this;
    const options = { ...this.options("main"), clamp: work.job.clamp, ...control };
    return (work.scores = await crossValidate(work.observations, options));
  }

  async inspect({ side, site: [x, y] }: Argument<"inspect">, control: Control): Promise<Inspection | null> {
    const { observations, targets, barriers, domain } = this.work;
    const { model } = this.fitted(side);
    const site: Sites = "lon" in observations ? { lon: [x], lat: [y] } : { x: [x], y: [y] };
    const [blocked] = await insideBarriers(site, { barriers, domain, cache: this.cache });
    if (blocked) return null;
    const sets = await model.neighbors(site, control);
    const neighbors = sets.targets[0].map((row, i) => ({ row, kind: sets.kinds.targets[0][i] }));
    return { neighbors, correlation: await model.correlation(site, targets, control) };
  }

  async produce(product: Product, control: Control): Promise<File> {
    const [ending, type] = FILES[product];
    const name = outputName(this.work.job, ending);
    return new File((await this.contentOf(product, control)) as BlobPart[], name, { type });
  }

  private async contentOf(product: Product, control: Control): Promise<(string | Uint8Array)[]> {
    const { work } = this;
    const { model, predictions } = this.fitted("main");
    const { job, observations, targets, barriers, domain, grid, at, setting, distanceUnit, warnings } = work;
    if (product === "model") return [model.save()];
    if (product === "report") {
      const contents = {
        ...{ model, observations, targets, predictions, barriers, domain, distanceUnit, warnings },
        crossValidation: work.scores,
        command: commandOf(job, grid?.step),
      };
      return [await jobReport(contents, setting, { signal: control.signal })];
    }
    const pieces: Uint8Array[] = [];
    const rows = { sites: targets, predictions, leading: at?.leading };
    for await (const piece of encodePredictions(rows, { format: product, crs: setting.crs, grid }))
      pieces.push(piece);
    return pieces;
  }

  private get work(): Work {
    if (!this.current) throw new Error("The computing thread has no data. Fit again.");
    return this.current;
  }

  private fitted(side: Side): Solution {
    const found = this.work.fits[side];
    if (!found) throw new Error("The model is not fitted yet.");
    return found;
  }

  private options(side: Side): FitOptions {
    const { job, barriers, domain } = this.work;
    const blocking = side === "main" && { barriers: barriers.length > 0 ? barriers : undefined, domain };
    return { ...job.model, ...blocking, cache: this.cache };
  }
}
