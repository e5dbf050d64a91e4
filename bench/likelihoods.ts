// npm run bench:likelihoods [-- PART... --json]: the accuracy and the speed of the models with a latent field.
import { cloudRows, codRows, glmmtmbRows, outlierRows } from "./likelihoods/accuracy.js";
import { biasRows } from "./likelihoods/bias.js";
import { coverageRows } from "./likelihoods/coverage.js";
import { gpboostRows, latentRows, scaleRows, solverRows } from "./likelihoods/speed.js";
import { needingData, NO_DATA, rowTable, runParts, type Row } from "./measure.js";

const NEED_DATA = { glmmtmb: glmmtmbRows, clouds: cloudRows, cod: codRows, gpboost: gpboostRows };

await runParts<Row>(
  {
    ...needingData(NEED_DATA, (work): Row => ({ work, against: "", missing: NO_DATA })),
    outliers: outlierRows,
    bias: biasRows,
    coverage: coverageRows,
    solvers: solverRows,
    scale: scaleRows,
    latent: latentRows,
  },
  rowTable,
);
