// Longitudes and latitudes as navigators write them: 57.5°N, 57°30.25'N, W 10°05'30".

const PART = String.raw`(\d{1,3}(?:[.,]\d+)?)`;
const ANGLE = new RegExp(
  String.raw`^([NSEW+-]?) ?${PART}(?:(?:[°º] ?| )${PART}(?:(?:['′’] ?| )${PART}(?:["″”]|'')?|['′’])?|[°º])? ?([NSEW]?)$`,
);

/** In degrees east or north; undefined for other text, and for a hemisphere of the other axis. */
export function readAngle(cell: string, hemispheres: "EW" | "NS"): number | undefined {
  const [whole, before, degrees, minutes, seconds, after] = ANGLE.exec(cell.replace("−", "-")) ?? [];
  if (whole === undefined || (before && after)) return undefined;
  const side = before || after || "+";
  const parts = [degrees, minutes, seconds].filter(Boolean).map((part) => Number(part.replace(",", ".")));
  const isValid = (part: number, i: number): boolean =>
    (i === 0 || part < 60) && (i === parts.length - 1 || Number.isInteger(part));
  if (!parts.every(isValid) || !`+-${hemispheres}`.includes(side)) return undefined;
  const size = parts.reduceRight((smaller, part) => part + smaller / 60);
  return "-WS".includes(side) ? -size : size;
}
