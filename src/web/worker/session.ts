// The worker's state: one job, and the models fitted to it. The steps are those of src/job, run one at a time.
import { insideBarriers } from "../../index.js";
import { axesOf } from "../../io/grid/grid.js";
import type { PredictionRows, Table } from "../../io/index.js";
import { Recent } from "../../io/recent.js";
import { createShared, JobRun } from "../../job/context.js";
import { openTable } from "../../job/read/sites.js";
import type { Study } from "../../job/read/study.js";
import { fitStudy, validateStudy } from "../../job/steps.js";
import type { Write } from "../../job/files.js";
import { encodeOptions, openWriter, predictAll } from "../../job/write/predictions.js";
import { reportOf } from "../../job/write/report.js";
import type { CrossValidation, Model, Sites } from "../../model/types.js";
import { distanceUnitIn } from "../../plot/report/job-report.js";
import { markBlocked } from "../../plot/field/lattice.js";
import { layOut } from "../../plot/field/layout.js";
import { projectOutline, readOutline } from "../../plot/frame/outline.js";
import { chooseProjection, union } from "../../plot/frame/projection.js";
import { commandOf, type Job, nameOf, outputName, pathOf, type Upload } from "../job.js";
import { type Inputs, readInputs, shownAt } from "./inputs.js";
import { placeOf, STATUSES } from "./protocol.js";
import type {
  CallArgument,
  Control,
  Fitted,
  Basemap,
  Inspection,
  CallName,
  Product,
  CallResult,
  Side,
} from "./protocol.js";
import { summarize } from "./summary.js";
import { uploadedFiles } from "./uploads.js";

type Answers = { [N in CallName]: (argument: CallArgument<N>, control: Control) => Promise<CallResult<N>> };

interface Solution {
  model: Model;
  batches: PredictionRows[];
  warnings: string[];
}

interface Work extends Inputs {
  /** Those that arose in reading the files. */
  warnings: string[];
  fits: Partial<Record<Side, Solution>>;
  scores?: CrossValidation;
}

const MAX_KEPT_TABLES = 8;

const FILES: Record<Product, [ending: string, type: string]> = {
  csv: ["map.csv", "text/csv"],
  geojson: ["map.geojson", "application/geo+json"],
  geotiff: ["map.tif", "image/tiff"],
  report: ["report.html", "text/html"],
  model: ["fit.model", "application/octet-stream"],
};

/** One column of all the batches, as a new array. */
function joined({ batches }: Solution, column: "mean" | "sd" | "lower" | "upper"): Float64Array {
  const whole = new Float64Array(
    batches.reduce((count, { predictions }) => count + predictions[column].length, 0),
  );
  let start = 0;
  for (const { predictions } of batches) {
    whole.set(predictions[column], start);
    start += predictions[column].length;
  }
  return whole;
}

const statusesOf = ({ batches }: Solution): Uint8Array =>
  Uint8Array.from(
    batches.flatMap(({ predictions }) => predictions.status),
    (status) => STATUSES.indexOf(status),
  );

export class Session implements Answers {
  private readonly shared = { ...createShared(), tables: new Recent<Table>(MAX_KEPT_TABLES) };
  private current?: Work;
  private nngp?: Solution & { key: string };

  async holdsShapes(upload: Upload): Promise<boolean> {
    if (/\.(shp|zip|topojson)$/i.test(nameOf(upload))) return true;
    return this.shared.layers.read(uploadedFiles([upload]), pathOf(upload)).then(
      () => true,
      () => false,
    );
  }

  async describe(
    { observations, options }: CallArgument<"describe">,
    control: Control,
  ): Promise<CallResult<"describe">> {
    const run = this.begin({ observations, uploads: [] }, control);
    return summarize(await shownAt("observations", () => openTable(pathOf(observations), options, run)));
  }

  async prepare(job: Job, control: Control): Promise<Basemap> {
    const run = this.begin(job, control);
    const inputs = await readInputs(job, run);
    const { table, observations, setting, fitOptions } = inputs.study;
    const projection = await shownAt("columns", () => chooseProjection([inputs.targets, observations]));
    const outline = await shownAt("barriers", () => readOutline(projection, fitOptions));
    const distanceUnit = await distanceUnitIn(setting, table);
    control.signal.throwIfAborted();
    this.current = { ...inputs, warnings: run.warnings, fits: {} };

    const [targets, layout] = [layOut(projection, inputs.targets), layOut(projection, observations)];
    if (targets.kind === "cells") markBlocked(targets.lattice, outline, () => false);
    const [x, y, value] = [...axesOf(observations), observations.value].map((column) =>
      Float64Array.from(column, (cell) => cell ?? NaN),
    );
    const { grid } = inputs.job.options;
    return {
      projection,
      box: union([targets.box, layout.box]),
      outline: projectOutline(projection, outline),
      hasBarriers: (fitOptions.barriers ?? fitOptions.domain) !== undefined,
      observations: { layout, x, y, value },
      targets,
      valueName: setting.valueName ?? "value",
      valueUnit: setting.unit,
      distanceUnit,
      step: typeof grid === "number" ? grid : undefined,
      command: commandOf(inputs.job),
      warnings: run.warnings,
    };
  }

