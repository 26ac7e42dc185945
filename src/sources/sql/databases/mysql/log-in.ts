import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { ConnectionOptions as TlsOptions, SecureContextOptions, TLSSocket } from "node:tls";
import mysql, { type ConnectionOptions, type SslOptions } from "mysql2";
import { DataspaceError } from "../../../../common/errors.js";
import { untilAborted } from "../../connections/aborts.js";
import { propertyOf } from "../../connections/driver.js";
import type { DriverSettings } from "../database-kind.js";
import { certificateRemedy, tlsOptions, withTlsSetting, type TlsRequest } from "../tls-options.js";
import { cut, type Client } from "./client.js";
import type { Address, MysqlUrl } from "./url.js";

/** How to log in to any of a source's servers. */
export interface Login extends Pick<MysqlUrl, "options" | "publicKeyPath"> {
  readonly source: string;
  /** Absent if TLS is not even tried. */
  readonly tls:
    | { readonly isRequired: boolean; readonly request: TlsRequest; readonly context: SecureContextOptions }
    | undefined;
}

/** The server allows 16,382 prepared statements to all of its clients together. */
const PREPARED_PER_CONNECTION = 200;

const FIXED_OPTIONS: ConnectionOptions = {
  charset: "utf8mb4",
  connectTimeout: 0,
  maxPreparedStatements: PREPARED_PER_CONNECTION,
  supportBigNumbers: true,
  bigNumberStrings: true,
  dateStrings: true,
  jsonStrings: true,
};

/** The flag by which a server's greeting offers TLS. */
const OFFERS_TLS = 0x800;

/** The source's `tls` takes the place of the URL's mode. */
export function loginOf(url: MysqlUrl, { source, directory, tls: setting }: DriverSettings): Login {
  const { options, publicKeyPath } = url;
  const { request, context } = url.tls;
  // TLS that checks nothing would hand the password to any server, which is what a known key prevents.
  const { mode = (options.serverPublicKey ?? publicKeyPath) ? "DISABLED" : "PREFERRED" } = url.tls;
  const tls = setting
    ? { isRequired: true, request: withTlsSetting(request, setting, directory, source), context }
    : { isRequired: mode !== "PREFERRED", request, context };
  return { source, options, publicKeyPath, tls: setting || mode !== "DISABLED" ? tls : undefined };
}

/** mysql2 fails if the server offers no TLS. To try again would double each login, and count as an aborted one. */
function encryptOnlyIfOffered(client: Client): void {
  const { ssl } = client.config;
  Object.defineProperty(client.config, "ssl", {
    get: () => (client.serverCapabilityFlags & OFFERS_TLS ? ssl : false),
  });
}

/**
 * Checks the certificate's name before the password is sent. mysql2's `verifyIdentity` takes every IP address for
 * `localhost`, and knows no `servername`.
 */
function checkIdentity(client: Client, host: string, { checkServerIdentity }: TlsOptions): void {
  const startTls = client.startTLS.bind(client);
  client.startTLS = (onSecure) =>
    startTls((failure) => {
      const error = failure ?? checkServerIdentity?.(host, (client.stream as TLSSocket).getPeerCertificate());
      const remedy = certificateRemedy(error);
      if (error && remedy) error.message = `${error.message.replace(/[.:\s]+$/, "")}. ${remedy}`;
      onSecure(error);
    });
}

function readPublicKey(path: string, source: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch (cause) {
    const message = `Source "${source}" cannot read the server's public key (${String(propertyOf(cause, "code"))}).`;
    throw new DataspaceError("SOURCE_UNAVAILABLE", message, { cause });
  }
}

function openClient({ source, tls, options, publicKeyPath }: Login, address: Address): Client {
  const key = publicKeyPath && { serverPublicKey: readPublicKey(publicKeyPath, source) };
  const secure = tls && tlsOptions(tls.request, address.host, source);
  const client = mysql.createConnection({
    ...options,
    ...key,
    ...address,
    ...FIXED_OPTIONS,
    // A new object each time, or mysql2 would resume a TLS session, which shows no certificate to check.
    ...(tls && { ssl: { ...tls.context, ...secure } as SslOptions }),
  }) as Client;
  // An error without a listener would end the process. Whoever uses the connection listens as well.
  client.on("error", () => undefined);
  if (secure) checkIdentity(client, address.host, secure);
  if (tls && !tls.isRequired) encryptOnlyIfOffered(client);
  return client;
}

/** Logs in, and gives what `use` makes of the connection. If either fails or is aborted, no socket stays open. */
export async function logIn<T>(
  login: Login,
  address: Address,
  signal: AbortSignal,
  use: (client: Client) => Promise<T>,
): Promise<T> {
  const isOptional = login.tls?.isRequired === false;
  const inClear = (): Promise<T> => logIn({ ...login, tls: undefined }, address, signal, use);
  // A socket is private as it is, so MySQL's clients encrypt it only on request.
  if (isOptional && address.socketPath) return inClear();
  signal.throwIfAborted();
  const client = openClient(login, address);
  try {
    return await untilAborted(signal, () => once(client, "connect").then(() => use(client)));
  } catch (error) {
    cut(client);
    // The server may offer only versions or ciphers that Node has given up.
    if (isOptional && propertyOf(error, "code") === "HANDSHAKE_SSL_ERROR") return inClear();
    throw error;
  }
}
