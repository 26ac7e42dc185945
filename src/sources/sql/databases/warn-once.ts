const given = new Set<string>();

/** A reload, a replica or a second pool of the same source does not repeat the warning. */
export function warnOnce(message: string): void {
  if (given.has(message)) return;
  given.add(message);
  process.emitWarning(message);
}

/** Only the names are shown, and only those that look like one: a stray `?` or `&` may have cut a password in two. */
export function warnOfIgnoredParameters(source: string, names: readonly string[]): void {
  if (names.length === 0) return;
  const shown = new Set(names.map((name) => (/^[a-z][a-z_.-]{0,39}$/i.test(name) ? name : "(not shown)")));
  warnOnce(`The URL of source "${source}" has parameters that are ignored: ${[...shown].join(", ")}.`);
}
