// The covariance that the building blocks are given.
import { InputError } from "../../errors.js";
import { smoothnessOf, type Family } from "../../covariance/families.js";
import type { ProcessOptions } from "../types.js";
import { checkOptions } from "./check.js";
import type { LibraryFunction } from "./spec.js";

export function processOf(
  caller: LibraryFunction,
  options: ProcessOptions,
): {
  family: Family;
  nu: number;
  phi: number;
  sigma2: number;
  tau2: number;
} {
  checkOptions(caller, options);
  const { covariance: family = "matern", sigma2, phi, tau2 = 0 } = options;
  if (sigma2 === undefined || phi === undefined)
    throw new InputError("The options must give sigma2 and phi.");
  return { family, nu: smoothnessOf(family, options.nu), phi, sigma2, tau2 };
}
