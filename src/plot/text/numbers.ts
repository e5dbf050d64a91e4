// Formats numbers to their meaningful digits, and finds round values for ticks.

const MINUS = "−";

/** A number to `digits` significant digits. Digits before the decimal point are all kept. */
export function formatNumber(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "–" : value > 0 ? "∞" : `${MINUS}∞`;
  if (value === 0) return "0";
  const power = Math.floor(Math.log10(Math.abs(Number(value.toPrecision(digits)))));
  if (power < -4 || power > 8)
    return value
      .toExponential(digits - 1)
      .replace("e+", "e")
      .replaceAll("-", MINUS);
  return withDecimals(value, digits - 1 - power);
}

function withDecimals(value: number, decimals: number): string {
  const places = Math.max(0, Math.min(20, decimals));
  const options = { minimumFractionDigits: places, maximumFractionDigits: places };
  const text = Math.abs(value).toLocaleString("en-US", options);
  return value < 0 && /[1-9]/.test(text) ? MINUS + text : text;
}

/** A round number, such as a tick's, with all its digits and no trailing zeros. */
export function formatExactly(value: number): string {
  const short = Number(value.toPrecision(12));
  return formatNumber(short, short.toExponential().replace(/e.*|\D/g, "").length);
}

export const formatPercent = (share: number, decimals = 1): string => `${(100 * share).toFixed(decimals)}%`;

/** A number with enough digits to distinguish it from one that is `step` away. */
export function formatToStep(value: number, step: number): string {
  const power = Math.floor(Math.log10(step) + 1e-9);
  if (!Number.isFinite(power) || !Number.isFinite(value)) return formatNumber(value);
  if (power >= -6 && power <= 8) return withDecimals(value, -power);
  if (Math.abs(value) < step / 2) return "0";
  return formatNumber(value, Math.max(1, Math.min(15, Math.floor(Math.log10(Math.abs(value))) - power + 1)));
}

/** The smallest of 1, 2 or 5 times a power of ten that is at least `rough`. */
export function roundStep(rough: number): number {
  const power = Math.floor(Math.log10(rough));
  const steps = [1, 2, 5, 10].map((factor) => Number(`${factor}e${power}`));
  return steps.find((step) => step >= rough * (1 - 1e-9)) ?? rough;
}

const MAX_TICKS = 100;

/** The multiples of `step` from `low` to `high`. */
export function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(MAX_TICKS, Math.floor(high / step + 1e-9) - first + 1);
  return Array.from({ length }, (_, i) => (first + i) * step);
}

/** "77.5°N", "30°W", "180°". */
export function formatDegrees(degrees: number, step: number, axis: "lon" | "lat"): string {
  const value = axis === "lon" ? degrees - 360 * Math.round(degrees / 360) : degrees;
  const text = formatToStep(Math.abs(value), step);
  const [positive, negative] = axis === "lon" ? "EW" : "NS";
  const side = Number(text) % 180 === 0 ? "" : value > 0 ? positive : negative;
  return `${text}°${side}`;
}

/** The median. Sorts `values` in place. */
export function median(values: Float64Array): number {
  return values.sort()[values.length >> 1];
}
