// The controls that step or play through the times of a space-time map.
import { field, find, say } from "../dom.js";
import type { MapFrame } from "../worker/protocol.js";

const STEP_MS = 700;

export class Player {
  private frames: readonly MapFrame[] = [];
  private index = 0;
  private timer?: ReturnType<typeof setInterval>;

  constructor(private readonly onStep: () => void) {
    const byHand = (index: () => number) => (): void => {
      this.play(false);
      this.go(index());
    };
    find("time-slider").oninput = byHand(() => field("time-slider").valueAsNumber);
    find("time-previous").onclick = byHand(() => this.index - 1);
    find("time-next").onclick = byHand(() => this.index + 1);
    find("time-play").onclick = () => this.play(this.timer === undefined);
  }

  /** Undefined for a map without time. */
  get frame(): MapFrame | undefined {
    return this.frames[this.index];
  }

  /** New frames start at the time nearest to the one on show, so that a refit keeps the place. */
  offer(frames: readonly MapFrame[] = []): void {
    if (frames === this.frames) return;
    const gaps = frames.map(({ time }) => Math.abs(time - (this.frame?.time ?? frames[0].time)));
    this.index = gaps.reduce((nearest, gap, i) => (gap < gaps[nearest] ? i : nearest), 0);
    this.frames = frames;
    find("player").hidden = frames.length === 0;
    field("time-slider").max = String(frames.length - 1);
    for (const control of find("player").querySelectorAll<HTMLInputElement>("button, input"))
      control.disabled = frames.length < 2;
    if (frames.length < 2) this.play(false);
    this.label();
  }

  private go(index: number): void {
    this.index = Math.max(0, Math.min(this.frames.length - 1, index));
    this.label();
    this.onStep();
  }

  private play(isOn: boolean): void {
    clearInterval(this.timer);
    this.timer = isOn
      ? setInterval(() => this.go((this.index + 1) % this.frames.length), STEP_MS)
      : undefined;
    say(find("time-play"), isOn ? "Pause" : "Play");
    // A screen reader would otherwise read out every time.
    find("time-shown").ariaLive = isOn ? "off" : "polite";
  }

  private label(): void {
    const label = this.frame?.label ?? "";
    Object.assign(field("time-slider"), { value: this.index, ariaValueText: label });
    say(find("time-shown"), label);
  }
}
