// The signals that stop a process, such as Ctrl-C.
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Calls `handle` at the next signal only. A signal with no handler ends the process as usual. */
export function onNextSignal(handle: (signal: NodeJS.Signals) => void): void {
  const listener = (signal: NodeJS.Signals): void => {
    // The handler may listen again, and no signal may be missed in between.
    handle(signal);
    for (const name of SIGNALS) process.off(name, listener);
  };
  for (const name of SIGNALS) process.on(name, listener);
}

/** At the next signal, does `work` and then ends as the signal would have, so that a shell's loop stops too. */
export function cleanUpOnSignal(work: () => Promise<void>): void {
  onNextSignal((signal) => void work().finally(() => setImmediate(() => process.kill(process.pid, signal))));
}
