// The part of the Earth round some projected sites. A projection tears or folds the far side of the globe, so
// shapes are cut to this window before they are projected.
import { InputError, optionName } from "../../errors.js";
import type { Point, System } from "./system.js";
import { boundingBox } from "../grid/grid.js";
import type { Extent } from "../types.js";

/** In degrees. A window round a pole has no sides: its west and east are infinite. */
export type Window = Omit<Extent, "surface">;

/** Degrees beyond the sites, widest first: the first within which points survive a round trip through the projection is taken. */
const MARGINS_DEGREES = [20, 10, 5, 2, 1, 0.25, 0];
const SAMPLES_PER_SIDE = 24;
/** Keeps a window's side on its own side of the projection's seam. */
const SEAM_MARGIN_DEGREES = 1e-7;

function lattice({ west, south, east, north }: Window): Point[] {
  const shares = Array.from({ length: SAMPLES_PER_SIDE + 1 }, (_, i) => i / SAMPLES_PER_SIDE);
  return shares.flatMap((u) =>
    shares.map((v): Point => [west + u * (east - west), south + v * (north - south)]),
  );
}

function roundTrips(system: System, [lon, lat]: Point): boolean {
  const back = system.toLonLat(system.fromLonLat([lon, lat]));
  const sideways = Math.sin(((back[0] - lon) * Math.PI) / 360) * Math.cos((lat * Math.PI) / 180);
  return Math.abs(back[1] - lat) < 0.01 && Math.abs(sideways) < 1e-4;
}

/** Whether the projection has no seam at this latitude opposite its central meridian, as a polar one has none. */
function isSeamless(system: System, lat: number): boolean {
  const at = (offset: number): Point => system.fromLonLat([system.centralMeridian + offset, lat]);
  const apart = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
  return apart(at(179.9), at(-179.9)) < 2 * apart(at(179.7), at(179.9));
}

/** The box in degrees of a planar box. */
export function unprojected(system: System, box: Extent): Extent | undefined {
  const places = lattice(box)
    .map(system.toLonLat)
    .filter(([lon, lat]) => Number.isFinite(lon) && Math.abs(lat) <= 90);
  if (places.length === 0) return undefined;
  const extent = boundingBox({ lon: places.map(([lon]) => lon), lat: places.map(([, lat]) => lat) });
  for (const pole of [-90, 90]) {
    const [x, y] = system.fromLonLat([system.centralMeridian, pole]);
    if (x >= box.west && x <= box.east && y >= box.south && y <= box.north) {
      Object.assign(extent, { west: -180, east: 180 }, pole > 0 ? { north: 90 } : { south: -90 });
    }
  }
  return extent;
}

export function windowFor(system: System, box: Extent): Window {
  const siteBox = unprojected(system, box);
  const middle = system.centralMeridian;
  for (const margin of MARGINS_DEGREES) {
    if (!siteBox) break;
    // A projection such as Mercator's cannot reach a pole, but may come near.
    for (const reach of [90, 89]) {
      const [south, north] = [
        Math.max(-reach, siteBox.south - margin),
        Math.min(reach, siteBox.north + margin),
      ];
      const wide = margin / Math.cos((Math.min(80, Math.max(-south, north)) * Math.PI) / 180);
      const turns = 360 * Math.round(((siteBox.west + siteBox.east) / 2 - middle) / 360);
      const window = { west: siteBox.west - turns - wide, south, east: siteBox.east - turns + wide, north };
      const seamless = isSeamless(system, (siteBox.south + siteBox.north) / 2);
      const allRound = siteBox.east - siteBox.west > 270 || window.east - window.west >= 360;
      if (allRound) Object.assign(window, { west: -Infinity, east: Infinity });
      const bounded = { ...window };
      if (allRound || !seamless) {
        bounded.west = Math.max(window.west, middle - 180 + SEAM_MARGIN_DEGREES);
        bounded.east = Math.min(window.east, middle + 180 - SEAM_MARGIN_DEGREES);
      }
      if (lattice(bounded).every((place) => roundTrips(system, place))) return seamless ? window : bounded;
    }
  }
  throw new InputError(
    `The sites, from (${box.west}, ${box.south}) to (${box.east}, ${box.north}), lie outside the part of the ` +
      `Earth that their coordinate system covers. Check ${optionName("crs")} and its unit.`,
    { option: "crs" },
  );
}
