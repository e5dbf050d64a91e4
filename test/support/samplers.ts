// The latent model has two samplers. Draws from the grid are chosen only for large fields, unless they are forced.
import { iteratively } from "./latent.ts";

/** Defines a test for each sampler. */
export function forBothSamplers(define, name, body) {
  define(`${name} (chains)`, body);
  define(`${name} (draws from the grid)`, () => iteratively(body));
}
