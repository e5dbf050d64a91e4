// Command lines, for people to copy.

/** The words, quoted so that a POSIX shell would give them back, whatever they hold. */
export function shellLine(words: string[]): string {
  return words
    .map((word) => (/^[\w%+,./:@-][\w%+,./:=@-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
    .join(" ");
}
