// Which values of a mask block. Ice is given in percent or as a fraction, and a file's unit does not always say which.
import { InputError, optionName, rounded } from "../../errors.js";
import { quoted } from "../messages.js";
import { isPlainNumber } from "../text/numbers.js";
import type { MaskOptions } from "../types.js";
import type { MaskSource } from "./source.js";

/** Fractions are stored in bytes, whose last codes are flags for land and the like: 2.51 to 2.55. */
const MAX_FRACTION = 2.551;
const PERCENT = /^(%|per ?cent)/i;
/** Single precision stores 0.15 as a little more, which is not above 0.15. */
const ROUNDING = 1e-6;

export interface Threshold {
  blocks(value: number): boolean;
  /** Whether some cell is 0. A file with none leaves its open water empty, so there an empty cell says something. */
  hasZeros: boolean;
}

export const isLevel = (level: unknown): boolean =>
  typeof level === "string" ? isPlainNumber(level.replace(/\s*%$/, "")) : Number.isFinite(level);

interface Survey {
  least: number;
  most: number;
  hasZeros: boolean;
  isBinary: boolean;
}

/** It stops at the slice after which nothing is in doubt. */
async function survey(source: MaskSource): Promise<Survey> {
  const found = { least: Infinity, most: -Infinity, hasZeros: false, isBinary: true };
  for (let slice = 0; slice < (source.times?.values.length ?? 1); slice++) {
    for (const value of await source.read(slice)) {
      if (value < found.least) found.least = value;
      if (value > found.most) found.most = value;
      if (value === 0) found.hasZeros = true;
      else if (value !== 1 && !Number.isNaN(value)) found.isBinary = false;
    }
    if (found.hasZeros && found.most > MAX_FRACTION) break;
  }
  return found;
}

export async function thresholdOf(
  source: MaskSource,
  { above, below }: MaskOptions,
  warn: (warning: string) => void,
): Promise<Threshold> {
  const { name, unit = "" } = source;
  const { least, most, hasZeros, isBinary } = await survey(source);
  if (least > most) throw new InputError(`${name} has no values, so it cannot be a mask.`);
  const holds = `${name} has values from ${rounded(least)} to ${rounded(most)}`;
  if (above === undefined && below === undefined) {
    if (isBinary) return { blocks: (value) => value > 0, hasZeros };
    throw new InputError(
      `${holds}. Say which of them block, as in ${optionName("maskAbove", "15%")}, or with ${optionName("maskBelow")}.`,
      {
        option: "maskAbove",
      },
    );
  }
  const isFraction = least >= 0 && most <= MAX_FRACTION;

  function levelOf(given: number | string | undefined, option: string): number {
    if (given === undefined) return NaN;
    if (!isLevel(given))
      throw new InputError(
        `A mask's level must be a number or a percentage; found ${quoted(String(given))}.`,
        { option },
      );
    const level = parseFloat(String(given));
    if (String(given).endsWith("%")) {
      if (isFraction && PERCENT.test(unit) && most > 0)
        warn(
          `${holds}, which were taken as fractions, though their unit is ${quoted(unit)}. If they are percentages, pass ${optionName(option, level)}.`,
        );
      return isFraction ? level / 100 : level;
    }
    if (isFraction && most > 0 && level > MAX_FRACTION && level <= 100)
      warn(`${holds}, all below ${level}. If they are fractions, pass ${optionName(option, `${level}%`)}.`);
    if (
      !isFraction &&
      least >= 0 &&
      level > 0 &&
      level < 1 &&
      (PERCENT.test(unit) || Math.round(most) === 100)
    )
      warn(
        `${holds}, which look like percentages. If ${level} was meant as a fraction, pass ${optionName(option, `${rounded(100 * level)}%`)}.`,
      );
    return level;
  }

  const [high, low] = [levelOf(above, "maskAbove"), levelOf(below, "maskBelow")];
  const [top, bottom] = [high + ROUNDING * Math.abs(high), low - ROUNDING * Math.abs(low)];
  return { blocks: (value) => value > top || value < bottom, hasZeros };
}
