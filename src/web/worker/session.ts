// The worker's state: one job, and the models fitted to it. The steps are those of src/job, run one at a time.
import { timeOf } from "../../geometry/dates.js";
import { insideBarriers } from "../../index.js";
import type { PredictionRows, Table } from "../../io/index.js";
import { Recent } from "../../io/recent.js";
import { createShared, JobRun } from "../../job/context.js";
import { stationCount, withoutBarriers } from "../../job/figures/checks.js";
import type { MapData } from "../../job/figures/map-data.js";
import type { Subject } from "../../job/figures/subject.js";
import type { JobOptions } from "../../job/options/table.js";
import { openTable } from "../../job/read/sites.js";
import type { Study } from "../../job/read/study.js";
import { fitStudy, validateStudy } from "../../job/steps.js";
import { predictAll } from "../../job/write/predictions.js";
import type { Model, Sites } from "../../model/types.js";
import type { CrossValidation } from "../../model/validation/types.js";
import type { Chart } from "../../plot/charts/validation.js";
import { outlyingTargets } from "../../plot/field/hatching.js";
import { commandOf, type Job, nameOf, pathOf, type Upload } from "../job.js";
import { basemapOf } from "./basemap.js";
import { validationOf, variogramChart } from "./charts.js";
import { type Inputs, MAX_CELLS, readInputs, shownAt } from "./inputs.js";
import { makeProduct } from "./products.js";
import { placeOf, STATUSES } from "./protocol.js";
import type {
  Basemap,
  CallArgument,
  CallName,
  CallResult,
  Control,
  Fitted,
  Inspection,
  Side,
  Validation,
} from "./protocol.js";
import { summarize } from "./summary.js";
import { uploadedFiles } from "./uploads.js";

type Answers = { [N in CallName]: (argument: CallArgument<N>, control: Control) => Promise<CallResult<N>> };

interface Solution {
  model: Model;
  batches: PredictionRows[];
  mapData: MapData;
  warnings: string[];
}

interface Work extends Inputs {
  /** Those that arose in reading the files. */
  warnings: string[];
  fits: Partial<Record<Side, Solution>>;
  scores?: CrossValidation;
}

const MAX_KEPT_TABLES = 8;

export class Session implements Answers {
  private readonly shared = { ...createShared(), tables: new Recent<Table>(MAX_KEPT_TABLES) };
  private current?: Work;
  private unblocked?: Solution & { key: string };

  /** A file that can be read as neither shapes nor sites is judged by its name, so that its error shows in the right place. */
  async holdsShapes(upload: Upload, control: Control): Promise<boolean> {
    const run = this.begin({ observations: upload, uploads: [] }, control);
    const succeeds = (reading: Promise<unknown>): Promise<boolean> => reading.then(Boolean, () => false);
    if (await succeeds(this.shared.layers.read(run.context.files, pathOf(upload)))) return true;
    return (
      /\.(shp|zip|topojson)$/i.test(nameOf(upload)) && !(await succeeds(openTable(pathOf(upload), {}, run)))
    );
  }

  async describe(
    { observations, options }: CallArgument<"describe">,
    control: Control,
  ): Promise<CallResult<"describe">> {
    const run = this.begin({ observations, uploads: [] }, control);
    const table = await shownAt("observations", () => openTable(pathOf(observations), options, run));
    return summarize(table, options.timeColumn);
  }

  async prepare(job: Job, control: Control): Promise<Basemap> {
    const run = this.begin(job, control);
    const inputs = await readInputs(job, run);
    const basemap = await basemapOf(inputs, run.warnings);
    control.signal.throwIfAborted();
    this.current = { ...inputs, warnings: run.warnings, fits: {} };
    return basemap;
  }

  async fit(side: Side, control: Control): Promise<Fitted> {
    const { work } = this;
    const solution = await (side === "main" ? this.solve(work.study, control) : this.solveUnblocked(control));
    work.fits[side] = solution;
    const { parameters, settings, chains, choice } = solution.model;
    const { status, mean, sd, explained, distanceToData, lower, upper, remote } =
      solution.mapData.predictions;
    const codes = Uint8Array.from(status, (one) => STATUSES.indexOf(one));
    const fitted = {
      lower,
      upper,
      mean: mean.slice(),
      sd: sd.slice(),
      explained: explained?.slice(),
      status: codes,
      warnings: solution.warnings,
    };
    // The model without barriers predicts on land too, but both maps show the same targets.
    work.fits.main?.mapData.predictions.status.forEach((one, row) => {
      if (one !== "barrier") return;
      [fitted.mean[row], fitted.sd[row], codes[row]] = [NaN, NaN, STATUSES.indexOf(one)];
      if (fitted.explained) fitted.explained[row] = NaN;
    });
    const unsupported = [...remote, ...outlyingTargets({ mean: fitted.mean, sd: fitted.sd, distanceToData })];
    return { ...fitted, unsupported, model: { parameters, settings, chains, choice } };
  }

