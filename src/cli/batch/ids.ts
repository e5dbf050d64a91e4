// A job's id names its files, so it must be one plain file name on every system that the results may reach.
import { InputError } from "../../errors.js";
import { quoted } from "../../io/messages.js";

/** File names hold 255 bytes, and endings are added. */
const MAX_ID_BYTES = 200;

const RULES: [breach: RegExp, rule: string][] = [
  [/[/\\:*?"<>|]/, 'must have none of / \\ : * ? " < > |'],
  // Joiners are a part of Persian and Indic spelling.
  [/(?!\p{Join_Control})[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/u, "must have no control or invisible characters"],
  // This also keeps ids clear of the names of unfinished files.
  [/^\./, "must not start with a dot"],
  [/^\s|\s$/, "must not start or end with a space"],
  [/^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)/i, "must not be a name that Windows reserves"],
];

export function readId(value: unknown): string {
  const id = Number.isSafeInteger(value) ? String(value) : value;
  if (typeof id !== "string" || id === "")
    throw new InputError('The job needs an "id": some text or a whole number, to name its files.');
  const rule =
    Buffer.byteLength(id) > MAX_ID_BYTES
      ? `must be no longer than ${MAX_ID_BYTES} bytes`
      : RULES.find(([breach]) => breach.test(id))?.[1];
  if (rule) throw new InputError(`The id ${quoted(id)} names files, so it ${rule}.`);
  return id;
}

/** Equal for the names that macOS or Windows would take for one file. */
export const foldCase = (name: string): string => name.toUpperCase().toLowerCase().normalize("NFC");
