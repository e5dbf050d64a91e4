// The warnings of a fit or a cross-validation, for a user who has also seen those of the reader.
import { likelyCodes } from "../io/table/columns.js";
import { OUTLIERS, outlierWarnings } from "../model/checks/outliers.js";
import type { Observations } from "../model/types.js";

/** Values that the reader has named as likely codes for "missing" are not named again as outliers. */
export function fitWarnings(
  result: { warnings: readonly string[] },
  { value }: Observations,
): readonly string[] {
  const outliers = OUTLIERS.get(result);
  if (!outliers?.found.length) return result.warnings;
  const codes = likelyCodes(
    value instanceof Float64Array ? value : Float64Array.from(value, (one) => one ?? NaN),
  );
  const [ofAll] = outlierWarnings(outliers);
  const found = outliers.found.filter((one) => !codes.includes(one.value));
  return result.warnings.flatMap((warning) =>
    warning === ofAll ? outlierWarnings({ ...outliers, found }) : warning,
  );
}
