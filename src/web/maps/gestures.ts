// The pointer, fingers, the wheel and the keyboard on a map, as a few plain events. Positions are in pixels.
import type { Point } from "../../plot/frame/projection.js";

export interface Gestures {
  pan(by: Point): void;
  zoom(factor: number, about?: Point): void;
  reset(): void;
  /** Undefined when the pointer has left. */
  point(at: Point | undefined): void;
  click(at: Point): void;
  /** Returns whether the key was handled. */
  key(name: string): boolean;
}

/** A press that strays further than this is a drag. */
const DRAG_THRESHOLD_PX = 5;
export const ZOOM_STEP = 1.5;
const ARROWS: Record<string, Point | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const apart = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

export function listen(surface: HTMLElement, to: Gestures): void {
  listenToPointers(surface, to);
  listenToKeys(surface, to);
}

function listenToPointers(surface: HTMLElement, to: Gestures): void {
  const pressed = new Map<number, Point>();
  let dragging = false;
  const placeOf = ({ clientX, clientY }: MouseEvent): Point => {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };

  surface.onpointerdown = (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    dragging = pressed.size > 0;
    pressed.set(event.pointerId, placeOf(event));
  };
  surface.onpointermove = (event) => {
    const [now, before] = [placeOf(event), pressed.get(event.pointerId)];
    to.point(now);
    if (!before || !(dragging ||= apart(now, before) > DRAG_THRESHOLD_PX)) return;
    pressed.set(event.pointerId, now);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (!other) return to.pan([now[0] - before[0], now[1] - before[1]]);
    to.pan([(now[0] - before[0]) / 2, (now[1] - before[1]) / 2]);
    const middle: Point = [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2];
    to.zoom(Math.max(1, apart(now, other)) / Math.max(1, apart(before, other)), middle);
  };
  surface.onpointerup = (event) => {
    if (!pressed.delete(event.pointerId) || dragging) return;
    to.point(placeOf(event));
    to.click(placeOf(event));
  };
  surface.onpointercancel = (event) => pressed.delete(event.pointerId);
  // What a finger touched stays in the readout after it lifts.
  surface.onpointerleave = (event) => event.pointerType !== "touch" && to.point(undefined);
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    to.zoom(Math.exp(-Math.max(-0.5, Math.min(0.5, pixels / (event.ctrlKey ? 100 : 400)))), placeOf(event));
  };
  surface.addEventListener("wheel", onWheel, { passive: false });
}

function listenToKeys(surface: HTMLElement, to: Gestures): void {
  /** From the middle, so that it keeps its place when the panel is resized. */
  const offset: Point = [0, 0];
  const crosshair = (): Point => {
    const place = (size: number, axis: number): number => {
      offset[axis] = Math.max(1 - size / 2, Math.min(size / 2 - 1, offset[axis]));
      return size / 2 + offset[axis];
    };
    return [place(surface.clientWidth, 0), place(surface.clientHeight, 1)];
  };

  surface.onfocus = () => surface.matches(":focus-visible") && to.point(crosshair());
  surface.onblur = () => to.point(undefined);
  surface.onkeydown = (event) => {
    const { key, shiftKey } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[key];
    if (arrow && shiftKey) to.pan([-40 * arrow[0], -40 * arrow[1]]);
    else if (arrow) arrow.forEach((step, axis) => (offset[axis] += 8 * step));
    else if (key === "+" || key === "=") to.zoom(ZOOM_STEP, crosshair());
    else if (key === "-") to.zoom(1 / ZOOM_STEP, crosshair());
    else if (key === "0") to.reset();
    else if (key === "Enter" || key === " ") to.click(crosshair());
    else if (!to.key(key)) return;
    event.preventDefault();
    to.point(crosshair());
  };
}
