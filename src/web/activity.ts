// The line above the maps: what is being done, how far it has come, and the button that cancels it.
import type { Progress } from "../model/types.js";
import { find, say } from "./dom.js";
import type { Control } from "./worker/protocol.js";

const STAGES: Record<Progress["stage"], string> = {
  neighbors: "finding neighbours",
  fit: "fitting",
  predict: "predicting",
};

export class Activity {
  private readonly tasks: { label: string; progress?: Progress }[] = [];
  private outcome = "";

  /** What to say once nothing is running. */
  conclude(outcome: string): void {
    this.outcome = outcome;
    this.show();
  }

  /** Shows the progress of some work while it lasts. Of several at once, the latest shows. */
  async track<T>(label: string, signal: AbortSignal, work: (control: Control) => Promise<T>): Promise<T> {
    const task: Activity["tasks"][number] = { label };
    const onProgress = (progress: Progress): void => {
      task.progress = progress;
      this.show();
    };
    this.tasks.push(task);
    this.show();
    try {
      const result = await work({ signal, onProgress });
      signal.throwIfAborted();
      return result;
    } finally {
      this.tasks.splice(this.tasks.indexOf(task), 1);
      this.show();
    }
  }

  private show(): void {
    const task = this.tasks.at(-1);
    const bar = find<HTMLProgressElement>("progress");
    if (task?.progress) bar.value = task.progress.fraction;
    else bar.removeAttribute("value");
    bar.hidden = find("cancel").hidden = !task;
    const stage = task?.progress ? `: ${STAGES[task.progress.stage]}` : "";
    say(find("status"), task ? `${task.label}${stage}…` : this.outcome);
  }
}
