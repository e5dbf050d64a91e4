// npm run bench:time [-- PART... --json]: the accuracy and the cost of the model in space and time.
import { needingData, NO_DATA, rowTable, runParts, type Row } from "./measure.js";
import { arcticRows, codRows, jasonRows, pm10Rows } from "./time/studies.js";

await runParts<Row>(
  needingData({ jason3: jasonRows, pcod: codRows, pm10: pm10Rows, arctic: arcticRows }, (work): Row => ({
    work,
    against: "",
    missing: NO_DATA,
  })),
  rowTable,
);
