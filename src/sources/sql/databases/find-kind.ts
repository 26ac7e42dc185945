import { DataspaceError, required } from "../../../common/errors.js";
import type { DatabaseKind } from "./database-kind.js";
import { subprotocolOf } from "./jdbc-url.js";
import * as registry from "./registry.js";

const registered: readonly DatabaseKind[] = Object.values(registry);

/** The kind of embedded sources. A source is also planned for as this kind while it has no usable URL. */
export const DEFAULT_KIND: DatabaseKind = required(
  registered.find((kind) => kind.embed),
  "kind of database that can be embedded",
);

/** Those that have a driver of their own. The default one comes first. */
export const DATABASE_KINDS: readonly DatabaseKind[] = [
  ...new Set([DEFAULT_KIND, ...registered.filter(({ jdbc }) => !jdbc)]),
];

export const JDBC_KINDS: readonly DatabaseKind[] = registered.filter(({ jdbc }) => jdbc);

/** A URL may list several hosts, and may leave a host out: `a:5432,[::1]`, `:5433`. */
function hasWellFormedHosts(url: string): boolean {
  const hosts = /\/\/(?:[^/?#]*@)?([^/?#]*)/.exec(url)?.[1] ?? "";
  return hosts.split(",").every((host) => URL.canParse(`db://${host.replace(/^(?=:|$)/, "localhost")}/`));
}

function jdbcKindOf(subprotocol: string, source: string, dialect: string | undefined): DatabaseKind {
  const kind =
    dialect === undefined
      ? (JDBC_KINDS.find(({ jdbc }) => jdbc?.subprotocols.includes(subprotocol)) ??
        JDBC_KINDS.find(({ jdbc }) => jdbc?.subprotocols.length === 0))
      : JDBC_KINDS.find(({ jdbc }) => jdbc?.name === dialect);
  if (kind) return kind;
  const names = JDBC_KINDS.map(({ jdbc }) => jdbc?.name).sort();
  const message = `The \`dialect\` of source "${source}" must be one of ${names.join(", ")}.`;
  throw new DataspaceError("SOURCE_UNAVAILABLE", message);
}

/** `dialect` is the source's setting. The URL may hold a password, so the error does not quote it. */
export function kindOfUrl(url: string, source: string, dialect?: string): DatabaseKind {
  const subprotocol = subprotocolOf(url);
  if (subprotocol !== undefined) return jdbcKindOf(subprotocol, source, dialect);
  const scheme = /^[a-z]+(?=:\/\/)/i.exec(url)?.[0].toLowerCase() ?? "";
  const kind = DATABASE_KINDS.find(({ schemes }) => schemes.includes(scheme));
  if (kind && hasWellFormedHosts(url)) return kind;
  const starts = DATABASE_KINDS.flatMap(({ schemes }) => schemes.map((each) => `${each}://`));
  const problem = kind
    ? "is malformed. Percent-encode any special characters in its password"
    : `must start with ${starts.join(", ")} or jdbc:`;
  throw new DataspaceError("SOURCE_UNAVAILABLE", `The URL of source "${source}" ${problem}.`);
}
