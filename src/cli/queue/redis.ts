// The connection to Redis and BullMQ. The URL is never printed, and the password is removed from the server's messages.
import type * as BullMq from "bullmq";
import type { Redis, RedisOptions } from "ioredis";
import { InputError } from "../../errors.js";
import { printMessage } from "../terminal.js";
import type { Job } from "../batch/job.js";

export const QUEUE_NAME = "bora-gp";

const CONNECT_MS = 10_000;
const MAX_RETRY_DELAY_MS = 1000;

/** What a queued job holds. */
export interface QueuedJob {
  version: string;
  job: Job;
}

export interface Server {
  bullmq: typeof BullMq;
  /** Reconnects by itself, and holds commands until it has. */
  client: Redis;
  /** Safe to print: it has no password. */
  name: string;
  /** The text of an error from this server, without the password. */
  explain(error: unknown): string;
}

/** Its code marks it as a system error, which the command prints without a stack. */
export const queueError = (message: string): Error => Object.assign(new Error(message), { code: "EQUEUE" });

export function readAddress(text: string): { name: string; options: RedisOptions } {
  try {
    const { protocol, username, password, hostname, port, pathname, search, hash } = new URL(text);
    // An unescaped /, ? or # in a password would leave a part of it in the place of the host or the port.
    if (/^rediss?:$/.test(protocol) && hostname && /^(\/\d*)?$/.test(pathname) && !search && !hash) {
      const options: RedisOptions = {
        host: hostname.replace(/^\[(.*)\]$/, "$1"),
        port: Number(port || 6379),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || process.env.BORA_GP_REDIS_PASSWORD || undefined,
        ...(protocol === "rediss:" && { tls: {} }),
      };
      return { name: `Redis at ${hostname}:${options.port}`, options };
    }
  } catch {
    // The parser's error holds the whole URL.
  }
  throw new InputError(
    "--queue must be a URL of the scheme redis or rediss, followed by ://[USER:PASSWORD@]HOST[:PORT][/DB]. " +
      "In a password, write / as %2F, ? as %3F, # as %23 and % as %25.",
  );
}

async function loadPeers(): Promise<[typeof BullMq, typeof Redis]> {
  try {
    // Early releases of ioredis 5 have only the default export.
    const { default: Client } = await import("ioredis");
    return [await import("bullmq"), Client];
  } catch (error) {
    if (!/MODULE_NOT_FOUND$/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
    throw queueError(
      "--queue needs the packages bullmq and ioredis. Install them beside bora-gp: npm install bullmq ioredis",
    );
  }
}

function explain(error: unknown, password?: string): string {
  const { message = String(error), code = "" } = Object(error) as NodeJS.ErrnoException;
  // A server repeats the start of a command that it does not know, and that may be the one that logs in.
  const text = (message || code).replace(/,? with args beginning with.*/s, "");
  return (password ? text.replaceAll(password, "…") : text).split("\n")[0].replace(/\.?$/, ".");
}

/** Rejects if `work` takes longer than `ms`. */
export async function withTimeout<T>(work: Promise<T>, ms: number): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, fail) => {
    timer = setTimeout(() => fail(new Error(`no answer came in ${ms / 1000} s`)), ms);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

/** Fails at once when the server cannot be used, since at the start a wrong address is likelier than an outage. */
export async function connect(url: string): Promise<Server> {
  const { name, options } = readAddress(url);
  const [bullmq, Client] = await loadPeers();
  const client = new Client({
    ...options,
    maxRetriesPerRequest: null,
    retryStrategy: (tries) => Math.min(100 * tries, MAX_RETRY_DELAY_MS),
    disconnectTimeout: 100,
  });
  const server: Server = { bullmq, client, name, explain: (error) => explain(error, options.password) };
  try {
    await withTimeout(
      new Promise((ready, fail) => client.once("ready", ready).on("error", fail)),
      CONNECT_MS,
    );
  } catch (error) {
    client.disconnect();
    throw queueError(`Cannot use ${name}: ${server.explain(error)}`);
  }

  let isDisconnected = false;
  client.on("reconnecting", () => {
    if (!isDisconnected) printMessage("Warning", `Lost ${name}. Trying again.`);
    isDisconnected = true;
  });
  client.on("ready", () => {
    if (isDisconnected) printMessage("Warning", `${name} is back.`);
    isDisconnected = false;
  });
  return server;
}

/** A listener for the errors that BullMQ recovers from. It does not repeat the same error twice in a row. */
export function warnOfErrors(server: Server): (error: unknown) => void {
  let last: string | undefined;
  return (error) => {
    const text = server.explain(error);
    if (text !== last && !/ECONNRE|EPIPE|Connection is closed/.test(text))
      printMessage("Warning", `${server.name}: ${text}`);
    last = text;
  };
}
