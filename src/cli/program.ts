// The `bora-gp` command. It exits with 0, with 2 for bad input, and with 1 for any other failure.
import { Command, CommanderError } from "commander";
import { createRequire } from "node:module";
import { InputError, setOptionWording } from "../errors.js";
import { jobCommand } from "./commands.js";
import { printMessage } from "./terminal.js";
import { asFlag, messageWithOption } from "../job/options/wording.js";

/** Only the command that is named is loaded; all are, for the list in the help. */
const COMMANDS: Record<string, () => Command | Promise<Command>> = {
  map: () => jobCommand("map"),
  fit: () => jobCommand("fit"),
  predict: () => jobCommand("predict"),
  total: () => jobCommand("total"),
  neighbors: () => jobCommand("neighbors"),
  cv: () => jobCommand("cv"),
  variogram: () => jobCommand("variogram"),
  batch: async () => (await import("./batch/command.js")).batchCommand(),
  worker: async () => (await import("./batch/command.js")).workerCommand(),
  web: async () => (await import("./web/command.js")).webCommand(),
};

async function run(words: string[]): Promise<void> {
  const { version, description } = createRequire(import.meta.url)("bora-gp/package.json");
  const program = new Command("bora-gp").description(description).version(version).exitOverride();
  program.enablePositionalOptions();
  program.configureOutput({
    outputError: (text) => printMessage("Error", text.replace(/^error: /, "").trimEnd()),
  });
  for (const name of Object.hasOwn(COMMANDS, words[0]) ? [words[0]] : Object.keys(COMMANDS)) {
    program.addCommand((await COMMANDS[name]()).copyInheritedSettings(program));
  }
  await program.parseAsync(words, { from: "user" });
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof InputError) {
    printMessage("Error", messageWithOption(error));
    return 2;
  }
  const { code, message, stack } = (
    error instanceof Error ? error : new Error(String(error))
  ) as NodeJS.ErrnoException;
  // A pipe that its reader closed, as `head` does, needs no message, and a system error needs no stack.
  if (code !== "EPIPE") printMessage("Error", code?.match(/^E[A-Z]+$/) ? message : (stack ?? message));
  return 1;
}

export async function runProgram(words: string[]): Promise<void> {
  // A failed write reaches the code that made it; without a listener it would also end the process with a trace.
  process.stdout.on("error", () => (process.exitCode = 1));
  setOptionWording(asFlag);
  try {
    await run(words);
  } catch (error) {
    process.exitCode = exitCodeFor(error);
  }
}
