// MCMC beside the samplers that the paper used.
import { fit } from "bora-gp";
import { diagnose, meanOf } from "../../src/inference/mcmc/diagnostics.js";
import { dataCsv, dataJson } from "../../test/support/data.js";
import { agree, figure, inR, speedup, timed, withPeer, type Row } from "../measure.js";
import { arctic, PRIORS, SETTINGS } from "../studies.js";
import { AT_MODE, orderedArctic } from "./likelihood.js";

export async function responseRows(): Promise<Row[]> {
  const row = { work: "an iteration of the Arctic response sampler, one thread", against: "spNNGP" };
  const measured = await withPeer("spNNGP", row, async () => {
    const ordered = orderedArctic();
    const theirs = inR<{ value: number; seconds: number }>("spnngp", "iteration", {
      ...ordered,
      ...AT_MODE,
      priors: PRIORS.arctic,
    });
    const fixed = { phi: AT_MODE.phi, alpha: AT_MODE.tau2 / AT_MODE.sigma2 };
    const conjugate = await fit(ordered, {
      nu: 1,
      order: "input",
      fixed,
      priors: { sigma2: PRIORS.arctic.sigma2 },
    });

    // The paper's run: 25,000 iterations, of which 5,000 are discarded. The search and the diagnostics are counted in.
    const { data, barriers } = arctic();
    const schedule = { inference: "mcmc", chains: 1, warmup: 5000, draws: 20_000, threads: 1 } as const;
    const [, seconds] = await timed(() => fit(data, { ...SETTINGS.arctic, ...schedule, barriers }));
    const check = agree("the conjugate model's sill", conjugate.parameters.sigma2.mean, theirs.value, 1e-3);
    return { ...speedup(seconds / 25_000, theirs.seconds, 100), check };
  });
  return [measured];
}

export async function latentRows(): Promise<Row[]> {
  const row = {
    work: "the smallest effective size per second on the faults, one thread",
    against: "boraGP's latent sampler",
  };
  const measured = await withPeer("boraGP", row, async () => {
    const { x, y, x1, value } = dataCsv("faults/observations.csv");
    const graph = dataJson("faults/neighbors-boragp.json");
    // The rows of this file are in the graph's order already.
    const sets = graph.reference.map((set: number[]) => set.map((other) => other + 1));
    const input = { x, y, x1, value, sets, priors: PRIORS.faults, iterations: 20_000, warmup: 2000 };
    const theirs = inR<{ value: number[][]; seconds: number }>("boragp", "latent", input);
    const draws = theirs.value.map((series) => Float64Array.from(series));
    const theirSize = Math.min(...draws.map((series) => diagnose([series]).essBulk));
    const theirRate = theirSize / theirs.seconds;

    const [model, seconds] = await timed(() =>
      fit({ x, y, value, covariates: { x1 } }, { ...SETTINGS.faults, graph, threads: 1 }),
    );
    const ourRate =
      Math.min(...Object.values(model.chains?.diagnostics ?? {}).map(({ essBulk }) => essBulk)) / seconds;
    const check = agree("the mean of tau2", model.parameters.tau2.mean, meanOf(draws[3]), 0.02);
    return {
      ...speedup(1 / ourRate, 1 / theirRate, 500),
      ours: `${figure(ourRate)} /s`,
      theirs: `${figure(theirRate)} /s`,
      check: `${check}; their effective size is ${figure(theirSize)}, so the ratio is only an order of magnitude`,
    };
  });
  return [measured];
}
