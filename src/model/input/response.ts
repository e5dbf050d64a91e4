// What a response family asks of the observations, and the standard form that it gives the regression.
import { InputError, optionName } from "../../errors.js";
import { pickValues } from "../../geometry/surface.js";
import { meanOf } from "../../inference/mcmc/diagnostics.js";
import { LINKS } from "../../likelihood/families/family.js";
import { RESPONSE_FAMILIES, type ResponseFamilyName } from "../../likelihood/families/index.js";
import type { ResponseData } from "../../likelihood/laplace/response.js";
import type { Basis } from "../../process/regression.js";
import type { FitOptions } from "../types.js";
import { requireAll, type Selection } from "./columns.js";
import type { NamedRegression, Sample } from "./observations.js";

/** The standard deviation of a normal distribution over its median absolute deviation. */
const SD_PER_MAD = 1.4826;

export const familyNameOf = ({
  likelihood,
}: Pick<FitOptions, "likelihood">): ResponseFamilyName | undefined =>
  likelihood === "gaussian" ? undefined : likelihood;

export function checkTrials(selection: Selection, trials: Float64Array): void {
  const rule = `${optionName("trials")} must be a whole number, 1 or more`;
  requireAll(selection, trials, (count) => Number.isInteger(count) && count >= 1, "trials", rule);
}

export function checkResponse(
  { selection, values, valueName, trials }: Sample,
  name: ResponseFamilyName,
): void {
  const { support } = RESPONSE_FAMILIES[name];
  const check = (
    isAllowed: (value: number, row: number) => boolean,
    wanted: string,
    advice?: string,
  ): void => {
    const rule = `With ${optionName("likelihood", name)}, "${valueName}" must be ${wanted}`;
    requireAll(selection, values, isAllowed, "likelihood", rule, advice);
  };
  if (support !== "real") check((value) => value >= 0, support === "positive" ? "above 0" : "0 or more");
  const tweedie = optionName("likelihood", "tweedie");
  if (support === "positive")
    check((value) => value > 0, "above 0", `For amounts with zeros, use ${tweedie}.`);
  if (support !== "counts") return;
  if (name !== "binomial") {
    const advice = `For a rate, give the count, with the log of the effort as ${optionName("offset")}; for amounts, use ${tweedie}.`;
    return check(Number.isInteger, "a whole number", advice);
  }
  const advice = `Give the number of successes, and that of the trials as ${optionName("trials")}.`;
  if (trials) checkTrials(selection, trials);
  check(Number.isInteger, "a whole number", advice);
  if (trials) check((value, row) => value <= trials[row], `at most ${optionName("trials")}`);
  else check((value) => value <= 1, "0 or 1", advice);
}

const median = (values: Float64Array): number => values.toSorted()[values.length >> 1];

/** The intercept that fits the rows roughly, and for Student's t a unit that outliers do not inflate. */
export function familyBasis(
  sample: Sample,
  name: ResponseFamilyName,
  rows: Int32Array,
  p: number,
): Omit<Basis, "root"> {
  const values = pickValues(sample.values, rows);
  const offsets = sample.offsets ? pickValues(sample.offsets, rows) : new Float64Array(rows.length);
  const { link } = RESPONSE_FAMILIES[name];
  const refuse = (state: string): never => {
    throw new InputError(
      `The response "${sample.valueName}" is ${state} in every row used, so there is no field to fit.`,
    );
  };
  const basis = { offset: new Float64Array(p), scale: 1 };
  if (link === "identity") {
    const shifted = values.map((value, i) => value - offsets[i]);
    const center = (basis.offset[0] = median(shifted));
    const deviations = shifted.map((value) => Math.abs(value - center));
    basis.scale = SD_PER_MAD * (median(deviations) || meanOf(deviations)) || refuse(String(center));
    return basis;
  }
  const mean = meanOf(values) / (sample.trials ? meanOf(pickValues(sample.trials, rows)) : 1);
  if (mean === 0) refuse("0");
  if (link === "logit" && mean === 1) refuse(sample.trials ? "the number of trials" : "1");
  const typicalOffset = link === "log" ? Math.log(meanOf(offsets.map(Math.exp))) : meanOf(offsets);
  basis.offset[0] = LINKS[link].forward(mean) - typicalOffset;
  return basis;
}

/** The caller's rows in standard form. */
export function responseData(
  sample: Sample,
  name: ResponseFamilyName,
  rows: Int32Array,
  regression: NamedRegression,
): ResponseData {
  const { offset, scale, regressors } = regression;
  const offsets = sample.offsets ? pickValues(sample.offsets, rows) : new Float64Array(rows.length);
  const family = RESPONSE_FAMILIES[name];
  const trend = offsets.map((own) => own + offset[0]);
  const values = pickValues(sample.values, rows);
  const isShifted = family.link === "identity";
  return {
    family,
    regressors,
    values: isShifted ? values.map((value, i) => (value - trend[i]) / scale) : values,
    offsets: isShifted ? offsets.fill(0) : trend,
    trials: sample.trials ? pickValues(sample.trials, rows) : new Float64Array(rows.length).fill(1),
    meanResponse: meanOf(values),
  };
}

/** An offset on the scale of a log or a logit that is past this is almost surely an effort whose log was not taken. */
const MAX_LINKED_OFFSET = 50;

export function checkOffsets(
  selection: Selection,
  offsets: Float64Array,
  name: ResponseFamilyName | undefined,
): void {
  const link = name && RESPONSE_FAMILIES[name].link;
  if (!link || link === "identity") return;
  const rule = `${optionName("offset")} is on the ${link} scale, and must be between −${MAX_LINKED_OFFSET} and ${MAX_LINKED_OFFSET}`;
  const advice = "For an effort or an area, give its logarithm.";
  requireAll(selection, offsets, (value) => Math.abs(value) <= MAX_LINKED_OFFSET, "offset", rule, advice);
}
