// Keeps passwords out of messages, even those that repeat a mistyped command line.

/** A Redis URL with a user or a query is hidden to the end of its line, since a password may hold any character. */
export function withoutPasswords(message: string): string {
  return message.replace(/\b(rediss?:\/+)(?=\S*[@?]|[^\s:/]*:.*@).*/gi, "$1…");
}
