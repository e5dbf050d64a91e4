// The reference data of presence and absence, split for training and testing.
import { mean, range, take } from "../../test/support/check.js";
import { dataCsv } from "../../test/support/data.js";

export function clouds(split: "train_random" | "train_block") {
  const { x, y, z: value, [split]: isTraining } = dataCsv("clouds/observations.csv");
  const part = (flag) =>
    take(
      { x, y, value },
      range(x.length).filter((row) => isTraining[row] === flag),
    );
  return { train: part(1), test: part(0) };
}

/** The tows for which `keeps` holds, with the depth and its square. */
export function cod(keeps: (row: number, year: number) => boolean, response = "present", limit = Infinity) {
  const all = dataCsv("pcod/observations.csv");
  const rows = range(all.X.length).filter((row) => keeps(row, all.year[row]));
  const {
    X: x,
    Y: y,
    [response]: value,
    depth_scaled: depth,
    depth_scaled2: squared,
  } = take(all, rows.slice(0, limit));
  return { x, y, value, covariates: { depth, squared } };
}

export const codFold = (fold: number) => ({
  train: cod((row) => row % 10 !== fold),
  test: cod((row) => row % 10 === fold),
});

export const brierScore = (values: number[], probabilities: ArrayLike<number>): number =>
  mean(values.map((value, i) => (value - probabilities[i]) ** 2));
