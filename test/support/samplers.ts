import { BAND } from "../../src/likelihood/latent/marginal.ts";

/** Defines a test for each sampler of the latent model. Gibbs is chosen only for large fields, unless it is forced. */
export function forBothSamplers(define, name, body) {
  const { widest } = BAND;
  for (const sampler of ["marginal", "Gibbs"]) {
    define(`${name} (${sampler})`, async () => {
      BAND.widest = sampler === "Gibbs" ? 0 : widest;
      await body(sampler).finally(() => (BAND.widest = widest));
    });
  }
}
