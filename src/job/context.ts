// What a job is given besides its options, and what it records as it goes. Jobs print nothing.
import { createCache } from "../index.js";
import type { FitCache, Progress, RunOptions } from "../model/types.js";
import type { Recent } from "../io/recent.js";
import type { Table } from "../io/types.js";
import type { InputFiles, OutputFiles } from "./files.js";
import { LayerStore } from "./read/layers.js";

/** What jobs can share: pass the same one to each, and barriers are read and prepared once. */
export interface Shared {
  cache: FitCache;
  layers: LayerStore;
  /** For a front end that runs one job again and again. A table keeps its warnings, so unrelated jobs must not share one. */
  tables?: Recent<Table>;
}

export interface Context {
  files: InputFiles;
  shared?: Shared;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  onWarning?: (warning: string) => void;
  /** For what is worth knowing before a long run, and is no warning. */
  onNotice?: (notice: string) => void;
  /** The command line, for the report. */
  command?: string;
}

/** For the jobs that write files. */
export interface WritingContext extends Context {
  outputs: OutputFiles;
}

export function createShared(): Shared {
  return { cache: createCache(), layers: new LayerStore() };
}

/** One run of a job: its context, its warnings and the time that its stages took. */
export class JobRun {
  readonly warnings: string[] = [];
  private readonly stages: Record<string, number> = {};
  private start = performance.now();

  constructor(readonly context: Context) {}

  warn(...warnings: readonly string[]): void {
    for (const warning of warnings) {
      if (this.warnings.includes(warning)) continue;
      this.warnings.push(warning);
      this.context.onWarning?.(warning);
    }
  }

  /** The run for one group of a long table, whose fit has just taken `seconds`. Its warnings go on under its label. */
  within(label: string, seconds: Readonly<Record<string, number>>): JobRun {
    const run = new JobRun({ ...this.context, onWarning: (warning) => this.warn(`${label}: ${warning}`) });
    run.add(seconds);
    for (const time of Object.values(seconds)) run.start -= 1000 * time;
    return run;
  }

  add(seconds: Readonly<Record<string, number>>): void {
    for (const [stage, time] of Object.entries(seconds))
      this.stages[stage] = (this.stages[stage] ?? 0) + time;
  }

  async timed<T>(stage: string, work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await work();
    this.add({ [stage]: (performance.now() - start) / 1000 });
    return result;
  }

  get seconds(): Record<string, number> {
    return { ...this.stages, total: (performance.now() - this.start) / 1000 };
  }

  runOptions(threads?: number): RunOptions {
    return { threads, signal: this.context.signal, onProgress: this.context.onProgress };
  }
}
