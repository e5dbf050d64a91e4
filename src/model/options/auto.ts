// The choice of method, and the options by which the automatic method's own choices can be made for it.
import * as kinds from "./kinds.js";
import { FIT_FUNCTIONS, FOR_FITTING, type FormField, type OptionTable } from "./spec.js";

const MODEL = { ...FOR_FITTING, group: "Model" } as const;
const MAX_STRENGTH = 1000;
const MAX_STRENGTHS = 8;

const yesNoOrAuto: kinds.Kind<boolean | "auto"> = {
  ...kinds.kindOf("true|false|auto", "true, false or auto", (value) => [true, false, "auto"].includes(value)),
  convert: (given) => (given === "true" ? true : given === "false" ? false : given),
  choices: ["true", "false"],
};

const strength = kinds.between(0, MAX_STRENGTH);
const strengths: kinds.Kind<number | number[]> = {
  ...kinds.kindOf(
    "N[,N…]",
    `${strength.wanted}, or a list of up to ${MAX_STRENGTHS} such`,
    (value: unknown) =>
      [value].flat().every(strength.accepts) &&
      [value].flat().length > 0 &&
      [value].flat().length <= MAX_STRENGTHS,
  ),
  convert: kinds.list("N", strength).convert,
};

const disabledWhen: FormField["disabledWhen"] = (typed) => typed("method") === "paper";
const switchField = (label: string): FormField => ({
  label,
  unset: "Auto",
  choices: { true: "Yes", false: "No" },
  disabledWhen,
});

export const AUTO_METHOD_OPTIONS = {
  method: {
    ...MODEL,
    kind: kinds.choice(["auto", "paper"]),
    help: "the method (default: auto, or paper when a flag marked [paper] is given without --time-column)",
    field: { label: "Method", choices: { auto: "Automatic", paper: "The paper's" }, wide: true },
  },
  spaceTime: { functions: [...FIT_FUNCTIONS, "variogram"], kind: kinds.toggle },
  barrierStrength: {
    ...MODEL,
    kind: kinds.orAuto(strengths),
    help: "what a detour round barriers is multiplied by: 0 ignores them, 1 is the shortest path; a list is averaged over (default: auto)",
    field: { label: "Barrier strength", unset: "auto", disabledWhen },
  },
  longScale: {
    ...MODEL,
    kind: yesNoOrAuto,
    help: "add a second, exponential covariance with a longer range (default: auto)",
    field: switchField("Second, long scale"),
  },
  anisotropy: {
    ...MODEL,
    kind: yesNoOrAuto,
    help: "let the range depend on direction (default: auto)",
    field: switchField("Anisotropy"),
  },
  calibrate: {
    ...MODEL,
    kind: yesNoOrAuto,
    help: "adjust each prediction by the held-out errors in like places (default: auto)",
    field: switchField("Local calibration"),
  },
  poolRadius: {
    ...MODEL,
    kind: kinds.orAuto(kinds.shownAs("DISTANCE", kinds.notNegative)),
    help: "average observations this close together; 0 for exact repeats only (default: auto)",
  },
} satisfies OptionTable;
