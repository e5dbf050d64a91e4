// Maps of a response that never varies, such as the rain of a dry day. There is no field to fit, so there is no model.
import { InputError, optionName } from "../errors.js";
import { insideBarriers } from "../index.js";
import { axesOf } from "../io/grid/grid.js";
import { quoted } from "../io/messages.js";
import { resultNames, withResults } from "../io/write/columns.js";
import type { Model, Observations, Status } from "../model/types.js";
import type { JobRun } from "./context.js";
import { type JobOptions, valueOf } from "./options/table.js";
import type { Study } from "./read/study.js";

/** The observations' value, if they have only one. It is an error unless the options ask for it to be mapped. */
export function constantToMap(
  { value, valueName = "value" }: Observations,
  options: JobOptions,
): number | undefined {
  // With trials or an offset, equal counts do not mean an equal rate.
  if (valueOf(options, "trials") || valueOf(options, "offset")) return undefined;
  if (Math.abs((value[0] ?? NaN) - (value[1] ?? NaN)) > 0) return undefined;
  const values = Array.from(value).filter((one) => Number.isFinite(one));
  if (values.length < 2 || values.some((one) => one !== values[0])) return undefined;
  if (options.onConstant === "map") return Number(values[0]);
  throw new InputError(
    `The response ${quoted(valueName)} is constant (${values[0]} in every row), so there is no field to fit. ` +
      `To map that value, pass ${optionName("onConstant", "map")}.`,
    { option: "onConstant" },
  );
}

/** Predicts the constant wherever a model would predict anything. */
export function constantPredictor(
  constant: number,
  { fitOptions, setting }: Study,
  options: JobOptions,
  run: JobRun,
): Pick<Model, "predict"> {
  run.warn(
    `Every ${setting.valueName ?? "value"} is ${constant}, so no model was fitted. The map has that value throughout, and ` +
      `its sd of 0 is not an estimate of uncertainty.${options.report ? " It has no report." : ""}`,
  );
  const { barriers, domain, cache, spaceTime } = fitOptions;
  const barrierOptions = { barriers, domain, cache, spaceTime };
  const { quantiles = [], exceedance = [], clamp } = options;
  const level = options.of === "w" ? 0 : constant;
  const mean = Math.min(clamp?.[1] ?? Infinity, Math.max(clamp?.[0] ?? -Infinity, level));
  const known = [
    mean,
    0,
    mean,
    mean,
    ...quantiles.map(() => mean),
    ...exceedance.map((one) => Number(level > one)),
  ];
  return {
    async predict(targets) {
      const [x, y] = axesOf(targets);
      const inside = await insideBarriers(targets, barrierOptions);
      const status = Array.from(x, (one, row): Status =>
        !Number.isFinite((one ?? NaN) + (y[row] ?? NaN)) ? "missing" : inside[row] ? "barrier" : "ok",
      );
      const results = resultNames(options).map((_, k) =>
        Float64Array.from(status, (one) => (one === "ok" ? (known[k] ?? NaN) : NaN)),
      );
      return withResults(results, status, options);
    },
  };
}
