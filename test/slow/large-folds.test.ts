// The folds of a large cross-validation share a search and a mode. Each must still be the fit of its own rows.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { crossValidate, fit } from "../../src/index.ts";
import { fitRows } from "../../src/model/fit/fit.ts";
import { Fold } from "../../src/model/fit/folds.ts";
import { box, line, nearRelative, range, scatter, take } from "../support/check.ts";

const barriers = [line([0.3, -1], [0.3, 0.7]), line([0.5, 0.5], [0.9, 0.55], [0.9, 0.9]), box(2, 2, 3, 3)];

function wholeOf({ x, y }) {
  const rows = Int32Array.from(x.keys());
  return {
    selection: { surface: "plane", x: new Float64Array(x), y: new Float64Array(y), rows, rowCount: x.length },
  };
}

test("a fold's graph is that of a search among its own rows, with ties, gaps and any ordering", async () => {
  const drawn = scatter(900, 3);
  const onGrid = (values) => values.map((value) => (Math.floor(37 * value) + 0.25) / 37);
  const data = { ...drawn, x: onGrid(drawn.x), y: onGrid(drawn.y) };
  const all = range(900);
  const folds = [
    all.filter((row) => row % 7),
    all.filter((row) => row % 2),
    all.filter((row) => Math.abs(data.y[row] - 0.4) > 0.1),
  ];
  for (const changes of [{ barriers }, { order: "input", reverse: true }, { barriers, order: "maxmin" }]) {
    const options = { neighbors: 8, nu: 1, fixed: { phi: 3, alpha: 0.1 }, ...changes };
    const whole = wholeOf(data);
    for (const rows of folds) {
      const shared = await fitRows(take(data, rows), options, new Fold(whole, rows));
      assert.equal(await shared.neighbors(), await (await fit(take(data, rows), options)).neighbors());
    }
  }
});

test("held-out rows get the predictions of a separate fit, to a small share of their sd", async () => {
  const data = scatter(6500, 4);
  const options = { barriers, method: "paper", nu: 1 };
  const { fold, withBarriers } = (await crossValidate(data, { ...options, folds: 5 })).predictions;
  for (const k of [2, 4]) {
    const [train, held] = [false, true].map((isHeld) =>
      range(6500).filter((row) => (fold[row] === k) === isHeld),
    );
    const { mean, sd } = await (await fit(take(data, train), options)).predict(take(data, held));
    const worst = Math.max(...held.map((row, i) => Math.abs(withBarriers.mean[row] - mean[i]) / sd[i]));
    assert.ok(worst > 1e-9, "the fold was fitted from the start");
    assert.ok(worst < 0.01, `a mean is ${worst} sd off`);
    held.forEach((row, i) => nearRelative(withBarriers.sd[row], sd[i], 2e-3, "sd"));
  }
});

test("a fold that is unlike the one before is fitted from the start", async () => {
  const data = scatter(11000, 5);
  data.value = data.value.map((value, row) =>
    row < 5500 ? value : value + 3 * Math.sin(90 * data.x[row]) * Math.sin(80 * data.y[row]),
  );
  const [whole, options] = [wholeOf(data), { method: "paper", nu: 1 }];
  const [first, second] = [range(5500), range(5500).map((row) => row + 5500)];
  await fitRows(take(data, first), options, new Fold(whole, first));
  assert.ok(whole.start);
  const shared = await fitRows(take(data, second), options, new Fold(whole, second));
  nearRelative(
    shared.parameters.phi.mean,
    (await fit(take(data, second), options)).parameters.phi.mean,
    1e-3,
    "phi",
  );
});

test.run();
