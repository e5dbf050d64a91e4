// Barriers drawn by hand, vertex by vertex, in the coordinates of the sites.
import type { FeatureCollection, LineString, Polygon } from "geojson";
import type { Point } from "../../plot/frame/projection.js";
import { pixelOfSite, siteOfPixel, type View } from "../../plot/frame/view.js";

/** A click within this many pixels of a vertex or a line is on it. */
const HIT_RADIUS_PX = 7;

/** The site under a pixel, rounded to the precision of a pixel. Undefined off the Earth. */
export function siteUnder(view: View, pixel: Point): Point | undefined {
  const decimals = Math.max(0, Math.min(100, Math.ceil(Math.log10(view.scale)) + 1));
  const [x, y] = siteOfPixel(view, pixel).map((value) => Number(value.toFixed(decimals)));
  return Number.isNaN(x + y) ? undefined : [x, y];
}

export const isClosed = (path: Point[]): boolean =>
  path.length > 3 && String(path[0]) === String(path.at(-1));

export class Sketch {
  /** A path that ends on its first vertex is a polygon. */
  paths: Point[][] = [];
  draft: Point[] = [];

  constructor(private readonly onChange: () => void) {}

  /** The draft as it would be with a vertex at the pixel. Each edge takes the short way round the Earth. */
  extended(view: View, pixel: Point): Point[] {
    const [site, last] = [siteUnder(view, pixel), this.draft.at(-1)];
    if (!site) return this.draft;
    if (last && view.projection.kind !== "plane") site[0] += 360 * Math.round((last[0] - site[0]) / 360);
    return [...this.draft, site];
  }

  /** A click on the last vertex ends a line, and one on the first closes a polygon. */
  click(view: View, pixel: Point): void {
    const isAt = (vertex?: Point): boolean => {
      const [x, y] = vertex ? pixelOfSite(view, vertex) : [NaN, NaN];
      return Math.hypot(x - pixel[0], y - pixel[1]) < HIT_RADIUS_PX;
    };
    const closes = this.draft.length >= 3 && isAt(this.draft[0]);
    if (closes) this.draft = [...this.draft, this.draft[0]];
    if (closes || isAt(this.draft.at(-1))) this.finish();
    else this.draft = this.extended(view, pixel);
  }

  finish(): void {
    if (this.draft.length < 2) return;
    this.paths.push(this.draft);
    this.draft = [];
    this.onChange();
  }

  remove(index: number): void {
    this.paths.splice(index, 1);
    this.onChange();
  }

  clear(): void {
    [this.paths, this.draft] = [[], []];
  }

  toGeoJson(): FeatureCollection {
    const geometryOf = (path: Point[]): Polygon | LineString =>
      isClosed(path) ? { type: "Polygon", coordinates: [path] } : { type: "LineString", coordinates: path };
    return {
      type: "FeatureCollection",
      features: this.paths.map((path) => ({ type: "Feature", properties: {}, geometry: geometryOf(path) })),
    };
  }
}
