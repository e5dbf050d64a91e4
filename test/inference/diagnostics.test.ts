import { spawnSync } from "node:child_process";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { diagnose, multivariateSize } from "../../src/inference/mcmc/diagnostics.ts";
import { student } from "../../src/numerics/student.ts";
import { near, nearRelative, range, seeded } from "../support/check.ts";

/** Stationary AR(1) chains, whose effective size is their length times (1 − rho) / (1 + rho). */
function autoregressive(rho, { chains = 4, length = 1000, seed = 1 } = {}) {
  const { normal } = seeded(seed);
  return range(chains).map(() => {
    let value = normal();
    return new Float64Array(length).map(() => (value = rho * value + Math.sqrt(1 - rho * rho) * normal()));
  });
}

const inR = (code, input) => spawnSync("Rscript", ["-e", code], { input, encoding: "utf8" });
const withR = inR("library(posterior); library(jsonlite)").status === 0 ? test : test.skip;

test("effective sizes are those of an autoregression", () => {
  const long = { length: 20000 };
  nearRelative(diagnose(autoregressive(0.6, long)).essBulk, 20000, 0.06);
  const pair = [autoregressive(0.6, long), autoregressive(0, { ...long, seed: 2 })];
  nearRelative(multivariateSize(pair), Math.sqrt(20000 * 80000), 0.12);
});

test("R-hat shows a chain that differs in place, or only in spread", () => {
  const changed = (change) => autoregressive(0).map((chain, c) => (c === 0 ? chain.map(change) : chain));
  assert.ok(diagnose(changed((value) => value)).rhat < 1.005);
  assert.ok(diagnose(changed((value) => value + 0.6)).rhat > 1.02);
  assert.ok(diagnose(changed((value) => value * 3)).rhat > 1.05);
});

withR("R-hat and the bulk and tail effective sizes are those of R's posterior", () => {
  const cases = [
    autoregressive(0.9),
    autoregressive(-0.5, { length: 501 }),
    autoregressive(0.999, { chains: 2, length: 60 }),
    autoregressive(0.3, { chains: 1 }),
    autoregressive(0.5).map((chain, c) => chain.map((value) => Math.round(Math.exp(value + c / 4) * 4))),
  ];
  const code = `library(posterior); cases <- jsonlite::fromJSON(file("stdin"), simplifyMatrix = FALSE)
    cat(jsonlite::toJSON(lapply(cases, function(x) { x <- do.call(cbind, x); c(rhat(x), ess_bulk(x), ess_tail(x)) }), digits = NA))`;
  const expected = JSON.parse(
    inR(code, JSON.stringify(cases.map((chains) => chains.map((chain) => [...chain])))).stdout,
  );
  cases.forEach((chains, k) =>
    Object.values(diagnose(chains)).forEach((value, j) =>
      nearRelative(value, expected[k][j], 1e-6, `case ${k}, ${j}`),
    ),
  );
});

test("Student's t has its closed forms, and the normal its tabled quantiles", () => {
  for (const x of range(200).map((k) => (k - 100) / 7)) {
    near(student(2).cdf(x), 0.5 + x / (2 * Math.sqrt(2 + x * x)), 1e-9);
    near(
      student(3).cdf(x),
      0.5 + (Math.atan(x / Math.sqrt(3)) + (Math.sqrt(3) * x) / (3 + x * x)) / Math.PI,
      1e-9,
    );
  }
  near(student(Infinity).quantile(0.975), 1.959963984540054, 1e-8);
  near(student(Infinity).quantile(1e-9), -5.997807015007686, 1e-4);
  near(student(10).quantile(0.025), -2.228138851986275, 1e-8);
});

test.run();
