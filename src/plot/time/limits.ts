// How many times a picture shows at most. Jobs read these without loading the plotting code.

export const MAX_REPORT_TIMES = 60;
export const MAX_SMALL_MULTIPLES = 24;
/** Sites with fewer rows than this to a time, such as those along a track, are taken by periods instead. */
export const MIN_ROWS_PER_TIME = 5;

/** Up to `most` of the items, evenly spread, with the first and the last. */
export function spread<T>(items: readonly T[], most: number): T[] {
  if (items.length <= most) return [...items];
  return Array.from({ length: most }, (_, i) => items[Math.round((i * (items.length - 1)) / (most - 1))]);
}
