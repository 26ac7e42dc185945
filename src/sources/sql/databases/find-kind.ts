import { DataspaceError, required } from "../../../common/errors.js";
import type { DatabaseKind } from "./database-kind.js";
import * as registry from "./registry.js";

const registered: readonly DatabaseKind[] = Object.values(registry);

/** The kind of embedded sources. A source is also planned for as this kind while it has no usable URL. */
export const DEFAULT_KIND: DatabaseKind = required(
  registered.find((kind) => kind.embed),
  "kind of database that can be embedded",
);

/** The default one comes first. */
export const DATABASE_KINDS: readonly DatabaseKind[] = [...new Set([DEFAULT_KIND, ...registered])];

/** A URL may list several hosts, and may leave a host out: `a:5432,[::1]`, `:5433`. */
function hasWellFormedHosts(url: string): boolean {
  const hosts = /\/\/(?:[^/?#]*@)?([^/?#]*)/.exec(url)?.[1] ?? "";
  return hosts.split(",").every((host) => URL.canParse(`db://${host.replace(/^(?=:|$)/, "localhost")}/`));
}

/** The URL may hold a password, so the error does not quote it. */
export function kindOfUrl(url: string, source: string): DatabaseKind {
  const scheme = /^[a-z]+(?=:\/\/)/i.exec(url)?.[0].toLowerCase() ?? "";
  const kind = DATABASE_KINDS.find(({ schemes }) => schemes.includes(scheme));
  if (kind && hasWellFormedHosts(url)) return kind;
  const starts = DATABASE_KINDS.flatMap(({ schemes }) => schemes.map((each) => `${each}://`));
  const problem = kind
    ? "is malformed. Percent-encode any special characters in its password"
    : `must start with ${starts.slice(0, -1).join(", ")} or ${starts.at(-1)}`;
  throw new DataspaceError("SOURCE_UNAVAILABLE", `The URL of source "${source}" ${problem}.`);
}
