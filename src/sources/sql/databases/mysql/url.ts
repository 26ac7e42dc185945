import type { ConnectionOptions } from "mysql2";
import { DataspaceError } from "../../../../common/errors.js";
import { UrlParameters } from "./url-parameters.js";
import { takeTls, type UrlTls } from "./url-tls.js";

export interface Address {
  readonly host: string;
  readonly port: number;
  readonly socketPath?: string;
}

export interface MysqlUrl {
  /** In the order in which they are tried. */
  readonly addresses: readonly Address[];
  readonly options: ConnectionOptions;
  readonly tls: UrlTls;
  /** For each address. */
  readonly connectTimeoutMs: number | undefined;
  /** The file with the RSA key that protects the password where there is no TLS. */
  readonly publicKeyPath: string | undefined;
  /** The names of the parameters that have no effect. */
  readonly ignored: readonly string[];
}

const DEFAULT_PORT = 3306;

/** The options of mysql2 that a URL may give. Its others could change how values are read, or rows counted. */
const TEXT_OPTIONS = ["localAddress", "password1", "password2", "password3", "serverPublicKey"];
const JSON_OPTIONS = [
  "allowPublicKeyRetrieval",
  "compress",
  "connectAttributes",
  "disableEval",
  "enableCleartextPlugin",
  "enableKeepAlive",
  "insecureAuth",
  "keepAliveInitialDelay",
  "maxAllowedPacket",
  "passwordSha1",
  "trace",
];

/** The scheme and login, the hosts, and the rest. `URL` cannot read several hosts, or a socket in parentheses. */
const PARTS = /^([^/]*\/\/(?:[^/?#]*@)?)(\([^)]*\)|[^/?#]*)(.*)$/s;
const HOST = /^(?:\[(?<ipv6>[^\]]+)\]|(?<name>[^:[\]]*))(?::(?<port>\d*))?$/;

function jsonOrText(value: string): unknown {
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

function addressOf(written: string): Address {
  const path = decodeURIComponent(written.replace(/^\((.*)\)$/s, "$1"));
  if (/^\.{0,2}\//.test(path)) return { host: "localhost", port: DEFAULT_PORT, socketPath: path };
  const parts = HOST.exec(written.trim())?.groups;
  if (!parts || Number(parts.port) > 65_535) throw new URIError("Malformed host.");
  const host = decodeURIComponent(parts.ipv6 ?? parts.name ?? "");
  return { host: host || "localhost", port: Number(parts.port) || DEFAULT_PORT };
}

function takeOptions(parameters: UrlParameters): ConnectionOptions {
  const options: Record<string, unknown> = {};
  for (const name of [...TEXT_OPTIONS, ...JSON_OPTIONS]) {
    const value = parameters.takeAll(name).at(-1);
    if (value === undefined) continue;
    const parsed = jsonOrText(value);
    options[name] = TEXT_OPTIONS.includes(name) && typeof parsed !== "string" ? value : parsed;
  }
  if (parameters.takeFlags("get-server-public-key").at(-1)) options.allowPublicKeyRetrieval = true;
  return options;
}

function read(url: string, source: string): MysqlUrl {
  const [, start = "", hosts = "", rest = ""] = PARTS.exec(url.trim()) ?? [];
  const { username, password, pathname, searchParams } = new URL(`${start}localhost${rest}`);
  const parameters = new UrlParameters(searchParams, source);
  const addresses = hosts.split(",").map(addressOf);
  const socketPath = parameters.takePath("socket", "socketPath", "unix_socket");
  // `connectTimeout` counts milliseconds, in mysql2 and Connector/J. The other spellings count seconds.
  const milliseconds = Number(parameters.takeExactly("connectTimeout") ?? 0);
  if (!(milliseconds >= 0 && milliseconds < 1e8)) parameters.refuse("connectTimeout", "a number");
  const seconds = parameters.takeNumber("connect-timeout") ?? 0;
  return {
    addresses: socketPath
      ? [{ host: addresses[0]?.host ?? "localhost", port: DEFAULT_PORT, socketPath }]
      : addresses,
    options: {
      ...takeOptions(parameters),
      user: decodeURIComponent(username) || (parameters.takeAll("user").at(-1) ?? ""),
      password: decodeURIComponent(password) || (parameters.takeAll("password").at(-1) ?? ""),
      database: decodeURIComponent(pathname.slice(1)),
    },
    tls: takeTls(parameters),
    connectTimeoutMs: milliseconds || seconds * 1000 || undefined,
    publicKeyPath: parameters.takePath("server-public-key-path", "serverRSAPublicKeyFile"),
    ignored: parameters.untaken,
  };
}

/** Reads a URL as MySQL's clients, Connector/J or mysql2 would. No error quotes it, since it may hold a password. */
export function parseMysqlUrl(url: string, source: string): MysqlUrl {
  try {
    return read(url, source);
  } catch (error) {
    if (error instanceof DataspaceError) throw error;
    throw new DataspaceError(
      "SOURCE_UNAVAILABLE",
      `The URL of source "${source}" is malformed. Percent-encode any special characters in its password.`,
    );
  }
}
