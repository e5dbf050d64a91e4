// What `cv` prints and writes is what the library gives.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate } from "../../src/index.js";
import { csvOf, field, OBSERVED, WALL, workspace } from "../cli/support.js";

const { write, read, succeed, refuse, columns, json } = workspace();
const STUDY = "--barriers wall.geojson --nu 1.5 --neighbors 8";
const OPTIONS = { barriers: WALL, nu: 1.5, neighbors: 8 };

test("whole groups are held out, and each row is written with its line and its three predictions", async () => {
  const groups = OBSERVED.x.map((_, row) => `cruise ${row % 6}`);
  write("cruises.csv", csvOf({ ...OBSERVED, cruise: groups }));
  const { stdout } = succeed(`cv cruises.csv ${STUDY} --groups cruise --folds 3 --out rows.csv`);
  assert.match(
    stdout,
    /in 3 folds of whole groups[^]*Interval score[^]*to the data[^]*to barriers\n +up to /,
  );

  const { predictions } = await crossValidate(OBSERVED, { ...OPTIONS, groups, folds: 3 });
  const written = columns("rows.csv");
  const expected = {
    line: predictions.row.map((row) => row + 2),
    x: OBSERVED.x,
    cruise: groups,
    fold: predictions.fold,
    observed: OBSERVED.value,
    ...predictions.withBarriers,
    distance_to_data: predictions.distanceToData,
    distance_to_barriers: predictions.distanceToBarriers ?? [],
    sd_without_barriers: predictions.withoutBarriers.sd,
    mean_regression: predictions.regression.mean,
  };
  for (const [name, cells] of Object.entries(expected)) assert.equal(written[name], [...cells], name);
  refuse("cv cruises.csv --out rows.tif", /must end in .csv or .geojson/);
  refuse("cv cruises.csv --out cruises.csv", /cruises.csv/);
});

test("a hold-out file brings its own known errors, and its rows are the ones written", async () => {
  const holdout = { ...field(20, 2), errorSd: Array.from({ length: 20 }, (_, row) => row / 10) };
  const errorSd = OBSERVED.x.map((x) => x / 10);
  write("measured.csv", csvOf({ ...OBSERVED, errorSd }));
  write("holdout.csv", csvOf(holdout));
  const printed = json(
    `cv measured.csv ${STUDY} --error-sd errorSd --holdout holdout.csv --out rows.geojson`,
  );
  const { predictions, ...scores } = await crossValidate(OBSERVED, { ...OPTIONS, errorSd, holdout });
  assert.equal(printed, { ...JSON.parse(JSON.stringify(scores)), seconds: printed.seconds });
  const { properties } = JSON.parse(read("rows.geojson")).features[19];
  assert.equal([properties.observed, properties.sd], [holdout.value[19], predictions.withBarriers?.sd[19]]);
  assert.ok(properties.sd > 1.9);
});

test.run();
