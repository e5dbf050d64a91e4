// Checks of what callers give to a map.
import { counted, InputError } from "../../errors.js";
import type { Sites } from "../../model/types.js";
import type { Support } from "../field/hatching.js";
import { coordinatesOf } from "../frame/projection.js";

export function checkRows(sites: Sites, column: ArrayLike<unknown>, name: string): void {
  const count = coordinatesOf(sites).x.length;
  if (column?.length === count) return;
  throw new InputError(
    `A map of ${counted(count, "site")} needs as many ${name}, and got ${column?.length ?? 0}.`,
  );
}

export function checkSupport(sites: Sites, { status, explained, distanceToData }: Support): void {
  if (status) checkRows(sites, status, "statuses");
  if (distanceToData) checkRows(sites, distanceToData, "distances");
  if (explained) checkRows(sites, explained, "explained shares");
}
