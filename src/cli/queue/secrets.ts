// Keeps passwords out of messages, even those that repeat a mistyped command line.

/** A line is hidden from its first Redis URL on if a user or a query may follow, since a password may hold any character. */
export function withoutPasswords(message: string): string {
  return message.replace(/\b(rediss?:\/+)(.*)/gi, (whole, scheme: string, rest: string) =>
    rest.includes("@") ||
    rest.split(/\s/).some((word, i) => word.includes("?") && (i === 0 || /rediss?:/i.test(word)))
      ? `${scheme}…`
      : whole,
  );
}
