// The blocked cells of one slice of a mask, as polygons in the mask's coordinates.
import type { Position } from "geojson";
import type { MaskSource } from "./source.js";
import { tracePolygons } from "./trace.js";

/** A wider grid is traced in strips that overlap by a column, so that no polygon goes round the Earth or meets itself. */
const STRIP_DEGREES = 120;

type Axes = Pick<MaskSource, "x" | "y" | "cellSize" | "geographic">;

/** Cells end halfway between their centres. */
function sidesOf(centres: Float64Array, size = 0): number[] {
  const last = centres.length - 1;
  if (last === 0) return [centres[0] - size / 2, centres[0] + size / 2];
  return Array.from({ length: last + 2 }, (_, i) =>
    i === 0
      ? 1.5 * centres[0] - 0.5 * centres[1]
      : i > last
        ? 1.5 * centres[last] - 0.5 * centres[last - 1]
        : (centres[i - 1] + centres[i]) / 2,
  );
}

/** Whether the last column lies beside the first. */
export function goesRound({ x, geographic }: Axes): boolean {
  const step = Math.abs(x[x.length - 1] - x[0]) / (x.length - 1);
  return geographic && Math.abs(step * x.length - 360) < step / 2;
}

function along(sides: number[], position: number): number {
  const i = Math.floor(position);
  return i === position ? sides[i] : sides[i] + (position - i) * (sides[i + 1] - sides[i]);
}

export function outlineOfCells(blocked: Uint8Array, axes: Axes): Position[][][] {
  const { x, y, cellSize, geographic } = axes;
  const across = sidesOf(x, cellSize?.[0]);
  const down = sidesOf(y, cellSize?.[1]).map((side) =>
    geographic ? Math.max(-90, Math.min(90, side)) : side,
  );
  const direction = Math.sign(across[1] - across[0]);
  // The first column comes again after the last, which closes the seam.
  if (goesRound(axes)) across.splice(-1, 1, across[0] + 360 * direction, across[1] + 360 * direction);
  const columns = across.length - 1;
  const span = Math.abs(across[columns] - across[0]);
  const strips = geographic ? Math.min(columns, Math.ceil(span / STRIP_DEGREES)) : 1;
  const isMirrored = direction * (down[down.length - 1] - down[0]) < 0;

  return Array.from({ length: strips }, (_, strip) => {
    const first = Math.floor((strip * columns) / strips);
    const width = Math.min(columns, Math.floor(((strip + 1) * columns) / strips) + 1) - first;
    const cells = new Uint8Array(width * y.length);
    for (let row = 0; row < y.length; row++)
      for (let i = 0; i < width; i++)
        cells[row * width + i] = blocked[row * x.length + ((first + i) % x.length)];
    return tracePolygons(cells, width).map((rings) =>
      rings.map((ring) =>
        (isMirrored ? ring.reverse() : ring).map(([column, row]) => [
          along(across, first + column),
          along(down, row),
        ]),
      ),
    );
  }).flat();
}
