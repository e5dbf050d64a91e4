// What the hatching of a map means, in words.
import { counted } from "../../errors.js";
import { DEFAULT_HATCH_BELOW, EXTRAPOLATED, UNREACHABLE, type Support } from "../field/hatching.js";
import { formatExactly } from "./numbers.js";

/** Empty if nothing is hatched. */
export function describeHatching(
  hatching: Uint8Array,
  { mean, remote = [] }: Support & { mean: ArrayLike<number> },
  hatchBelow = DEFAULT_HATCH_BELOW,
): string {
  const [far, unreachable] = [EXTRAPOLATED, UNREACHABLE].map(
    (kind) => hatching.filter((one) => one === kind).length,
  );
  if (far + unreachable === 0) return "";
  const total = hatching.filter((_, row) => Number.isFinite(mean[row])).length;
  const detour = remote.length > 0 ? ", or the only path to them is over five times the straight line" : "";
  return [
    `Of ${counted(total, "target")} with a prediction, ${counted(far + unreachable, "is", "are")} hatched instead of coloured.`,
    far > 0 &&
      `${counted(far, "is", "are")} far from the data: the observations explain less than ${formatExactly(100 * hatchBelow)}% of the field's variance there, or the prediction is much less certain than the spread of the data${detour}.`,
    unreachable > 0 &&
      `${counted(unreachable, "has", "have")} no path to any observation, and so only the regression mean.`,
  ]
    .filter(Boolean)
    .join(" ");
}
