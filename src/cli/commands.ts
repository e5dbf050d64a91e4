// The commands that run one job: their help, and how each prints its outcome.
import { Command, Option } from "commander";
import { InputError } from "../errors.js";
import { shellLine } from "../io/write/shell.js";
import type { WritingContext } from "../job/context.js";
import { parseOptions, parseValue } from "../job/options/parse.js";
import { entriesOfCommand, flagOf, type JobOptions, OPTIONS } from "../job/options/table.js";
import { prepareEngine } from "../kernels/run.js";
import type { CommandName, OptionSpec } from "../model/options/spec.js";
import { diskInputs, sizeOf } from "./disk/input.js";
import { diskOutputs, tidyOnSignals, writeStandardOutput } from "./disk/output.js";
import type { ConstantOutcome, GroupsOutcome, Outcome } from "../job/summary.js";
import {
  describeConstant,
  describeFit,
  describeGroups,
  describeTotal,
  describeVariogram,
} from "./describe.js";
import { describeScores } from "./describe-scores.js";
import { clearProgress, printable, showProgress, printMessage } from "./terminal.js";

/** A job on a larger file is sure to have work for every thread. */
const LARGE_INPUT_BYTES = 200_000;

/** What to print with --json, and without it. */
interface Printed {
  json: unknown;
  text?: string;
}

interface Definition {
  summary: string;
  example: string;
  run(source: string, options: JobOptions, context: WritingContext): Promise<Printed>;
}

function printed(outcome: Outcome | ConstantOutcome | GroupsOutcome, { by = "" }: JobOptions): Printed {
  if ("settings" in outcome) return { json: outcome.summary, text: describeFit(outcome) };
  if (!("failed" in outcome)) return { json: outcome.summary, text: describeConstant(outcome) };
  for (const one of outcome.summary.groups)
    if ("error" in one) printMessage("Error", `${by} ${one.group}: ${one.error}`);
  if (outcome.failed > 0) process.exitCode = 2;
  return { json: outcome.summary, text: describeGroups(outcome, by) };
}

const DEFINITIONS: Record<CommandName, Definition> = {
  map: {
    summary: "fit a model, then predict at sites or on a grid",
    example: "salinity.csv --value sss --barriers land --grid 10 --out salinity.tif --report salinity.html",
    run: async (...job) => printed(await (await import("../job/commands/map.js")).runMap(...job), job[1]),
  },
  fit: {
    summary: "fit a model, print its parameters and, with --out, save it",
    example: "salinity.csv --value sss --barriers land --out salinity.model",
    run: async (...job) => printed(await (await import("../job/commands/map.js")).runFit(...job), job[1]),
  },
  predict: {
    summary: "predict from a saved model",
    example: "salinity.model --at stations.csv --out predictions.csv",
    run: async (...job) =>
      printed(await (await import("../job/commands/predict.js")).runPredict(...job), job[1]),
  },
  total: {
    summary: "add up a saved model's values over sites or a grid, with an interval; in time, a series",
    example: "catch.model --at survey-grid.csv --weights area",
    async run(...job) {
      const json = await (await import("../job/commands/total.js")).runTotal(...job);
      return { json, text: describeTotal(json) };
    },
  },
  neighbors: {
    summary: "print the neighbour sets as JSON: {order, reference, targets}",
    example: "salinity.csv --barriers land --at stations.csv > graph.json",
    run: async (...job) => ({
      json: await (await import("../job/commands/inspect.js")).runNeighbors(...job),
    }),
  },
  cv: {
    summary: "cross-validate the model with barriers beside the one without, and plain regression",
    example: "salinity.csv --value sss --barriers land --folds 5",
    async run(...job) {
      const json = await (await import("../job/commands/inspect.js")).runCrossValidation(...job);
      return { json, text: describeScores(json) };
    },
  },
  variogram: {
    summary: "print the empirical variogram and a curve fitted to it",
    example: "salinity.csv --value sss --bins 20",
    async run(...job) {
      const json = await (await import("../job/commands/inspect.js")).runVariogram(...job);
      return { json, text: describeVariogram(json) };
    },
  },
};

async function runCommand(name: CommandName, source: string, given: Record<string, unknown>): Promise<void> {
  const options = parseOptions(name, given);
  const isPiped = [options.out, options.report].includes("-");
  if (isPiped && options.json)
    throw new InputError("--json and an output named - would share standard output.");
  tidyOnSignals();
  if (sizeOf(source) > LARGE_INPUT_BYTES) prepareEngine(options.threads);
  const { json, text } = await DEFINITIONS[name].run(source, options, {
    files: diskInputs,
    outputs: diskOutputs,
    onProgress: showProgress,
    onNotice: (notice) => printMessage("Note", notice),
    onWarning: (warning) => printMessage("Warning", warning),
    command: shellLine(["bora-gp", ...process.argv.slice(2)]),
  });
  clearProgress();
  const output = `${options.json || text === undefined ? JSON.stringify(json) : printable(text)}\n`;
  if (isPiped) process.stderr.write(output);
  else await writeStandardOutput(output);
}

function flagFor(command: CommandName, name: string, spec: OptionSpec): Option {
  const { kind, group, help, helpFor, impliesPaper } = spec;
  const { placeholder, choices, repeats } = kind;
  const listed = choices && !placeholder.includes("|") ? `${choices.join(", ")}: ` : "";
  const mark = impliesPaper && OPTIONS.method.commands?.includes(command) ? " [paper]" : "";
  const description = `${listed}${helpFor?.[command] ?? help}${mark}`;
  const flag = new Option(`--${flagOf(name)}${placeholder && ` <${placeholder}>`}`, description).helpGroup(
    `${group}:`,
  );
  if (!placeholder) return flag;
  return flag.argParser((item, earlier: string | string[] = []) => {
    // A flag that lacks its value takes the next flag for one. Refuse that before the rest is misread.
    if (item.startsWith("--")) parseValue(name, kind, item);
    return repeats ? [...earlier, item] : item;
  });
}

export function jobCommand(name: CommandName): Command {
  const { summary, example } = DEFINITIONS[name];
  const command = new Command(name)
    .description(summary)
    .addHelpText("after", `\nExample:\n  bora-gp ${name} ${example}`);
  if (name === "predict" || name === "total")
    command.argument("<MODEL>", "a file saved by `fit --out`, or by the library");
  else
    command.argument(
      "<OBSERVATIONS>",
      "a table, points or a raster: CSV, Excel, GeoPackage, NetCDF and others; - is standard input",
    );
  for (const entry of entriesOfCommand(name)) command.addOption(flagFor(name, ...entry));
  return command.action((source: string, given: Record<string, unknown>) => runCommand(name, source, given));
}
