// --by: one fit for each group of a long table.
import { counted, InputError, nameRows } from "../../errors.js";
import { fitGroups } from "../../index.js";
import { spelled } from "../../io/table/columns.js";
import type { PredictionRows, EncodeOptions } from "../../io/index.js";
import type { ListedTargets } from "../../io/table/frame.js";
import { axesOf } from "../../io/grid/grid.js";
import { quoted } from "../../io/messages.js";
import { matchColumns } from "../../io/table/names.js";
import { resultsIn, siteColumns } from "../../io/write/columns.js";
import type { Model, Status } from "../../model/types.js";
import type { Notes } from "../context.js";
import { inputPaths } from "../files.js";
import type { Options } from "../options.js";
import { checkOutputs, withOutputs } from "../output.js";
import { type Drawn, openSink, predictAll, type Sink } from "../predictions.js";
import { reportOf } from "../report.js";
import { pick, pickSites, withResults } from "../rows.js";
import type { Study } from "../study.js";
import { type GroupsOutcome, type GroupSummary, summaryOf } from "../summary.js";
import type { Places } from "../targets.js";
import { groupsIn, matchGroups, pathFor } from "./group-names.js";

interface Job {
  source: string;
  by: string;
  study: Study;
  /** Both absent for `fit`. */
  places?: Places;
  encoding?: EncodeOptions;
}

/** How the groups' predictions come together in one table. */
interface Gatherer {
  predict(group: string, model: Model, notes: Notes): Promise<Drawn | undefined>;
  end(): Promise<void>;
}

/** Every group predicts at every target, and its rows follow those of the group before. */
function stacked(sink: Sink, by: string, places: Places, options: Options): Gatherer {
  return {
    async predict(group, model, notes) {
      const label = (batch: PredictionRows): Promise<void> => {
        const lead = { name: by, cells: Array<string>(batch.predictions.status.length).fill(group) };
        return sink.write({ ...batch, leading: [lead, ...(batch.leading ?? siteColumns(batch.sites))] });
      };
      return (await predictAll(model, places, options, notes, label)).drawn;
    },
    end: sink.end,
  };
}

/** The targets name their groups: each is predicted by its own, and keeps its place in the file. */
function matched(
  sink: Sink,
  { by, labels }: { by: string; labels: string[] },
  places: ListedTargets,
  options: Options,
  whole: Notes,
): Gatherer {
  const { table, targets, leading } = places;
  const waiting = new Map<string | null, number[]>();
  matchGroups(groupsIn(table, by), labels).forEach(
    (group, row) => waiting.get(group)?.push(row) ?? waiting.set(group, [row]),
  );
  const { quantiles = [], exceedance = [] } = options;
  const results = Array.from({ length: 4 + quantiles.length + exceedance.length }, () =>
    new Float64Array(table.length).fill(NaN),
  );
  const status = Array<Status>(table.length).fill("missing");
  return {
    async predict(group, model, notes) {
      const rows = waiting.get(group);
      if (!rows) return undefined;
      const place = ({ predictions }: PredictionRows): void => {
        resultsIn(predictions).forEach((cells, k) => rows.forEach((row, i) => (results[k][row] = cells[i])));
        rows.forEach((row, i) => (status[row] = predictions.status[i]));
      };
      const { drawn } = await predictAll(
        model,
        { table, leading: [], targets: pickSites(targets, rows) },
        options,
        notes,
        place,
      );
      waiting.delete(group);
      return drawn;
    },
    async end() {
      const left = [...waiting.values()].flat().sort((a, b) => a - b);
      if (left.length > 0) {
        whole.warn(
          `No model was fitted for the ${by} of ${counted(left.length, "target")} in ${table.name} ` +
            `(${nameRows(left, table.lines)}), whose status is "missing".`,
        );
      }
      await sink.write({
        sites: targets,
        leading,
        predictions: withResults(results, status, quantiles.length),
      });
      await sink.end();
    },
  };
}

