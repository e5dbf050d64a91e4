#!/usr/bin/env node
// The entry of the `bora-gp` command. scripts/build-command.js explains how the rest of it is loaded.
import { runProgram } from "./program.js";

await runProgram(process.argv.slice(2));
