// --by: one fit for each group of a long table.
import { counted, InputError, nameRows } from "../../errors.js";
import { fitGroups } from "../../index.js";
import { exactName } from "../../io/table/columns.js";
import type { PredictionRows, EncodeOptions } from "../../io/index.js";
import { axesOf } from "../../io/grid/grid.js";
import { quoted } from "../../io/messages.js";
import { matchColumns } from "../../io/table/names.js";
import { resultNames, resultsOf, siteColumns, withResults } from "../../io/write/columns.js";
import { columnsAt } from "../../model/options/columns.js";
import type { Model, Status } from "../../model/types.js";
import { constantPredictor, constantToMap } from "../constant.js";
import type { JobRun } from "../context.js";
import type { MapData } from "../figures/map-data.js";
import { writeReportAndFigure } from "../figures/write.js";
import { inputPaths, type OutputFiles, type Write } from "../files.js";
import { fitWarnings } from "../fit-warnings.js";
import { messageWithOption } from "../options/wording.js";
import type { JobOptions } from "../options/table.js";
import { openOutput, outputPaths } from "../write/output.js";
import { openWriter, predictAll, type PredictionWriter } from "../write/predictions.js";
import { pick, pickSites } from "../rows.js";
import type { Study } from "../read/study.js";
import { type GroupsOutcome, type GroupSummary, summaryOf } from "../summary.js";
import { type TargetList, type TargetSet, withOwnTimes } from "../read/targets.js";
import { groupsIn, matchGroups, pathFor } from "./group-names.js";

interface GroupsJob {
  source: string;
  by: string;
  outputs: OutputFiles;
  study: Study;
  /** Both absent for `fit`. */
  targetSet?: TargetSet;
  encoding?: EncodeOptions;
}

/** How the groups' predictions come together in one table. */
interface GroupWriter {
  predict(group: string, model: Pick<Model, "predict">, run: JobRun): Promise<MapData | undefined>;
  end(): Promise<void>;
}

/** Every group predicts at every target, and its rows follow those of the group before. */
function stacked(
  writer: PredictionWriter,
  by: string,
  targetSet: TargetSet,
  options: JobOptions,
): GroupWriter {
  return {
    async predict(group, model, run) {
      const label = (batch: PredictionRows): Promise<void> => {
        const lead = { name: by, cells: Array<string>(batch.predictions.status.length).fill(group) };
        return writer.write({ ...batch, leading: [lead, ...(batch.leading ?? siteColumns(batch.sites))] });
      };
      return (await predictAll(model, targetSet, options, run, label)).mapData;
    },
    end: writer.end,
  };
}

/** The targets name their groups: each is predicted by its own, and keeps its place in the file. */
async function matched(
  writer: PredictionWriter,
  { by, labels }: { by: string; labels: string[] },
  list: TargetList & Pick<TargetSet, "times">,
  options: JobOptions,
  whole: JobRun,
): Promise<GroupWriter> {
  const targetSet = list.times
    ? await withOwnTimes(list, list.times)
    : { ...list, rows: [...Array(list.table.length).keys()] };
  const { table, targets, leading, rows: inFile } = targetSet;
  const waiting = new Map<string | null, number[]>();
  pick(matchGroups(groupsIn(table, by), labels), inFile).forEach(
    (group, row) => waiting.get(group)?.push(row) ?? waiting.set(group, [row]),
  );
  const results = resultNames(options).map(() => new Float64Array(inFile.length).fill(NaN));
  const status = Array<Status>(inFile.length).fill("missing");
  return {
    async predict(group, model, run) {
      const rows = waiting.get(group);
      if (!rows) return undefined;
      const place = ({ predictions }: PredictionRows): void => {
        resultsOf(predictions, options).forEach((cells, k) =>
          rows.forEach((row, i) => (results[k][row] = cells[i])),
        );
        rows.forEach((row, i) => (status[row] = predictions.status[i]));
      };
      const { mapData } = await predictAll(
        model,
        {
          table,
          leading: [],
          targets: pickSites(targets, rows),
          columns: columnsAt("model.predict", targetSet.columns, rows),
        },
        options,
        run,
        place,
      );
      waiting.delete(group);
      return mapData;
    },
    async end() {
      const left = [...new Set(pick(inFile, [...waiting.values()].flat()))].sort((a, b) => a - b);
      if (left.length > 0) {
        whole.warn(
          `No model was fitted for the ${by} of ${counted(left.length, "target")} in ${table.name} ` +
            `(${nameRows(left, table.lines)}), whose status is "missing".`,
        );
      }
      await writer.write({
        sites: targets,
        leading,
        predictions: withResults(results, status, options),
      });
      await writer.end();
    },
  };
}

/** The study without the rows that have no group, and the group of each row that is left. */
function grouped({ study, by }: GroupsJob, run: JobRun): [Study, string[]] {
  const { table, observations, fitOptions } = study;
  const labels = groupsIn(table, by);
  run.warn(...table.warnings);
  if (labels.every((label) => label === null))
    throw new InputError(`Column ${quoted(by)} of ${table.name} is empty.`);
  // A row of units or of totals has a label but no coordinates, and must not become a group.
  const [x, y] = axesOf(observations);
  const placed = new Set(labels.filter((_, row) => !Number.isNaN((x[row] ?? NaN) + (y[row] ?? NaN))));
  const groups = labels.map((label) => (placed.has(label) ? label : null));
  const [rows, without] = [true, false].map((has) =>
    [...groups.keys()].filter((row) => (groups[row] !== null) === has),
  );
  if (rows.length === 0) throw new InputError(`No row of ${table.name} has both coordinates and a ${by}.`);
  if (without.length === 0) return [study, groups as string[]];
  run.warn(
    `Left out ${counted(without.length, "row")} with no ${by} or no coordinates (${nameRows(without, table.lines)}).`,
  );
  const kept = {
    observations: pickSites(observations, rows),
    fitOptions: { ...fitOptions, ...columnsAt("fit", fitOptions, rows) },
  };
  return [{ ...study, ...kept }, pick(groups, rows) as string[]];
}

