// The nearest sites that a search has found so far, in order.
import { getI32 } from "../memory";
import { KEY_ROUNDING_MARGIN, keyFor, squaredOf } from "../search/list";
import { siteAt, siteRows } from "../search/sites";
import { reachGuide } from "./goals";
import { bound, setBound } from "./queue";
import { OFFER_SLOTS, OFFERS, RESULT_BYTES, FOUND_SITES, searchNumber, workspace } from "./workspace";

@unmanaged
export class Found {
  /** The length of the path, or 0 for a site that a query sees. */
  length: f64;
  site: i32;
  /** The point that the path first heads for. */
  heading: usize;
  /** As in search/list.ts. */
  key: i64;
}

/** The best length offered for a site. Sites share slots, so this only spares most of the looks through the list. */
@unmanaged
class Offer {
  length: f64;
  site: i32;
  search: i32;
}

export let foundCount: i32 = 0;
let wantedCount: i32 = 0;

export function clearFound(wanted: i32): void {
  foundCount = 0;
  wantedCount = wanted;
}

@inline
export function foundAt(k: i32): Found {
  return changetype<Found>(workspace + FOUND_SITES + RESULT_BYTES * <usize>k);
}

@inline
function offerFor(site: i32): Offer {
  return changetype<Offer>(workspace + OFFERS + 16 * <usize>(site & (OFFER_SLOTS - 1)));
}

/** False if a path to the site that is no longer has surely been offered. */
@inline
export function mayImprove(site: i32, length: f64): bool {
  const known = offerFor(site);
  return length < known.length || known.site != site || known.search != searchNumber();
}

/** At least the length of the best path offered for a site. */
export function offeredLength(site: i32): f64 {
  const known = offerFor(site);
  return known.site == site && known.search == searchNumber() ? known.length : Infinity;
}

/** Offers a path to a site. `squared` is the squared length to sort by, and `length` the length to record. */
export function offerSite(site: i32, squared: f64, length: f64, heading: usize): void {
  const known = offerFor(site);
  let at = foundCount;
  if (known.search == searchNumber()) {
    for (at = 0; at < foundCount && foundAt(at).site != site;) at++;
    if (at < foundCount && foundAt(at).length <= length) return;
  }
  known.length = length;
  known.site = site;
  known.search = searchNumber();
  reachGuide(siteAt(site), length);

  const key = keyFor(squared, getI32(siteRows, site));
  if (at == foundCount && foundCount < wantedCount) foundCount++;
  for (; at > 0 && foundAt(at - 1).key > key; at--) {
    v128.store(changetype<usize>(foundAt(at)), v128.load(changetype<usize>(foundAt(at - 1))));
    foundAt(at).key = foundAt(at - 1).key;
  }
  const found = foundAt(at);
  found.length = length;
  found.site = site;
  found.heading = heading;
  found.key = key;
  if (foundCount == wantedCount) setBound(min(bound, lastLength() * KEY_ROUNDING_MARGIN));
}

/** The length of the last path listed, to 28 bits. */
export function lastLength(): f64 {
  return Math.sqrt(squaredOf(foundAt(foundCount - 1).key));
}
