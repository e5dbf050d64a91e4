// The definitions of the `epsg-index` package, as lines of "code, tab, WKT or PROJ string", gzipped, in base 64.
// The package takes 40 MB, so the build evaluates this module and ships only its value.
import index from "epsg-index/all.json";
import { gzipSync, strFromU8, strToU8 } from "fflate";

/** Shifts by grids cannot be applied, and the package gives the rotations of Amersfoort's in the wrong unit. */
const UNUSABLE_SHIFT =
  /,(TOWGS84\[565\.4171,|EXTENSION\["PROJ4_GRIDS")[^\]]*\]| \+nadgrids=[^@][^+]*(?= \+)/g;

const lines = Object.entries(index).flatMap(([code, { wkt, proj4 }]) => {
  const definition = /^(PROJCS|GEOGCS|COMPD_CS)/.test(wkt ?? "") ? wkt : (proj4 ?? wkt);
  return definition ? `\n${code}\t${definition.replace(UNUSABLE_SHIFT, "").replace(/\s+/g, " ")}` : [];
});

export default btoa(strFromU8(gzipSync(strToU8(`${lines.join("")}\n`), { mtime: 0 }), true));
