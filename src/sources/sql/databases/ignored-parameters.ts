import type { DriverSettings } from "./database-kind.js";

/** Only the names are shown, and only those that look like one: a stray `?` or `&` may have cut a password in two. */
export function warnOfIgnoredParameters({ source, log }: DriverSettings, names: readonly string[]): void {
  if (names.length === 0) return;
  const shown = new Set(names.map((name) => (/^[a-z][a-z_.-]{0,39}$/i.test(name) ? name : "(not shown)")));
  log(`The URL of source "${source}" has parameters that are ignored: ${[...shown].join(", ")}.`);
}
