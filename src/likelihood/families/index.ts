// The response families beside the Gaussian, by the names that the option `likelihood` takes.
import { binomial } from "./binomial.js";
import { gamma } from "./gamma.js";
import { negativeBinomial } from "./negative-binomial.js";
import { poisson } from "./poisson.js";
import { student } from "./student.js";
import { tweedie } from "./tweedie.js";

export const RESPONSE_FAMILIES = {
  binomial,
  poisson,
  "negative-binomial": negativeBinomial,
  gamma,
  tweedie,
  student,
};

export type ResponseFamilyName = keyof typeof RESPONSE_FAMILIES;
