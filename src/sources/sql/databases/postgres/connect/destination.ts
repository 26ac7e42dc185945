import type { ClientConfig } from "pg";
import { CONNECT_TIMEOUT_MS } from "../../../connections/driver.js";
import type { DriverSettings } from "../../database-kind.js";
import { warnOfIgnoredParameters } from "../../ignored-parameters.js";
import { encryptionOf, type Encryption } from "./encryption.js";
import { UrlParameters } from "./url-parameters.js";

export interface Host {
  /** As the certificate and the password file have it. One that starts with `/` is the folder of a socket. */
  readonly name: string;
  /** What to connect to: the name, unless the URL has `hostaddr`. */
  readonly address: string;
  readonly port: number;
}

const TARGETS = ["any", "read-write", "read-only", "primary", "standby", "prefer-standby"] as const;
export type Target = (typeof TARGETS)[number];

/** All that a URL, the PG variables and a source's `tls` say about how to connect. */
export interface Destination {
  readonly source: string;
  readonly hosts: readonly Host[];
  readonly shufflesHosts: boolean;
  readonly target: Target;
  /** For each host. */
  readonly timeoutMs: number;
  readonly encryption: Encryption;
  readonly login: ClientConfig;
}

/** libpq's least `connect_timeout`. It is also the default among several hosts, to leave time for the next. */
const SHORT_TIMEOUT_MS = 2000;
const LONGEST_TIMEOUT_MS = 600_000;
/** Parameters of pg, which libpq does not have. */
const TIMEOUTS = [
  "statement_timeout",
  "lock_timeout",
  "idle_in_transaction_session_timeout",
  "query_timeout",
];

function hostsOf(parameters: UrlParameters): Host[] {
  const [names = [], addresses = [], ports = []] = ["host", "hostaddr", "port"].map((name) =>
    parameters.get(name)?.split(","),
  );
  const length = Math.max(names.length, addresses.length, 1);
  if (names.length > 0 && addresses.length > 0 && names.length !== addresses.length)
    throw parameters.refusal("hostaddr must have one address for each host");
  if (ports.length > 1 && ports.length !== length)
    throw parameters.refusal("there must be one port, or one for each host");
  return Array.from({ length }, (_, index) => {
    const name = names[index] || addresses[index] || "localhost";
    const port = Number(ports[ports.length > 1 ? index : 0] || 5432);
    if (!Number.isInteger(port) || port < 1 || port > 65_535)
      throw parameters.refusal("a port must be a number from 1 to 65535");
    return { name, address: addresses[index] || name, port };
  });
}

function timeoutOf(parameters: UrlParameters, hosts: number): number {
  const seconds = parameters.integer("connect_timeout");
  if (seconds === undefined) return hosts > 1 ? SHORT_TIMEOUT_MS : CONNECT_TIMEOUT_MS;
  if (seconds <= 0) return LONGEST_TIMEOUT_MS;
  return Math.min(Math.max(seconds * 1000, SHORT_TIMEOUT_MS), LONGEST_TIMEOUT_MS);
}

function loginOf(parameters: UrlParameters): ClientConfig {
  const fallbackName = parameters.inUrl("fallback_application_name") ?? "dataspace-gateway";
  const timeouts = TIMEOUTS.map((name) => [name, parseInt(parameters.inUrl(name) ?? "0", 10)] as const);
  return {
    user: parameters.get("user"),
    password: parameters.get("password"),
    database: parameters.get("dbname"),
    options: parameters.get("options"),
    application_name: parameters.get("application_name") ?? fallbackName,
    keepAlive: parameters.inUrl("keepalives") !== "0",
    keepAliveInitialDelayMillis: (parameters.integer("keepalives_idle") ?? 0) * 1000,
    ...Object.fromEntries(timeouts),
  };
}

export function destinationOf(url: string, settings: DriverSettings): Destination {
  const { source } = settings;
  const parameters = new UrlParameters(url, source);
  const hosts = hostsOf(parameters);
  const destination: Destination = {
    source,
    hosts,
    shufflesHosts: parameters.oneOf("load_balance_hosts", ["disable", "random"]) === "random",
    target: parameters.oneOf("target_session_attrs", TARGETS) ?? "any",
    timeoutMs: timeoutOf(parameters, hosts.length),
    encryption: encryptionOf(parameters, settings),
    login: loginOf(parameters),
  };
  warnOfIgnoredParameters(settings, parameters.unused);
  return destination;
}
