// The commands that run one job: their help, and how each prints its outcome.
import { Command, Option } from "commander";
import { InputError } from "../errors.js";
import { shellLine } from "../io/write/shell.js";
import type { Context } from "./context.js";
import { type Flag, type FlagName, FLAGS, GROUPS, type Options, readOptions, TAKES } from "./options.js";
import { tidyOnSignals, writeStandardOutput } from "./output.js";
import type { GroupsOutcome, Outcome } from "./summary.js";
import { describeFit, describeGroups, describeScores, describeVariogram } from "./tables.js";
import { clearProgress, printable, showProgress, tell } from "./terminal.js";

type Name = keyof typeof TAKES;

/** What to print with --json, and without it. */
interface Printed {
  json: unknown;
  text?: string;
}

interface Definition {
  summary: string;
  example: string;
  run(source: string, options: Options, context: Context): Promise<Printed>;
}

function printed(outcome: Outcome | GroupsOutcome, { by = "" }: Options): Printed {
  if (!("failed" in outcome)) return { json: outcome.summary, text: describeFit(outcome) };
  for (const one of outcome.summary.groups)
    if ("error" in one) tell("Error", `${by} ${one.group}: ${one.error}`);
  if (outcome.failed > 0) process.exitCode = 2;
  return { json: outcome.summary, text: describeGroups(outcome, by) };
}

const DEFINITIONS: Record<Name, Definition> = {
  map: {
    summary: "fit a model, then predict at sites or on a grid",
    example: "salinity.csv --value sss --barriers land --grid 10 --out salinity.tif --report salinity.html",
    run: async (...job) => printed(await (await import("./jobs/map.js")).runMap(...job), job[1]),
  },
  fit: {
    summary: "fit a model, print its parameters and, with --out, save it",
    example: "salinity.csv --value sss --barriers land --out salinity.model",
    run: async (...job) => printed(await (await import("./jobs/map.js")).runFit(...job), job[1]),
  },
  predict: {
    summary: "predict from a saved model",
    example: "salinity.model --at stations.csv --out predictions.csv",
    run: async (...job) => printed(await (await import("./jobs/predict.js")).runPredict(...job), job[1]),
  },
  neighbors: {
    summary: "print the neighbour sets as JSON: {order, reference, targets}",
    example: "salinity.csv --barriers land --at stations.csv > graph.json",
    run: async (...job) => ({ json: await (await import("./jobs/inspect.js")).runNeighbors(...job) }),
  },
  cv: {
    summary: "cross-validate the model with barriers beside the one without",
    example: "salinity.csv --value sss --barriers land --folds 5",
    async run(...job) {
      const json = await (await import("./jobs/inspect.js")).runCrossValidation(...job);
      return { json, text: describeScores(json) };
    },
  },
  variogram: {
    summary: "print the empirical variogram and a curve fitted to it",
    example: "salinity.csv --value sss --bins 20",
    async run(...job) {
      const json = await (await import("./jobs/inspect.js")).runVariogram(...job);
      return { json, text: describeVariogram(json) };
    },
  },
};

async function act(name: Name, source: string, given: Record<string, unknown>): Promise<void> {
  const options = readOptions(name, given);
  const isPiped = [options.out, options.report].includes("-");
  if (isPiped && options.json)
    throw new InputError("--json and an output named - would share standard output.");
  tidyOnSignals();
  const { json, text } = await DEFINITIONS[name].run(source, options, {
    onProgress: showProgress,
    onWarning: (warning) => tell("Warning", warning),
    command: shellLine(["bora-gp", ...process.argv.slice(2)]),
  });
  clearProgress();
  const output = `${options.json || text === undefined ? JSON.stringify(json) : printable(text)}\n`;
  if (isPiped) process.stderr.write(output);
  else await writeStandardOutput(output);
}

const VARIOGRAM_NU: Flag = {
  ...FLAGS.nu,
  value: "N",
  help: "the Matérn smoothness of the curve (default: 1)",
};

function optionFor(name: string, { value, help, repeats }: Flag): Option {
  const option = new Option(value ? `--${name} <${value}>` : `--${name}`, help);
  return repeats ? option.argParser((item, earlier: string[] = []) => [...earlier, item]) : option;
}

export function jobCommand(name: Name): Command {
  const { summary, example } = DEFINITIONS[name];
  const command = new Command(name)
    .description(summary)
    .addHelpText("after", `\nExample:\n  bora-gp ${name} ${example}`);
  if (name === "predict") command.argument("<MODEL>", "a file saved by `fit --out`, or by the library");
  else command.argument("<OBSERVATIONS>", "CSV, TSV, GeoJSON points or NetCDF; - is standard input");
  for (const [heading, flags] of Object.entries(GROUPS)) {
    for (const [flagName, flag] of Object.entries<Flag>(flags)) {
      if (!(TAKES[name] as FlagName[]).includes(flagName as FlagName)) continue;
      command.addOption(
        optionFor(flagName, name === "variogram" && flagName === "nu" ? VARIOGRAM_NU : flag).helpGroup(
          `${heading}:`,
        ),
      );
    }
  }
  return command.action((source: string, given: Record<string, unknown>) => act(name, source, given));
}
