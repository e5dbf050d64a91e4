// Predictions as GeoJSON points.
import { wrapLongitude } from "../../geometry/surface.js";
import { openCrs, type Point } from "../crs/system.js";
import { axesOf } from "../grid/grid.js";
import type { EncodeOptions } from "../types.js";
import { columnsFor, type Encoder } from "./columns.js";

/** A number as JSON writes one. "007", and digits too many to survive as a number, are names and stay text. */
const JSON_NUMBER = /^-?((0|[1-9]\d{0,14})(\.\d+)?)([eE][+-]?\d\d?)?$/;

function property(cell: string | number): string {
  return cell === ""
    ? "null"
    : typeof cell === "string" && JSON_NUMBER.test(cell)
      ? cell
      : JSON.stringify(cell);
}

/** Points are in longitude and latitude, as the standard asks, unless they are planar in no known system. */
export async function geojsonEncoder(options: EncodeOptions): Promise<Encoder> {
  const system = options.crs ? await openCrs(options.crs) : undefined;
  const utf8 = new TextEncoder();
  let opening = '{"type":"FeatureCollection","features":[';
  let separator = "\n";
  const encode = (text: string): Uint8Array => {
    const bytes = utf8.encode(opening + text);
    opening = "";
    return bytes;
  };
  return {
    write(batch) {
      const columns = columnsFor(batch, options);
      const keys = columns.map(({ name }) => JSON.stringify(name));
      const [xs, ys] = axesOf(batch.sites);
      let text = "";
      for (let row = 0; row < xs.length; row++) {
        let point: Point = [xs[row] ?? NaN, ys[row] ?? NaN];
        if (!("lon" in batch.sites)) point = system?.toLonLat(point) ?? point;
        else if (Math.abs(point[0]) > 180) point[0] = wrapLongitude(point[0]);
        const geometry = point.every(Number.isFinite) ? `{"type":"Point","coordinates":[${point}]}` : "null";
        const properties = columns.map(({ cells }, i) => `${keys[i]}:${property(cells[row])}`);
        text += `${separator}{"type":"Feature","geometry":${geometry},"properties":{${properties}}}`;
        separator = ",\n";
      }
      return encode(text);
    },
    end: () => encode("\n]}\n"),
  };
}
