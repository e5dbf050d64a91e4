import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate, fitGroups } from "../../src/index.ts";
import { splitsOf } from "../../src/model/validation/splits.ts";
import { range, refusal, scatter, seeded } from "../support/check.ts";

const [STATIONS, TIMES] = [12, 9];

/** Every station at every time, in a shuffled order. The times are irregular. */
function panel() {
  const { x, y, value } = scatter(STATIONS, 1);
  const { uniform, normal } = seeded(2);
  const cells = range(STATIONS * TIMES)
    .map((cell) => [uniform(), cell])
    .sort(([a], [b]) => a - b)
    .map(([, cell]) => [cell % STATIONS, Math.floor(cell / STATIONS)]);
  return {
    x: cells.map(([station]) => x[station]),
    y: cells.map(([station]) => y[station]),
    time: cells.map(([, step]) => 2 ** step),
    value: cells.map(([station, step]) => value[station] + 0.1 * step + 0.1 * normal()),
  };
}

const data = panel();
const splitBy = (options, observations = data) => splitsOf(observations, { spaceTime: true, ...options });
const distinct = (column, rows) => [...new Set(rows.map((row) => column[row]))].sort((a, b) => a - b);

test("a station or a time is held out whole, and once", async () => {
  for (const [leaveOut, column] of [
    ["stations", data.x],
    ["times", data.time],
  ]) {
    const { splits, design, warnings } = await splitBy({ leaveOut, folds: 4 });
    assert.equal([design, warnings], [{ heldOut: leaveOut, folds: 4 }, []]);
    assert.equal(
      splits.flatMap(({ test }) => test).sort((a, b) => a - b),
      range(STATIONS * TIMES),
    );
    for (const { train, test } of splits) {
      assert.is(train.length + test.length, STATIONS * TIMES);
      assert.not.ok(distinct(column, test).some((one) => distinct(column, train).includes(one)));
    }
  }
});

test("longitudes a turn apart are one station", async () => {
  const lon = data.x.map((x, row) => x - 10 + 360 * (row % 2));
  const observations = { lon, lat: data.y, value: data.value, time: data.time };
  const { splits } = await splitBy({ leaveOut: "stations", folds: STATIONS }, observations);
  assert.equal(
    splits.map(({ test }) => test.length),
    Array(STATIONS).fill(TIMES),
  );
});

test("the future is predicted from all earlier times, and from no others", async () => {
  const periods = async (folds) => {
    const { splits } = await splitBy({ leaveOut: "future", folds });
    for (const { train, test } of splits) {
      const first = Math.min(...distinct(data.time, test));
      assert.equal(
        train,
        range(data.time.length).filter((row) => data.time[row] < first),
      );
    }
    return splits.map(({ test }) => distinct(data.time, test));
  };
  assert.equal(await periods(undefined), [[32], [64], [128], [256]]);
  assert.equal(await periods(2), [
    [32, 64],
    [128, 256],
  ]);
  assert.equal(await periods(6), [[8], [16], [32], [64], [128], [256]]);
});

test("single rows of a series get a warning, which tells repeats from other times", async () => {
  assert.match(
    (await splitBy({})).warnings.join(),
    /108 rows share their place with another.*gaps in a series/,
  );
  assert.match((await splitBy({}, { ...data, time: 1 })).warnings.join(), /share their place and time/);
  assert.equal((await splitBy({ spaceTime: false })).warnings, []);
});

test("what cannot be left out is refused", async () => {
  await refusal(() => crossValidate(data, { leaveOut: "times" }), /needs a fit in space and time/);
  await refusal(() => splitBy({ leaveOut: "future", folds: 9 }), /9 times cannot make 9 folds/);
  await refusal(() => splitBy({ leaveOut: "stations", folds: 13 }), /12 stations cannot make 13 folds/);
  await refusal(() => splitBy({ leaveOut: "stations", blocks: 1 }), /not both/);
  const byYear = { ...data, covariates: { year: data.time.map(String) } };
  await refusal(() => splitBy({ leaveOut: "future" }, byYear), /occurs at no earlier time/);
  const by = data.time.map(() => "a");
  await refusal(() => fitGroups({ ...data, time: [1, 2] }, by, { spaceTime: true }).next(), /"time" must be/);
});

test.run();