export async function runGroups(job: GroupsJob, options: JobOptions, run: JobRun): Promise<GroupsOutcome> {
  const { source, study, targetSet, encoding } = job;
  const { out, report, figure } = options;
  const by = exactName(study.table, job.by);
  const [{ observations, fitOptions }, labels] = grouped(job, run);
  // Tables and NetCDF take all groups in one file; a model, a GeoTIFF, a report or a figure is one file for each.
  // So is NetCDF whose further axis is taken by time.
  const hasGroups =
    !!targetSet && "table" in targetSet && matchColumns(targetSet.table.columns, by).length > 0;
  const hasTimeAxis = encoding?.format === "netcdf" && encoding.times && !hasGroups;
  const inOneFile = encoding !== undefined && encoding.format !== "geotiff" && !hasTimeAxis;
  const pathsOf = (group: string): (string | undefined)[] =>
    [inOneFile ? undefined : out, report, figure].map((path) => path && pathFor(path, group));
  const filesOf = (path?: string): (string | undefined)[] =>
    encoding ? outputPaths(path, encoding) : [path];
  const paths = [...new Set(labels)]
    .map(pathsOf)
    .flatMap(([ownOut, ...others]) => [...filesOf(ownOut), ...others]);
  job.outputs.check(paths, inputPaths(source, options, run.context.files));

  const before = [...run.warnings];
  const groups: GroupSummary[] = [];
  const written: string[] = [];

  /** To the file that all groups share, or else to the group's own. */
  async function writePredictions(
    group: string,
    model: Pick<Model, "predict">,
    own: JobRun,
    create: (path: string) => Write,
    groupWriter?: GroupWriter,
  ): Promise<MapData | undefined> {
    const [ownOut] = pathsOf(group);
    if (!ownOut || !targetSet || !encoding) return groupWriter?.predict(group, model, own);
    const writer = await openOutput(create, ownOut, encoding, own);
    const { mapData } = await predictAll(model, targetSet, options, own, writer.write);
    await writer.end();
    return mapData;
  }

  async function finish(
    group: string,
    model: Model,
    rows: number[],
    groupWriter?: GroupWriter,
  ): Promise<GroupSummary> {
    const own = run.within(`${by} ${group}`, model.seconds);
    own.warn(...fitWarnings(model, study.observations));
    const [ownOut, ownReport, ownFigure] = pathsOf(group);
    const drawn = await job.outputs.transaction(async (create) => {
      const mapData = await writePredictions(group, model, own, create, groupWriter);
      if (ownOut && !targetSet) await create(ownOut)(model.save());
      if (!ownReport && !ownFigure) return [];
      const subject = {
        ...study,
        mapData,
        source,
        model,
        group: `${by} ${group}`,
        observations: pickSites(observations, rows),
        fitOptions: { ...fitOptions, ...columnsAt("fit", fitOptions, rows) },
      };
      return writeReportAndFigure(
        create,
        subject,
        { ...options, report: ownReport, figure: mapData && ownFigure },
        own,
        before,
      );
    });
    written.push(...[...filesOf(ownOut), ...drawn].filter((path) => path !== undefined));
    return { group, ...summaryOf(model, own) };
  }

  async function finishConstant(
    group: string,
    constant: number,
    groupWriter?: GroupWriter,
  ): Promise<GroupSummary> {
    const own = run.within(`${by} ${group}`, {});
    const predictor = constantPredictor(constant, study, options, own);
    await job.outputs.transaction((create) => writePredictions(group, predictor, own, create, groupWriter));
    written.push(...filesOf(pathsOf(group)[0]).filter((path) => path !== undefined));
    return { group, constant, seconds: own.seconds, warnings: own.warnings };
  }

  await job.outputs.transaction(async (create) => {
    let groupWriter: GroupWriter | undefined;
    if (inOneFile && targetSet) {
      const writer = await openWriter(
        out ? create(out) : undefined,
        { ...encoding, stacked: true, times: undefined },
        run,
      );
      groupWriter =
        hasGroups && "table" in targetSet
          ? await matched(writer, { by, labels }, targetSet, options, run)
          : stacked(writer, by, targetSet, options);
      if (out) written.push(out);
    }
    for await (const result of fitGroups(observations, labels, fitOptions)) {
      const { group, rows } = result;
      try {
        const constant =
          "error" in result && targetSet ? constantToMap(pickSites(observations, rows), options) : undefined;
        if (constant !== undefined) groups.push(await finishConstant(group, constant, groupWriter));
        else if ("error" in result) throw result.error;
        else groups.push(await finish(group, result.model, rows, groupWriter));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        groups.push({ group, error: messageWithOption(error) });
      }
    }
    const [first] = groups;
    if ("error" in first && groups.every((one) => "error" in one)) {
      throw new InputError(`No group could be fitted. ${by} ${first.group}: ${first.error}`);
    }
    await groupWriter?.end();
  });
  const failed = groups.filter((one) => "error" in one).length;
  return { summary: { groups, seconds: run.seconds, warnings: run.warnings }, failed, written };
}
