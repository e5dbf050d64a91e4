// bora-gp web: serves the workbench on this machine.
import { existsSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { InputError } from "../../errors.js";

const DEFAULT_PORT = 8431;

function readPort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InputError(`--port is "${text}", and must be a whole number from 0 to 65535.`);
}

async function serveWorkbench(options: { port?: string }): Promise<void> {
  const port = options.port === undefined ? DEFAULT_PORT : readPort(options.port);
  // The command runs from dist/node.
  const folder = fileURLToPath(new URL("../web", import.meta.url));
  if (!existsSync(join(folder, "main.js"))) throw new Error("The workbench is not built. Run: npm run build");

  const { serveFolder } = await import("./server.js");
  const server = await serveFolder(folder, port).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "EADDRINUSE" && error.code !== "EACCES") throw error;
    if (options.port === undefined) return serveFolder(folder, 0);
    const reason = error.code === "EACCES" ? "is not open to this user" : "is in use";
    throw new InputError(`Port ${port} ${reason}. Choose another with --port, or 0 for any that is free.`);
  });
  const { address, port: taken } = server.address() as AddressInfo;
  console.log(`The workbench is at http://${address}:${taken}/`);
  console.error("Your files are read in the browser, and are not uploaded. Press Ctrl+C to stop.");
}

export function webCommand(): Command {
  return new Command("web")
    .description("serve the workbench, a page that fits and maps in the browser, on this machine only")
    .option("--port <number>", `the port; 0 takes any that is free (default: ${DEFAULT_PORT}, or a free one)`)
    .action(serveWorkbench);
}
