// npm run bench:accuracy [-- PART... --json]: held-out error with no option but the barriers, beside the paper's method
// and beside no barriers. BORA_GP_AUTO_ONLY=1 leaves those two out, and the goals that depend on them.
import { arcticHoldouts, jason, levitus, rawArctic } from "./accuracy/gaps.js";
import { faults, horseshoes, novayaZemlya } from "./accuracy/paper.js";
import type { Finding } from "./accuracy/scoring.js";
import { aral, chesapeake, clusters, sparseHorseshoe, spit } from "./accuracy/shores.js";
import { stationary, stretched } from "./accuracy/simulated.js";
import { needingData, NO_DATA, runParts, table } from "./measure.js";

const NEED_DATA = {
  horseshoe25: sparseHorseshoe,
  spit,
  chesapeake,
  aral,
  clusters,
  novaya: novayaZemlya,
  horseshoe: horseshoes,
  faults,
  arctic: arcticHoldouts,
  raw: rawArctic,
  jason,
};

const shown = (value?: number): string => (value === undefined ? "" : String(Number(value.toPrecision(4))));

await runParts<Finding>(
  {
    ...needingData(NEED_DATA, (data): Finding => ({ data, measure: NO_DATA })),
    stretched,
    stationary,
    levitus,
  },
  (findings) =>
    table(
      ["data", "measure", "auto", "paper", "auto, no barriers", "goal"],
      findings.map(({ data, measure, auto, paper, noBarriers, atMost, atLeast }) => {
        const isMet = auto !== undefined && auto <= (atMost ?? Infinity) && auto >= (atLeast ?? -Infinity);
        const goal =
          atMost !== undefined ? `≤ ${shown(atMost)}` : atLeast !== undefined ? `≥ ${shown(atLeast)}` : "";
        return [
          data,
          measure,
          shown(auto),
          shown(paper),
          shown(noBarriers),
          goal && `${goal}: ${isMet ? "met" : "MISSED"}`,
        ];
      }),
    ),
);
