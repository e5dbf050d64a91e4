// Warnings of data that the paper's graph serves badly.
import { optionName, percent } from "../../errors.js";
import { squaredDistance } from "../../geometry/surface.js";
import type { NeighborSets } from "../../graph/sets.js";

/** The share of all neighbours that may be out of sight before there is a warning. */
const MAX_HIDDEN_SHARE = 0.08;
/** Repeats fill a set when it has this many members to each location. */
const FILLING_REPEATS = 4;
const MAX_FILLED_SHARE = 0.02;
/** About how many sets are examined for repeats. */
const SAMPLE_SIZE = 1000;

export function paperGraphWarnings(graph: NeighborSets, points: Float64Array): string[] {
  const warnings: string[] = [];
  const hidden = hiddenShare(graph);
  if (hidden > MAX_HIDDEN_SHARE) {
    warnings.push(
      `${percent(hidden)} of the neighbours are reached only round a barrier, and the paper's method correlates them ` +
        `by the straight line through it. Use ${optionName("method", "auto")}, which measures the way round.`,
    );
  }
  const filled = filledShare(graph, points);
  if (filled > MAX_FILLED_SHARE) {
    warnings.push(
      `Repeated observations at a few locations fill ${percent(filled)} of the neighbour sets, so the fit ignores other ` +
        `sites nearby and depends on the order of the rows. Use ${optionName("method", "auto")}, which pools repeats.`,
    );
  }
  return warnings;
}

function hiddenShare({ m, members, indirect }: NeighborSets): number {
  let hidden = 0;
  for (const { byDetour, leading, lengths } of indirect.values())
    hidden += lengths.length - (byDetour ? 0 : leading);
  if (hidden === 0) return 0;
  let total = 0;
  for (let start = 0; start < members.length; start += m) {
    let size = m;
    while (size > 0 && members[start + size - 1] < 0) size--;
    total += size;
  }
  return hidden / total;
}

/** Members are in order of distance, so repeats are next to each other. */
function filledShare({ m, members }: NeighborSets, points: Float64Array): number {
  const count = members.length / m;
  // Sets that hold all earlier sites leave nothing out.
  if (m >= count - 1) return 0;
  const stride = Math.ceil(count / SAMPLE_SIZE);
  let filled = 0;
  for (let site = 0; site < count; site += stride) {
    const [start, end] = [site * m, (site + 1) * m];
    if (members[end - 1] < 0) continue;
    let locations = 1;
    for (let at = start + 1; at < end && locations * FILLING_REPEATS <= m; at++)
      locations += Number(squaredDistance(points, members[at], points, members[at - 1]) > 0);
    filled += Number(locations * FILLING_REPEATS <= m);
  }
  return filled / Math.ceil(count / stride);
}