/** The observations that have a group, and their groups. */
function grouped(
  { study: { table, observations }, by }: Job,
  notes: Notes,
): [Study["observations"], string[]] {
  const labels = groupsIn(table, by);
  notes.warn(...table.warnings);
  if (labels.every((label) => label === null))
    throw new InputError(`Column ${quoted(by)} of ${table.name} is empty.`);
  // A row of units or of totals has a label and no place. It makes no group.
  const [x, y] = axesOf(observations);
  const placed = new Set(labels.filter((_, row) => !Number.isNaN((x[row] ?? NaN) + (y[row] ?? NaN))));
  const groups = labels.map((label) => (placed.has(label) ? label : null));
  const [rows, without] = [true, false].map((has) =>
    [...groups.keys()].filter((row) => (groups[row] !== null) === has),
  );
  if (rows.length === 0) throw new InputError(`No row of ${table.name} has both coordinates and a ${by}.`);
  if (without.length === 0) return [observations, groups as string[]];
  notes.warn(
    `Left out ${counted(without.length, "row")} with no ${by} or no coordinates (${nameRows(without, table.lines)}).`,
  );
  return [pickSites(observations, rows), pick(groups, rows) as string[]];
}

export async function runGroups(job: Job, options: Options, notes: Notes): Promise<GroupsOutcome> {
  const { source, study, places, encoding } = job;
  const { out, report } = options;
  const by = spelled(study.table, job.by);
  const [observations, labels] = grouped(job, notes);
  // Tables take all groups in one file; a model, a raster or a report is one file for each.
  const inOneFile = encoding !== undefined && encoding.format !== "geotiff";
  const pathsOf = (group: string): (string | undefined)[] =>
    [inOneFile ? undefined : out, report].map((path) => path && pathFor(path, group));
  checkOutputs([...new Set(labels)].flatMap(pathsOf), inputPaths(source, options));

  const before = [...notes.warnings];
  const groups: GroupSummary[] = [];
  const written: string[] = [];

  async function finish(
    group: string,
    model: Model,
    rows: number[],
    gatherer?: Gatherer,
  ): Promise<GroupSummary> {
    const own = notes.within(`${by} ${group}`, model.seconds);
    own.warn(...model.warnings);
    const [ownOut, ownReport] = pathsOf(group);
    await withOutputs(async (create) => {
      let drawn = await gatherer?.predict(group, model, own);
      if (ownOut && places && encoding) {
        const sink = await openSink(create(ownOut), encoding, own);
        ({ drawn } = await predictAll(model, places, options, own, sink.write));
        await sink.end();
      } else if (ownOut) await create(ownOut)(model.save());
      if (!ownReport) return;
      const subject = {
        ...study,
        ...drawn,
        source,
        model,
        group: `${by} ${group}`,
        observations: pickSites(observations, rows),
      };
      await create(ownReport)(await reportOf(subject, options, own, before));
    });
    written.push(...[ownOut, ownReport].filter((path) => path !== undefined));
    return { group, ...summaryOf(model, own) };
  }

  await withOutputs(async (create) => {
    let gatherer: Gatherer | undefined;
    if (inOneFile && out && places) {
      const sink = await openSink(create(out), encoding, notes);
      const hasGroups = "table" in places && matchColumns(places.table.columns, by).length > 0;
      gatherer = hasGroups
        ? matched(sink, { by, labels }, places, options, notes)
        : stacked(sink, by, places, options);
      written.push(out);
    }
    for await (const result of fitGroups(observations, labels, study.fitOptions)) {
      const { group, rows } = result;
      try {
        if ("error" in result) throw result.error;
        groups.push(await finish(group, result.model, rows, gatherer));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        groups.push({ group, error: error.message });
      }
    }
    const [first] = groups;
    if ("error" in first && groups.every((one) => "error" in one)) {
      throw new InputError(`No group could be fitted. ${by} ${first.group}: ${first.error}`);
    }
    await gatherer?.end();
  });
  const failed = groups.filter((one) => "error" in one).length;
  return { summary: { groups, seconds: notes.seconds, warnings: notes.warnings }, failed, written };
}
