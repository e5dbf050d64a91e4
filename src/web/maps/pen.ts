// Drawing on a canvas, in the page or in a worker.
import { INK } from "../../plot/color/schemes.js";
import type { Point } from "../../plot/frame/projection.js";

export type Pen = CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D;
type Size = { width: number; height: number };

/** Device pixels to a CSS pixel. More than two are not worth their time. */
export const sharpness = (): number => Math.min(2, devicePixelRatio);

/** Clears a canvas, and gives a pen that counts in CSS pixels. */
export function penFor(
  canvas: HTMLCanvasElement | OffscreenCanvas,
  { width, height }: Size,
  ratio = sharpness(),
): Pen {
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
  const pen = canvas.getContext("2d") as Pen;
  pen.setTransform(across / width, 0, 0, down / height, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.lineJoin = pen.lineCap = "round";
  return pen;
}

export function stroke(pen: Pen, path: Path2D, color: string, width: number): void {
  pen.strokeStyle = color;
  pen.lineWidth = width;
  pen.stroke(path);
}

/** A line that shows on any colour. */
export function strokeWithHalo(pen: Pen, path: Path2D, color: string, width: number): void {
  stroke(pen, path, INK.blank, width + 2);
  stroke(pen, path, color, width);
}

export function circle([x, y]: Point, radius: number): Path2D {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}