  async fit(side: Side, control: Control): Promise<Fitted> {
    const { work } = this;
    const solution = await (side === "main" ? this.solve(work.study, control) : this.solveNngp(control));
    work.fits[side] = solution;
    const { parameters, settings, chains } = solution.model;
    const [mean, sd, lower, upper] = (["mean", "sd", "lower", "upper"] as const).map((column) =>
      joined(solution, column),
    );
    const status = statusesOf(solution);
    // The NNGP predicts on land too, but both maps show the same targets.
    if (side === "nngp" && work.fits.main) {
      statusesOf(work.fits.main).forEach((code, row) => {
        if (STATUSES[code] === "barrier") [mean[row], sd[row], status[row]] = [NaN, NaN, code];
      });
    }
    return {
      model: { parameters, settings, chains },
      mean,
      sd,
      lower,
      upper,
      status,
      warnings: solution.warnings,
    };
  }

  private async solve(study: Study, control: Control): Promise<Solution> {
    const { job, targetSet } = this.work;
    const run = this.begin(job, control);
    const model = await shownAt(
      ({ option }) => placeOf(option),
      () => fitStudy(study, run),
    );
    const batches: PredictionRows[] = [];
    await shownAt("targets", () =>
      predictAll(model, targetSet, job.options, run, (batch) => void batches.push(batch)),
    );
    return { model, batches, warnings: run.warnings };
  }

  /** The fit without barriers is kept while only the barriers are edited. */
  private async solveNngp(control: Control): Promise<Solution> {
    const { job, study } = this.work;
    const open = { barriers: undefined, domain: undefined };
    const key = JSON.stringify([job.observations.id, { ...job.options, ...open }]);
    if (this.nngp?.key !== key)
      this.nngp = {
        key,
        ...(await this.solve({ ...study, fitOptions: { ...study.fitOptions, ...open } }, control)),
      };
    return this.nngp;
  }

  async validate(_: null, control: Control): Promise<CrossValidation> {
    const { work } = this;
    const run = this.begin(work.job, control);
    return (work.scores = await shownAt("scores", () => validateStudy(work.study, work.job.options, run)));
  }

  async inspect(
    { side, site: [x, y] }: CallArgument<"inspect">,
    control: Control,
  ): Promise<Inspection | null> {
    const { study, targets } = this.work;
    const { barriers, domain, cache } = study.fitOptions;
    const { model } = this.solution(side);
    const site: Sites = "lon" in study.observations ? { lon: [x], lat: [y] } : { x: [x], y: [y] };
    const [blocked] = await insideBarriers(site, { barriers, domain, cache });
    if (blocked) return null;
    const sets = await model.neighbors(site, control);
    const neighbors = sets.targets[0].map((row, i) => ({ row, kind: sets.kinds.targets[0][i] }));
    return { neighbors, correlation: await model.correlation(site, targets, control) };
  }

  async produce(product: Product, control: Control): Promise<File> {
    const [ending, type] = FILES[product];
    const name = outputName(this.work.job, ending);
    const pieces: BlobPart[] = [];
    await this.write(product, async (piece) => void pieces.push(piece as BlobPart), control);
    return new File(pieces, name, { type });
  }

  private async write(product: Product, write: Write, control: Control): Promise<void> {
    const { job, study, targetSet, targets, scores, warnings } = this.work;
    const solution = this.solution("main");
    const { model } = solution;
    const run = this.begin(job, control, commandOf(job));
    if (product === "model") return write(model.save());
    if (product === "report") {
      const predictions = { mean: joined(solution, "mean"), sd: joined(solution, "sd") };
      const subject = {
        ...study,
        source: nameOf(job.observations),
        model,
        targets,
        predictions,
        crossValidation: scores,
      };
      return write(await reportOf(subject, job.options, run, [...warnings, ...solution.warnings]));
    }
    const writer = await openWriter(
      write,
      encodeOptions(product, study.setting, targetSet, job.options),
      run,
    );
    for (const batch of solution.batches) await writer.write(batch);
    await writer.end();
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