  private async solve(study: Study, control: Control): Promise<Solution> {
    const { job, targetSet } = this.work;
    const run = this.begin(job, control);
    const model = await shownAt(
      ({ option }) => placeOf(option),
      () => fitStudy(study, run),
    );
    const batches: PredictionRows[] = [];
    const { mapData } = await shownAt("targets", () =>
      predictAll(
        model,
        targetSet,
        job.options,
        run,
        (batch) => void batches.push(batch),
        MAX_CELLS,
        Infinity,
      ),
    );
    return { model, batches, mapData: mapData as MapData, warnings: run.warnings };
  }

  /** The fit without barriers is kept while only the barriers are edited. */
  private async solveUnblocked(control: Control): Promise<Solution> {
    const { job, study, targetSet } = this.work;
    const key = JSON.stringify([
      job.observations.id,
      "grid" in targetSet && targetSet.grid,
      { ...job.options, barriers: undefined, domain: undefined, mask: undefined },
    ]);
    if (this.unblocked?.key !== key)
      this.unblocked = {
        key,
        ...(await this.solve({ ...study, fitOptions: withoutBarriers(study.fitOptions) }, control)),
      };
    return this.unblocked;
  }

  async validate(_: null, control: Control): Promise<Validation> {
    const { work } = this;
    const run = this.begin(work.job, control);
    const options: JobOptions = {
      ...work.job.options,
      leaveOut: stationCount(work.study) ? "stations" : undefined,
    };
    const scores = await shownAt("scores", () => validateStudy(work.study, options, run));
    work.scores = scores;
    return validationOf(scores, work.study);
  }

  variogram(_: null, control: Control): Promise<Chart | null> {
    return variogramChart(this.subject, this.begin(this.work.job, control));
  }

  async inspect(
    { side, site: [x, y], time }: CallArgument<"inspect">,
    control: Control,
  ): Promise<Inspection | null> {
    const { study, targets } = this.work;
    const timeAxis = study.setting.time;
    const { barriers, domain, cache, spaceTime } = study.fitOptions;
    const { model } = this.solution(side);
    const site: Sites = {
      ...("lon" in study.observations ? { lon: [x], lat: [y] } : { x: [x], y: [y] }),
      time: timeAxis && timeOf(time ?? timeAxis.first, timeAxis.kind),
    };
    const [blocked] = await insideBarriers(site, { barriers, domain, cache, spaceTime });
    if (blocked) return null;
    const sets = await model.neighbors(site, control);
    const neighbors = sets.targets[0].map((row, i) => ({ row, kind: sets.kinds.targets[0][i] }));
    return { neighbors, correlation: await model.correlation(site, targets, control) };
  }

  async produce({ product, figureOptions }: CallArgument<"produce">, control: Control): Promise<File> {
    const { targetSet, warnings } = this.work;
    const job = { ...this.work.job, options: { ...this.work.job.options, ...figureOptions } };
    const { batches, warnings: ofFit } = this.solution("main");
    const results = { job, subject: this.subject, targetSet, batches, warnings: [...warnings, ...ofFit] };
    return shownAt("downloads", () =>
      makeProduct(product, results, this.begin(job, control, commandOf(job))),
    );
  }

  private get subject(): Subject {
    const { job, study, scores, fits } = this.work;
    const { model, mapData } = this.solution("main");
    const withoutBarriers = fits.unblocked && { mean: fits.unblocked.mapData.predictions.mean };
    return {
      ...study,
      source: nameOf(job.observations),
      model,
      mapData,
      crossValidation: scores,
      withoutBarriers,
    };
  }

  private begin({ observations, uploads }: Omit<Job, "options">, control: Control, command?: string): JobRun {
    return new JobRun({
      ...control,
      files: uploadedFiles([observations, ...uploads]),
      shared: this.shared,
      command,
    });
  }

  private get work(): Work {
    if (!this.current) throw new Error("The computing thread has no data. Fit again.");
    return this.current;
  }

  private solution(side: Side): Solution {
    const found = this.work.fits[side];
    if (!found) throw new Error("The model is not fitted yet.");
    return found;
  }
}
