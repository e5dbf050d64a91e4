// The report's section on cross-validation.
import type { CrossValidation } from "../../model/types.js";
import type { MappedResults, ResultMaps } from "../map/result-maps.js";
import type { Content } from "../text/markup.js";
import { scoreNote, scoreTable } from "../text/tables.js";
import { note, section, table } from "./html.js";

export async function validationSection(
  { crossValidation }: MappedResults & { crossValidation?: CrossValidation },
  _maps: ResultMaps | undefined,
): Promise<Content> {
  return (
    crossValidation &&
    section("Cross-validation", table(scoreTable(crossValidation)), note(scoreNote(crossValidation)))
  );
}
