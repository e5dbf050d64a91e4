// Reads a map back from its SVG text, as a viewer would: by its frame, its labels and its pixels.
import { crc32, inflateSync } from "node:zlib";
import { interpolateViridis } from "d3-scale-chromatic";
import { DOMParser } from "linkedom";
import * as assert from "uvu/assert";

const VIRIDIS = Array.from({ length: 256 }, (_, i) => interpolateViridis(i / 255));

function decodePng(url: string) {
  const bytes = Buffer.from(url.split(",")[1], "base64");
  const chunks: Record<string, Buffer> = {};
  for (let at = 8; at < bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    const end = at + 8 + bytes.readUInt32BE(at);
    if (crc32) assert.is(bytes.readUInt32BE(end), crc32(bytes.subarray(at + 4, end)));
    chunks[bytes.toString("latin1", at + 4, at + 8)] = bytes.subarray(at + 8, end);
  }
  const width = chunks.IHDR.readUInt32BE(0);
  const lines = inflateSync(chunks.IDAT);
  for (let at = width + 1; at < lines.length; at++) if (at % (width + 1)) lines[at] += lines[at - width - 1];
  const colorAt = (x: number, y: number) => {
    const index = lines[Math.floor(y) * (width + 1) + 1 + Math.floor(x)];
    return index ? `#${chunks.PLTE.toString("hex", 3 * index, 3 * index + 3)}` : undefined;
  };
  return { width, colorAt };
}

/** The vertices of each line of path data that has an absolute start and relative steps. */
export function linesOf(data: string): number[][][] {
  return data
    .split("M")
    .slice(1)
    .map((line) => {
      const numbers = (line.match(/-?[\d.]+/g) ?? []).map(Number);
      const points = [numbers.slice(0, 2)];
      for (let at = 2; at < numbers.length; at += 2)
        points.push(points.at(-1).map((value, axis) => value + numbers[at + axis]));
      return points;
    });
}

/** Whether path data of relative lines holds a point, by the even-odd rule. */
function holds(data: string, x: number, y: number): boolean {
  let inside = false;
  for (const ring of data.split("M").slice(1)) {
    const [x0, y0, ...steps] = (ring.match(/-?[\d.]+/g) ?? []).map(Number);
    let [ax, ay] = [x0, y0];
    for (let at = 0; at <= steps.length; at += 2) {
      const [bx, by] = at < steps.length ? [ax + steps[at], ay + steps[at + 1]] : [x0, y0];
      if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) inside = !inside;
      [ax, ay] = [bx, by];
    }
  }
  return inside;
}

export function readPicture(svg: string) {
  const root = new DOMParser().parseFromString(svg, "image/svg+xml") as unknown as Document;
  const all = (selector: string) => [...root.querySelectorAll(selector)];
  const [frame] = all("svg svg");
  const [width, height] = ["width", "height"].map((name) => Number(frame.getAttribute(name)));
  const url = all("image")[0]?.getAttribute("href");
  const png = url ? decodePng(url) : undefined;
  const filled = all("g[fill-rule] > path:not([fill]), defs path:not([fill])").map(
    (path) => path.getAttribute("d") ?? "",
  );
  const labels = [...(frame.parentElement?.children ?? [])]
    .filter((group) => group.children.length === 2)
    .map((group) => {
      const [x, y] = (group.getAttribute("transform")?.match(/-?[\d.]+/g) ?? []).map(Number);
      return { text: group.textContent ?? "", x, y };
    });
  return {
    width,
    height,
    labels,
    all,
    colorAt: (x: number, y: number) => png?.colorAt((x * png.width) / width, (y * png.width) / width),
    /** Where a pixel's colour lies on viridis, from 0 to 1; undefined where it is blank. */
    shareAt(x: number, y: number): number | undefined {
      const color = png?.colorAt((x * png.width) / width, (y * png.width) / width);
      return color === undefined ? undefined : VIRIDIS.indexOf(color) / 255;
    },
    /** The lines of all the paths that a selector finds. */
    lines: (selector: string) => all(selector).flatMap((path) => linesOf(path.getAttribute("d") ?? "")),
    /** The legend's labels, each with its position along the bar from 0 to 1. */
    legend() {
      const [start, length] = ["x", "width"].map((name) =>
        Number(all(".legend > rect")[0].getAttribute(name)),
      );
      return all(".legend > g").map((tick) => ({
        value: Number(tick.textContent.replace("−", "-").replaceAll(",", "")),
        at: (Number(/[\d.]+/.exec(tick.getAttribute("transform"))[0]) - start) / length,
      }));
    },
    isLand: (x: number, y: number) => filled.some((data) => holds(data, x, y)),
  };
}

/** Sites at the centres of square cells, with a value for each. */
export function cells(
  [west, south, east, north]: number[],
  step: number,
  f: (x: number, y: number) => number,
) {
  const [x, y]: number[][] = [[], []];
  for (let j = 0; j < Math.round((north - south) / step); j++) {
    for (let i = 0; i < Math.round((east - west) / step); i++) {
      x.push(west + (i + 0.5) * step);
      y.push(south + (j + 0.5) * step);
    }
  }
  return { x, y, value: x.map((one, i) => f(one, y[i])) };
}

export function near(found: number | undefined, wanted: number, tolerance = 0.01) {
  assert.ok(found !== undefined && Math.abs(found - wanted) <= tolerance, `${found} is not near ${wanted}`);
}

export function rectangle([west, south, east, north]: number[]): GeoJSON.Polygon {
  const ring = [west, south, east, south, east, north, west, north, west, south];
  return { type: "Polygon", coordinates: [[0, 2, 4, 6, 8].map((at) => ring.slice(at, at + 2))] };
}
