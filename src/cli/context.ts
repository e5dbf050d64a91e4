// What a job is given besides its options, and what it notes as it goes. Jobs print nothing.
import { createCache } from "../index.js";
import type { FitCache, Progress, RunOptions } from "../model/types.js";
import { LayerStore } from "./layers.js";

/** What jobs can share: pass the same one to each, and barriers are read and prepared once. */
export interface Shared {
  cache: FitCache;
  layers: LayerStore;
}

export interface Context {
  shared?: Shared;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  onWarning?: (warning: string) => void;
  /** The command line, for the report. */
  command?: string;
}

export function createShared(): Shared {
  return { cache: createCache(), layers: new LayerStore() };
}

/** One job's warnings and the time that its stages took. */
export class Notes {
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

  /** Notes for one group of a long table, whose fit has just taken `seconds`. Its warnings go on under its label. */
  within(label: string, seconds: Readonly<Record<string, number>>): Notes {
    const notes = new Notes({ ...this.context, onWarning: (warning) => this.warn(`${label}: ${warning}`) });
    notes.add(seconds);
    for (const time of Object.values(seconds)) notes.start -= 1000 * time;
    return notes;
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
